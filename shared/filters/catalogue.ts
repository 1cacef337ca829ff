// The filter catalogue: each filter's metadata, the levels, and the compound names that stand for several filters.

export const LEVELS = ['passthrough', 'core', 'max', 'bandwidth', 'testing'] as const;
export type Level = (typeof LEVELS)[number];

/** These levels include all filters of `core` in addition to their own. */
const LEVELS_INCLUDING_CORE: readonly Level[] = ['max', 'testing'];

/** What Wax does outside the filters' hooks, but only while some filter switches it on. */
export type EngineFeature =
  | 'compression'
  | 'cssBundles'
  | 'domainMapping'
  | 'earlyHints'
  | 'imageFormatSettings'
  | 'imageVersions'
  | 'realUserMeasurement'
  | 'unnamedTextInPlace';

export interface FilterInfo {
  readonly name: string;
  /** One line on what it does. */
  readonly summary: string;
  /** One line on what could go wrong. */
  readonly risk: string;
  /** The levels that list it. If empty, it runs only when enabled by name. */
  readonly levels: readonly Level[];
  /** It injects a script, so `PageSpeed=noscript` disables it. */
  readonly needsScript?: boolean;
  /** It delays content that a printed page needs, so `wax=print` disables it. */
  readonly spoilsPrint?: boolean;
  /** It changes images, so it is disabled for a client that requests unchanged images. */
  readonly changesImages?: boolean;
  readonly enables?: EngineFeature;
  /** What a page can notice of it. */
  readonly exposes?: readonly string[];
  /** It keeps the URLs of one kind of resource: filters with one of `exposures` run only if enabled by name. */
  readonly preserves?: { readonly kind: 'style' | 'script' | 'image'; readonly exposures: readonly string[] };
}

/** The filters that a proxy has, in the order in which they run. */
export interface FilterCatalogue {
  readonly filters: readonly FilterInfo[];
  /** Names that stand for several filters. */
  readonly compounds: Readonly<Record<string, readonly string[]>>;
  /** Names that are accepted but have no effect, each with the reason. */
  readonly retired?: Readonly<Record<string, string>>;
}

export function isLevel(name: string): name is Level {
  return (LEVELS as readonly string[]).includes(name);
}

export function isInLevel({ levels }: FilterInfo, level: Level): boolean {
  return levels.includes(level) || (levels.includes('core') && LEVELS_INCLUDING_CORE.includes(level));
}

export function filtersOfLevel(catalogue: FilterCatalogue, level: Level): string[] {
  return catalogue.filters.filter((filter) => isInLevel(filter, level)).map((filter) => filter.name);
}

/** Expands the name of a filter, a compound or a level into filter names. Undefined for an unknown name. */
export function expandFilterName(catalogue: FilterCatalogue, name: string): readonly string[] | undefined {
  if (isLevel(name)) return filtersOfLevel(catalogue, name);
  if (Object.hasOwn(catalogue.compounds, name)) return catalogue.compounds[name];
  if (catalogue.filters.some((filter) => filter.name === name)) return [name];
  return retiredFilterNotice(catalogue, name) ? [] : undefined;
}

/** The message for a name that is accepted but has no effect. */
export function retiredFilterNotice({ retired = {} }: FilterCatalogue, name: string): string | undefined {
  return Object.hasOwn(retired, name) ? `The filter "${name}" does nothing. ${retired[name]}` : undefined;
}

export function allFilterNames(catalogue: FilterCatalogue): string[] {
  return [...catalogue.filters.map((filter) => filter.name), ...Object.keys(catalogue.compounds), ...LEVELS];
}

/** The names of the filters that switch a feature on. */
export function filtersEnabling({ filters }: FilterCatalogue, feature: EngineFeature): string[] {
  return filters.filter(({ enables }) => enables === feature).map(({ name }) => name);
}
