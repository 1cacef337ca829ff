// Converts a file's sections into Wax's rules.
import { expandFilterName } from '../../../../shared/filters/catalogue.ts';
import { CATALOGUE } from '../../../optimize/index.ts';
import type { SourcePosition } from '../../parsed-settings.ts';
import { type ImportDraft, SettingsLayer } from '../draft.ts';
import { combinationRegex, type SectionCombination } from './combinations.ts';
import { STATE_KEY } from './directives.ts';

interface UrlRegion {
  /** The source of a regular expression for its URLs, without the scheme. */
  readonly source: string;
  readonly layer: SettingsLayer;
  readonly isOn: boolean;
  readonly position: SourcePosition;
}

/**
 * A later layer can enable one filter of a compound that an earlier one disabled. One list cannot express that, so the
 * compound is expanded.
 */
export function mergeLayers(layers: readonly SettingsLayer[]): SettingsLayer {
  const result = new SettingsLayer();
  for (const layer of layers) {
    const disabled = [...result.filters].filter(([, { value }]) => !value);
    const enabled = [...layer.filters].flatMap(([name, { value }]) =>
      value ? (expandFilterName(CATALOGUE, name) ?? []) : [],
    );
    for (const [name, { position }] of disabled) {
      const parts = expandFilterName(CATALOGUE, name) ?? [];
      if (!parts.some((part) => enabled.includes(part))) continue;
      result.filters.delete(name);
      for (const part of parts) if (!enabled.includes(part)) result.setFilter(part, false, position);
    }
    result.merge(layer);
  }
  return result;
}

/** In Wax, setting a level resets the filters. In PageSpeed, filters that were enabled by name stay enabled. */
export function withInheritedFilters(layer: SettingsLayer, topLevel: SettingsLayer): SettingsLayer {
  if (layer.values.has('level')) {
    for (const [name, entry] of topLevel.filters)
      if (entry.value && !layer.filters.has(name)) layer.filters.set(name, entry);
  }
  return layer;
}

/**
 * With `ImagePreserveURLs off`, PageSpeed gives a recompressed image a new URL. In Wax that takes `extend_cache_images`,
 * which the level `bandwidth` lacks.
 */
export function versionUnpreservedImages(layer: SettingsLayer, topLevel = layer): void {
  const { values, filters } = mergeLayers([topLevel, layer]);
  const preserve = filters.get('preserve_image_urls');
  const isDecided = filters.has('extend_cache_images') || filters.has('extend_cache');
  if (values.get('level')?.value === 'bandwidth' && preserve?.value === false && !isDecided && !layer.isEmpty)
    layer.setFilter('extend_cache_images', true, preserve.position);
}

function toRegion(combination: SectionCombination, topLevel: SettingsLayer, draft: ImportDraft): UrlRegion {
  const { scopes } = combination;
  const layer = withInheritedFilters(mergeLayers(scopes.map((scope) => scope.layer)), topLevel);
  versionUnpreservedImages(layer, topLevel);
  const state = layer.values.get(STATE_KEY);
  const defaultState = topLevel.get(STATE_KEY);
  layer.values.delete(STATE_KEY);
  const isStandby = state?.value === 'standby' && defaultState !== 'standby';
  if (isStandby) draft.notice(state.position, 'stealthMode is for the whole proxy, so this is treated as off.');
  if (state?.value === 'on' && defaultState === 'standby')
    draft.skip(state.position, 'stealthMode is for the whole proxy');
  const { position } = state ?? scopes.reduce((_, inner) => inner);
  return {
    source: combinationRegex(combination),
    layer,
    position,
    isOn: !isStandby && (state?.value ?? defaultState) !== 'off',
  };
}

/**
 * If PageSpeed is off at the top level, the regions where it is on become `enabledSites`, which selects pages together
 * with their resources.
 */
function enableSites(regions: readonly UrlRegion[], topLevel: SettingsLayer): void {
  for (const [index, { source, isOn, position }] of regions.entries()) {
    if (!isOn) continue;
    const exceptions = regions.slice(0, index).flatMap((earlier) => (earlier.isOn ? [] : `(?!${earlier.source})`));
    const regex = `^${exceptions.join('')}${source}`.replaceAll('^https?://', '^');
    topLevel.add('enabledSites', { url: { regex, flags: 'i' } }, position);
  }
}

export function addSectionRules(
  combinations: readonly SectionCombination[],
  topLevel: SettingsLayer,
  draft: ImportDraft,
): void {
  const distinct = new Map<string, UrlRegion>();
  for (const region of combinations.map((combination) => toRegion(combination, topLevel, draft))) {
    if (!distinct.has(region.source)) distinct.set(region.source, region);
    else if (!region.layer.isEmpty)
      draft.notice(region.position, 'an earlier section matches the same URLs, and takes precedence.');
  }
  const regions = [...distinct.values()];
  const isOn = topLevel.get(STATE_KEY) !== 'off';
  if (!isOn) enableSites(regions, topLevel);

  const excludes = (region: UrlRegion): boolean => isOn && !region.isOn;
  // An empty rule is needed only to keep its URLs from matching a later rule, so trailing ones are dropped.
  const last = regions.findLastIndex((region) => excludes(region) || !region.layer.isEmpty);
  for (const region of regions.slice(0, last + 1)) {
    const ruleFields = excludes(region) ? { action: 'Exclude' } : region.layer.fields();
    topLevel.add('rules', { path: `^https?://${region.source}`, matchType: 'Regex', ...ruleFields }, region.position);
  }
}
