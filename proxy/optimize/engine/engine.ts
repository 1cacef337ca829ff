import type { Note } from '../../../shared/api/control.ts';
import type { EngineFeature } from '../../../shared/filters/catalogue.ts';
import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import type { SingleFlight } from '../../base/concurrency.ts';
import { memoizeByObject } from '../../base/memoize.ts';
import type { ResourceFetcher } from '../../cache/fetch/resource-fetcher.ts';
import type { CacheStores } from '../../cache/stores/store.ts';
import type { Settings } from '../../settings/schema.ts';
import type { Filter } from '../api/filter.ts';
import type { PagePropertyCache } from '../beacon/property-cache.ts';
import type { CodecService } from '../codecs/codecs.ts';
import type { Asset, Image, OriginalResource } from '../resources/assets.ts';
import { isAsciiText } from '../resources/encodings.ts';
import { type FilterOutcome, runStep, Skip } from '../resources/outcome.ts';
import type { VersionedUrls } from '../urls/versioned-urls.ts';
import type { BuildCache } from './resources/build-cache.ts';
import type { Summaries } from './summaries.ts';
import type { UrlFacts } from './url-facts.ts';

/** The long-lived services of the optimizer, shared by all requests. */
export interface Engine {
  readonly filters: readonly Filter[];
  readonly sources: ResourceFetcher;
  readonly codecs: CodecService;
  readonly versions: VersionedUrls;
  readonly summaries: Summaries;
  readonly urlFacts: UrlFacts;
  readonly builds: BuildCache;
  readonly properties: PagePropertyCache;
  readonly singleFlight: SingleFlight;
  readonly stores: CacheStores;
  readonly settings: Settings;
  /** Whether other workers or nodes may receive the requests for the resources of a page that this process serves. */
  readonly hasPeers: boolean;
}

const filtersOf = memoizeByObject((all: readonly Filter[]) =>
  memoizeByObject((names: readonly string[]) => all.filter(({ name }) => names.includes(name))),
);

export function enabledFilters(engine: Engine, filterConfig: FilterConfig): readonly Filter[] {
  return filtersOf(engine.filters)(filterConfig.filters);
}

/** The enabled filter that switches on a feature of the engine, if there is one. */
export function filterEnabling(feature: EngineFeature, engine: Engine, filterConfig: FilterConfig): Filter | undefined {
  return enabledFilters(engine, filterConfig).find(({ enables }) => enables === feature);
}

/** Calls `step` for each enabled filter in turn, and returns their notes. */
export async function runFilters(
  engine: Engine,
  filterConfig: FilterConfig,
  step: (filter: Filter) => FilterOutcome | Promise<FilterOutcome>,
): Promise<Note[]> {
  const notes: Note[] = [];
  for (const filter of enabledFilters(engine, filterConfig))
    notes.push(...(await runStep(filter.name, () => step(filter))));
  return notes;
}

/** The body and content type for a text resource. If no filter changed it, they are the origin's. */
export function textBody(
  { source, contentType }: OriginalResource,
  before: string,
  after: string,
): Pick<Image, 'body' | 'contentType'> {
  if (after === before) return { body: source.body, contentType };
  const essence = contentType.split(';', 1)[0];
  return { body: Buffer.from(after), contentType: isAsciiText(after) ? `${essence}` : `${essence}; charset=utf-8` };
}

export function filterPreserving(kind: Asset['kind'], filters: readonly Filter[]): Filter | undefined {
  return filters.find(({ preserves }) => preserves?.kind === kind);
}

/**
 * Throws `Skip` if a filter preserves the URLs of this kind of resource, unless a filter that loads this kind was
 * enabled by name.
 */
export function assertUrlsMayChange(engine: Engine, filterConfig: FilterConfig, kind: Asset['kind']): void {
  const filters = enabledFilters(engine, filterConfig);
  const preserving = filterPreserving(kind, filters);
  // Domain mapping is enabled by its settings, not by the user's choice of filters.
  const overrides = ({ name, loads, enables }: Filter): boolean | undefined =>
    filterConfig.named?.includes(name) && enables !== 'domainMapping' && loads?.includes(kind);
  if (preserving && !filters.some(overrides)) throw new Skip(`${preserving.name} keeps its URL`);
}

export function changesText(filter: Filter, kind: 'style' | 'script'): boolean {
  return Boolean(kind === 'style' ? (filter.cssText ?? filter.cssRules) : filter.scriptText);
}
