// Resolves which filters run, and with which options, from the adjustments of the settings and the request.

import { didYouMean } from '../did-you-mean.ts';
import {
  allFilterNames,
  expandFilterName,
  type FilterCatalogue,
  filtersOfLevel,
  isLevel,
  type Level,
  retiredFilterNotice,
} from './catalogue.ts';
import { DEFAULT_OPTIONS, type FilterOptions, mergeOptions } from './options.ts';

/** Filter settings that are not numeric, and that a request cannot set. The proxy's schema declares them. */
export type FeatureValues = Readonly<Record<string, unknown>>;

/**
 * The changes to filters and options from one source: the settings, a rule, an experiment, a cookie, the query or a
 * header.
 */
export interface FilterAdjustment {
  /** Resets the filters to this level, discarding those that sources of lower precedence enabled. */
  readonly level?: Level;
  readonly enable?: readonly string[];
  readonly disable?: readonly string[];
  readonly options?: Partial<FilterOptions>;
  readonly features?: FeatureValues;
}

/** The filters that run, in order, and their options. */
export interface FilterConfig {
  readonly filters: readonly string[];
  readonly options: FilterOptions;
  readonly features?: FeatureValues;
  /** The level that the filters were chosen from. */
  readonly level?: Level;
  /** The filters that were enabled by name. They also act when it is unknown whether the page would notice. */
  readonly named?: readonly string[];
  /** The filters that act even when the page would notice. */
  readonly forced?: readonly string[];
}

export interface ParsedFilterList {
  readonly adjustment: FilterAdjustment;
  /** A message for each name that was ignored. */
  readonly problems: readonly string[];
}

/**
 * Parses names in the syntax of `PageSpeedFilters`. If all have a `+` or `-`, they adjust the current set. Any name
 * without a sign makes the list replace the set. An empty list means no filters.
 */
export function parseFilterList(catalogue: FilterCatalogue, names: readonly string[]): ParsedFilterList {
  const enable: string[] = [];
  const disable: string[] = [];
  const problems: string[] = [];
  let level: Level | undefined = names.length === 0 ? 'passthrough' : undefined;

  for (const signedName of names) {
    const name = signedName.replace(/^[+-]/, '');
    const filters = expandFilterName(catalogue, name);
    if (!filters) {
      problems.push(`There is no filter "${name}".${didYouMean(name, allFilterNames(catalogue))}`);
      continue;
    }
    const notice = !signedName.startsWith('-') && retiredFilterNotice(catalogue, name);
    if (notice) problems.push(notice);
    const isUnsigned = name === signedName;
    if (isUnsigned) level ??= 'passthrough';
    if (isUnsigned && isLevel(name) && level === 'passthrough') level = name;
    else (signedName.startsWith('-') ? disable : enable).push(...filters);
  }
  return { adjustment: { level, enable, disable }, problems };
}

export interface AdjustmentSources {
  /** From the settings, lowest precedence first. A later one may enable a filter that an earlier one disabled. */
  readonly configured: readonly FilterAdjustment[];
  /** From the request, lowest precedence first. They cannot enable a filter that any source disabled. */
  readonly asked: readonly FilterAdjustment[];
  readonly forbidden: readonly string[];
  readonly forced?: readonly string[];
}

/** The filters that stay disabled even if a request enables them. */
export function findDisabledFilters({ configured, asked: requested, forbidden }: AdjustmentSources): Set<string> {
  const disabled = new Set<string>();
  for (const adjustment of configured) {
    for (const name of adjustment.enable ?? []) disabled.delete(name);
    for (const name of adjustment.disable ?? []) disabled.add(name);
  }
  return new Set([...disabled, ...requested.flatMap((adjustment) => adjustment.disable ?? []), ...forbidden]);
}

export function resolveFilterConfig(catalogue: FilterCatalogue, sources: AdjustmentSources): FilterConfig {
  let level: Level | undefined;
  let named: string[] = [];
  let options = DEFAULT_OPTIONS;
  let features: FeatureValues | undefined;
  for (const adjustment of [...sources.configured, ...sources.asked]) {
    if (adjustment.level) [level, named] = [adjustment.level, []];
    named.push(...(adjustment.enable ?? []));
    options = mergeOptions(options, adjustment.options);
    if (adjustment.features) features = { ...features, ...adjustment.features };
  }
  const disabled = findDisabledFilters(sources);
  const enabled = new Set([...(level ? filtersOfLevel(catalogue, level) : []), ...named]);
  const candidates = catalogue.filters.filter(({ name }) => enabled.has(name) && !disabled.has(name));
  // As in PageSpeed, preserved URLs outrank the level, and a filter that is enabled by name outranks both.
  const preserved = candidates.flatMap(({ preserves }) => preserves?.exposures ?? []);
  const filters = candidates
    .filter(({ name, exposes = [] }) => named.includes(name) || !exposes.some((each) => preserved.includes(each)))
    .map(({ name }) => name);
  const forced = filters.filter((name) => sources.forced?.includes(name));
  return { filters, options, features, level, named: filters.filter((name) => named.includes(name)), forced };
}

export function withoutFilters(filterConfig: FilterConfig, names: readonly string[]): FilterConfig {
  return { ...filterConfig, filters: filterConfig.filters.filter((name) => !names.includes(name)) };
}

export function hasAdjustments({
  level,
  enable = [],
  disable = [],
  options = {},
  features,
}: FilterAdjustment): boolean {
  return (
    level !== undefined || features !== undefined || enable.length + disable.length + Object.keys(options).length > 0
  );
}
