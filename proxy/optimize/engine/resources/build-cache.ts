// Caches stylesheets and scripts that have been through the filters, since every view of a page needs the same ones.
import { LRUCache } from 'lru-cache';
import type { ResourceKind } from '../../../../shared/api/control.ts';
import type { SourceResource } from '../../../cache/fetch/resource-fetcher.ts';
import type { FetchedResource, OriginalResource } from '../../resources/assets.ts';
import { isChanged, type Script, type Stylesheet } from '../../resources/assets.ts';
import { reasonOf } from '../../resources/outcome.ts';
import type { UrlPayload } from '../../resources/rewrite-options.ts';
import { filterConfigKey } from '../../urls/filter-config-key.ts';

const ENTRY_OVERHEAD_BYTES = 1000;

export type LoadResource = (
  url: URL,
  kind: Exclude<ResourceKind, 'page'>,
  payload: UrlPayload,
) => Promise<OriginalResource>;
type TextBuild = Stylesheet | Script;

/** A resource that a build loaded, and everything about the response that the build could have depended on. */
interface Dependency {
  readonly args: Parameters<LoadResource>;
  readonly state: string;
}

interface Build {
  readonly result: PromiseSettledResult<TextBuild>;
  readonly dependencies: readonly Dependency[];
}

export interface BuildRequest<Built extends TextBuild> {
  readonly source: SourceResource;
  /** Everything else that the result depends on, apart from the resources that `build` loads. */
  readonly variantKey: string;
  readonly load: LoadResource;
  build(load: LoadResource): Promise<Built>;
}

function stateOf({ source, filterConfig }: OriginalResource): string {
  const { hash, isPrivate, isCrossOrigin, wireBytes, headers } = source as FetchedResource;
  return [hash, isPrivate, isCrossOrigin, wireBytes, headers.toRaw(), filterConfigKey(filterConfig)].join('\n');
}

function sizeOf({ result, dependencies }: Build): number {
  const code = result.status === 'fulfilled' ? result.value : undefined;
  // Counted twice, because the decoded text is kept as well as the bytes.
  return ENTRY_OVERHEAD_BYTES * (1 + dependencies.length) + (code ? code.source.body.length + 2 * code.body.length : 0);
}

async function isCurrent({ dependencies }: Build, load: LoadResource): Promise<boolean> {
  const states = await Promise.all(dependencies.map(({ args }) => load(...args).then(stateOf, reasonOf)));
  return dependencies.every(({ state }, index) => state === states[index]);
}

/**
 * A cached build is reused only if each of its dependencies, loaded again for this visitor, is unchanged. So it needs
 * no lifetime and no purge, and cannot leak one visitor's content to another.
 */
export class BuildCache {
  readonly #entries: LRUCache<string, Build>;
  readonly #transientFailures: () => number;

  /** `transientFailures` counts failures such as a crashed codec. A build during which it grew is not cached. */
  constructor(maxBytes: number, transientFailures: () => number) {
    this.#entries = new LRUCache({ maxSize: maxBytes, sizeCalculation: sizeOf });
    this.#transientFailures = transientFailures;
  }

  async getOrBuild<Built extends TextBuild>(request: BuildRequest<Built>): Promise<Built> {
    const { source, variantKey } = request;
    const key = `${source.url.href} ${source.hash} ${variantKey}`;
    const cached = this.#entries.get(key);
    const { result } = cached && (await isCurrent(cached, request.load)) ? cached : await this.#build(key, request);
    if (result.status === 'rejected') throw result.reason;
    const built = result.value as Built;
    return { ...built, source, body: isChanged(built) ? built.body : source.body };
  }

  async #build(key: string, { load, build }: BuildRequest<TextBuild>): Promise<Build> {
    const transientFailures = this.#transientFailures();
    const loads = new Map<Promise<OriginalResource>, Parameters<LoadResource>>();
    const trackedLoad: LoadResource = (...args) => {
      const loading = load(...args);
      loads.set(loading, args);
      return loading;
    };
    const [result] = await Promise.allSettled([build(trackedLoad)]);
    const dependencies = await Promise.all(
      [...loads].map(async ([loading, args]) => ({ args, state: await loading.then(stateOf, reasonOf) })),
    );
    if (this.#transientFailures() === transientFailures) this.#entries.set(key, { result, dependencies });
    return { result, dependencies };
  }
}
