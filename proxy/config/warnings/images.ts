// Finds image settings that have no effect with the enabled filters.
import { type FilterAdjustment, resolveFilterConfig } from '../../../shared/filters/filter-config.ts';
import { CATALOGUE, FILTERS } from '../../optimize/filters/index.ts';
import type { AdjustmentSettings } from '../../settings/adjustments.ts';
import type { Settings } from '../../settings/schema.ts';
import type { ValidationIssue } from '../../settings/validation-issues.ts';
import { toFilterAdjustment } from '../filter-adjustment.ts';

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
      .filter((name) => overrides[name] && !filtersWith(overrides).includes('format_images'))
      .map((name) => ({ path: [...parentPath, name], message: 'does nothing without the filter format_images' }));
  const issues = [
    ...findWithoutFormatFilter(settings, []),
    ...settings.rules.flatMap((rule, index) => findWithoutFormatFilter(rule, ['rules', index])),
  ];

  const filters = filtersWith(settings);
  const hasImageFilter = FILTERS.some(({ name, imageBytes }) => imageBytes && filters.includes(name));
  if (hasImageFilter && !settings.inPlaceResourceOptimization && !filters.includes('extend_cache_images')) {
    const message = 'is off, and so is extend_cache_images: the image filters need one of the two';
    issues.push({ path: ['inPlaceResourceOptimization'], message });
  }
  return issues;
}
