import type { Note } from '../../../shared/api/control.ts';
import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import type { SingleFlight } from '../../base/concurrency.ts';
import { memoizeByObject } from '../../base/memoize.ts';
import type { ResourceFetcher, SourceResource } from '../../cache/fetch/resource-fetcher.ts';
import type { CacheStores } from '../../cache/stores/store.ts';
import type { Settings } from '../../settings/schema.ts';
import type { Filter } from '../api/filter.ts';
import type { PagePropertyCache } from '../beacon/property-cache.ts';
import type { CodecService } from '../codecs/codecs.ts';
import type { Image } from '../resources/assets.ts';
import { isAsciiText } from '../resources/encodings.ts';
import { type FilterOutcome, runStep } from '../resources/outcome.ts';
import type { VersionedUrls } from '../urls/versioned-urls.ts';
import type { BuildCache } from './resources/build-cache.ts';

/** The long-lived services of the optimizer, shared by all requests. */
export interface Engine {
  readonly filters: readonly Filter[];
  readonly sources: ResourceFetcher;
  readonly codecs: CodecService;
  readonly versions: VersionedUrls;
  readonly builds: BuildCache;
  readonly properties: PagePropertyCache;
  readonly singleFlight: SingleFlight;
  readonly stores: CacheStores;
  readonly settings: Settings;
}

/** A resource as fetched, with the filter configuration that applies to it. */
export interface OriginalResource {
  readonly source: SourceResource;
  readonly filterConfig: FilterConfig;
  readonly contentType: string;
}

const filtersOf = memoizeByObject((all: readonly Filter[]) =>
  memoizeByObject((names: readonly string[]) => all.filter(({ name }) => names.includes(name))),
);

export function enabledFilters(engine: Engine, filterConfig: FilterConfig): readonly Filter[] {
  return filtersOf(engine.filters)(filterConfig.filters);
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
