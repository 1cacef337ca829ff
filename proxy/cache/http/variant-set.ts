import { randomBytes } from 'node:crypto';
import type { SingleFlight } from '../../base/concurrency.ts';
import { HeaderList } from '../../base/http/headers.ts';
import { type OriginRequest, urlOf } from '../../base/http/message.ts';
import { type CachePolicy, stripParams } from '../policy.ts';
import type { CacheStores, Store, StoreEntry, StorePair } from '../stores/store.ts';
import { maySharedCopyApply } from './cacheability.ts';
import { rangeKeyOf, representationIdOf } from './ranges.ts';
import type { StoredResponse } from './stored-response.ts';
import { acceptsContentCoding, varyKeyOf, visitorFingerprintOf } from './variant-keys.ts';

/** Part of each key, so that entries in an older format are never read. */
const KEY_PREFIX = 'http1';

/**
 * Stored under the URL's own key. The keys of its variants contain the random `series`, so deleting the index
 * invalidates them all.
 */
interface VariantIndex {
  readonly vary: readonly string[];
  readonly series: string;
  /**
   * The resource version of the newest 206 response. Ranges of other versions are unreachable, so that no client
   * combines ranges of two versions.
   */
  readonly edition?: string;
}

export interface VariantSetDeps {
  readonly stores: CacheStores;
  readonly singleFlight: SingleFlight;
  /** Writes in progress, by key. A lookup waits for them, so that a client finds what its previous request stored. */
  readonly pendingWrites: Map<string, Promise<unknown>>;
}

/** The cached variants of one URL: shared entries, plus in-memory private ones. */
export class VariantSet {
  readonly key: string;
  readonly #deps: VariantSetDeps;
  readonly #stores: StorePair;
  readonly #requestHeaders: HeaderList;
  readonly #rangeKey?: string;

  constructor(deps: VariantSetDeps, request: OriginRequest, policy: CachePolicy) {
    const { site, target } = request;
    this.key = `${KEY_PREFIX} ${policy.fragment} ${site.upstream} ${site.origin}${stripParams(target, policy.strippedParams)}`;
    this.#deps = deps;
    this.#stores = deps.stores.forUrl(urlOf(request), policy.fragment);
    this.#requestHeaders = request.headers;
    this.#rangeKey = rangeKeyOf(request);
  }

  /** The newest stored response that matches the request. */
  async find({ memoryOnly = false } = {}): Promise<StoredResponse | undefined> {
    await this.#deps.pendingWrites.get(this.key);
    const found = await this.#findIn(true, memoryOnly);
    const sharedResponse = found && maySharedCopyApply(found.meta, this.#requestHeaders) ? found : undefined;
    const privateResponse = await this.#findIn(false);
    return privateResponse && privateResponse.meta.checkedAt >= (sharedResponse?.meta.checkedAt ?? 0)
      ? privateResponse
      : sharedResponse;
  }

  /** Resolves once the response is in memory, without waiting for the disk write. */
  put(stored: StoredResponse, { persist = true } = {}): Promise<void> {
    const { isForAll, vary, status, headers } = stored.meta;
    const { store, key } = this.#locateIndex(isForAll);
    const { singleFlight } = this.#deps;
    return this.#enqueueWrite(async () => {
      const existing = (await store.get<VariantIndex>(key))?.meta;
      let index = existing?.vary.join() === vary.join() ? existing : { vary, series: randomBytes(8).toString('hex') };
      const edition = status === 206 ? representationIdOf(HeaderList.fromRaw(headers)) : index.edition;
      if (edition !== index.edition) index = { ...index, edition };
      const entries = [{ key: this.#variantKey(index, isForAll, status === 206), entry: stored as StoreEntry }];
      if (index !== existing) entries.push({ key, entry: { meta: index, body: Buffer.alloc(0) } });
      for (const { key, entry } of entries) {
        await this.#stores.memoryOnly.set(key, entry);
        if (isForAll && persist) singleFlight.track(store.set(key, entry));
      }
    });
  }

  /** Deletes a response that `find` returned. */
  delete({ meta: { isForAll, status } }: StoredResponse): Promise<void> {
    const { store, key } = this.#locateIndex(isForAll);
    return this.#enqueueWrite(async () => {
      const index = await store.get<VariantIndex>(key);
      if (index) await store.delete(this.#variantKey(index.meta, isForAll, status === 206));
    });
  }

  /** Deletes every variant, for every visitor. */
  clear(): Promise<void> {
    return this.#enqueueWrite(async () => {
      // Delete both indexes through the shared store, which includes the memory layer and notifies the other nodes.
      await Promise.all([true, false].map((isForAll) => this.#stores.shared.delete(this.#locateIndex(isForAll).key)));
    });
  }

  #locateIndex(isForAll: boolean): { store: Store; key: string } {
    return isForAll
      ? { store: this.#stores.shared, key: this.key }
      : { store: this.#stores.memoryOnly, key: `own ${this.key}` };
  }

  #variantKey({ vary, series, edition }: VariantIndex, isForAll: boolean, isPartial: boolean): string {
    const key = `${KEY_PREFIX} ${series} ${varyKeyOf(this.#requestHeaders, vary)} ${isForAll ? '' : visitorFingerprintOf(this.#requestHeaders)}`;
    return isPartial ? `${key} ${edition} ${this.#rangeKey}` : key;
  }

  async #findIn(isForAll: boolean, memoryOnly = false): Promise<StoredResponse | undefined> {
    const { store: fullStore, key } = this.#locateIndex(isForAll);
    const store = memoryOnly ? this.#stores.memoryOnly : fullStore;
    const index = (await store.get<VariantIndex>(key))?.meta;
    if (!index) return undefined;
    let stored = await store.get<StoredResponse['meta']>(this.#variantKey(index, isForAll, false));
    if (this.#rangeKey && index.edition)
      stored ??= await store.get<StoredResponse['meta']>(this.#variantKey(index, isForAll, true));
    return stored && acceptsContentCoding(this.#requestHeaders, HeaderList.fromRaw(stored.meta.headers))
      ? stored
      : undefined;
  }

  #enqueueWrite(run: () => Promise<void>): Promise<void> {
    const { pendingWrites, singleFlight } = this.#deps;
    const write = (pendingWrites.get(this.key) ?? Promise.resolve()).then(run).finally(() => {
      if (pendingWrites.get(this.key) === write) pendingWrites.delete(this.key);
    });
    pendingWrites.set(this.key, write);
    singleFlight.track(write);
    return write;
  }
}
