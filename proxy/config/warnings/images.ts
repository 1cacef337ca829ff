// Finds image settings that have no effect with the enabled filters.
import { filtersEnabling } from '../../../shared/filters/catalogue.ts';
import { type FilterAdjustment, resolveFilterConfig } from '../../../shared/filters/filter-config.ts';
import { CATALOGUE, FILTERS } from '../../optimize/index.ts';
import type { AdjustmentSettings } from '../../settings/adjustments.ts';
import type { Settings } from '../../settings/schema.ts';
import type { ValidationIssue } from '../../settings/validation-issues.ts';
import { toFilterAdjustment } from '../filter-adjustment.ts';

const [FORMAT_FILTER = ''] = filtersEnabling(CATALOGUE, 'imageFormatSettings');
const [VERSION_FILTER = ''] = filtersEnabling(CATALOGUE, 'imageVersions');

export function findIneffectiveImageSettings(settings: Settings): ValidationIssue[] {
  const filtersWith = (overrides: AdjustmentSettings): readonly string[] => {
    const configured: FilterAdjustment[] = [
      { level: 'core' },
      toFilterAdjustment(settings),
      toFilterAdjustment(overrides),
    ];
    return resolveFilterConfig(CATALOGUE, { configured, asked: [], forbidden: settings.forbidFilters }).filters;
  };
  const findWithoutFormatFilter = (
    overrides: AdjustmentSettings,
    parentPath: ValidationIssue['path'],
  ): ValidationIssue[] =>
    (['imageFormat', 'size'] as const)
      .filter((name) => overrides[name] && !filtersWith(overrides).includes(FORMAT_FILTER))
      .map((name) => ({ path: [...parentPath, name], message: `does nothing without the filter ${FORMAT_FILTER}` }));
  const issues = [
    ...findWithoutFormatFilter(settings, []),
    ...settings.rules.flatMap((rule, index) => findWithoutFormatFilter(rule, ['rules', index])),
  ];

  const filters = filtersWith(settings);
  const hasImageFilter = FILTERS.some(({ name, imageBytes }) => imageBytes && filters.includes(name));
  if (hasImageFilter && !settings.inPlaceResourceOptimization && !filters.includes(VERSION_FILTER)) {
    const message = `is off, and so is ${VERSION_FILTER}: the image filters need one of the two`;
    issues.push({ path: ['inPlaceResourceOptimization'], message });
  }
  return issues;
}
