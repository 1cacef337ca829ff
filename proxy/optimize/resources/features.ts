import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import type { FeatureSettings } from '../../settings/adjustments.ts';

/**
 * The features of a filter configuration, typed. They were validated against the settings schema when it was loaded.
 */
export function featuresOf({ features = {} }: FilterConfig): FeatureSettings {
  return features as FeatureSettings;
}
