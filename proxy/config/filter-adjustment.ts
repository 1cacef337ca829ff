// Converts the filter settings of one scope (the top level, a rule, an experiment) into a filter adjustment.
import { type FilterAdjustment, parseFilterList } from '../../shared/filters/filter-config.ts';
import { OPTION_NAMES } from '../../shared/filters/options.ts';
import { CATALOGUE } from '../optimize/index.ts';
import { type AdjustmentSettings, featureFields } from '../settings/adjustments.ts';

export function toFilterAdjustment(settings: AdjustmentSettings): FilterAdjustment {
  const fromFilterList = settings.filters?.length ? parseFilterList(CATALOGUE, settings.filters).adjustment : {};
  const setOptions = OPTION_NAMES.filter((name) => settings[name] !== undefined);
  const options = Object.fromEntries(setOptions.map((name) => [name, settings[name]]));
  const setFeatures = Object.entries(settings).filter(([name, value]) => name in featureFields && value !== undefined);
  const features = setFeatures.length > 0 ? Object.fromEntries(setFeatures) : undefined;
  return { ...fromFilterList, level: fromFilterList.level ?? settings.level, options, features };
}
