// Builds the cache from the settings: the stores, the HTTP cache, Wax's own fetcher, instant pages and purging.

import { join } from 'node:path';
import type { CacheStatistics, PurgeRequest } from '../../shared/api/cache.ts';
import { SingleFlight } from '../base/concurrency.ts';
import type { Fetch } from '../base/http/message.ts';
import { MemoryBudget } from '../base/memory-budget.ts';
import type { Settings } from '../settings/schema.ts';
import { Prefetches } from './fetch/prefetches.ts';
import { FetchRateLimiter } from './fetch/rate-limiter.ts';
import { ResourceFetcher } from './fetch/resource-fetcher.ts';
import type { CacheCounters } from './http/context.ts';
import { HttpCache } from './http/http-cache.ts';
import { AnonymousCopies } from './instant/anonymous-copies.ts';
import { MemoryPendingResponses, type PendingResponses } from './instant/pending-responses.ts';
import { DiskStore } from './stores/disk-store.ts';
import {
  type CacheSharingDeps,
  createLayeredStore,
  createPurgeableStores,
  createStoreLayers,
} from './stores/layers.ts';
import { createPurgeLog, PurgeTracker } from './stores/purges.ts';
import { type CacheStores, MemoryStore } from './stores/store.ts';

/** The share of the memory cache reserved for optimized resources that are waiting for the browser's request. */
const OPTIMIZED_RESOURCES_SHARE = 0.25;

export interface CacheDeps extends CacheSharingDeps {
  readonly home: string;
  readonly fetch: Fetch;
  readonly budget?: MemoryBudget;
  readonly now: () => number;
  readonly warn: (message: string) => void;
}

export interface Cache {
  readonly stores: CacheStores;
  readonly http: HttpCache;
  readonly resourceFetcher: ResourceFetcher;
  readonly prefetches: Prefetches;
  readonly anonymousCopies: AnonymousCopies;
  readonly pendingResponses: PendingResponses;
  readonly purges: PurgeTracker;
  readonly counts: CacheCounters;
  readonly singleFlight: SingleFlight;
  /** The memory reserved for optimized resources, in bytes. */
  readonly optimizedResourceBytes: number;
  /** Evicts an entry that another process has deleted and announced with `announceDrop`. */
  evictFromMemory(key: string): Promise<void>;
  /** Rejects with a Problem if the purge's URL or site is invalid. */
  purge(purge: PurgeRequest): Promise<void>;
  statistics(): Promise<CacheStatistics>;
  close(): Promise<void>;
}

export function createCache(settings: Settings, deps: CacheDeps): Cache {
  const { home, fetch, now, warn, remote, budget = new MemoryBudget() } = deps;
  const folder = settings.cachePath ?? join(home, 'cache');
  const optimizedResourceBytes = Math.ceil(settings.maxMemoryCacheBytes * OPTIMIZED_RESOURCES_SHARE);
  const memory = new MemoryStore(settings.maxMemoryCacheBytes - optimizedResourceBytes);
  const disk = new DiskStore(
    folder,
    settings.maxDiskCacheBytes,
    warn,
    settings.diskCacheCleanupInterval * 1000,
    budget,
  );
  // The purge log has a store of its own, without a size limit, so that cleanup never evicts it.
  const purgeStore = new DiskStore(join(folder, 'purges'), Number.POSITIVE_INFINITY, warn);
  const purges = new PurgeTracker(
    [createPurgeLog(purgeStore), ...(remote ? [remote.purgeLog] : [])],
    settings.stripQueryParams.flatMap(({ params }) => params),
  );
  const local = !remote || settings.cacheMode === 'replicated' ? createLayeredStore(memory, disk) : memory;
  const stores = { ...createPurgeableStores(createStoreLayers(memory, local, deps), purges, settings), budget };
  const clear = (): Promise<void> => {
    memory.clear();
    return disk.clear();
  };
  const unwatch = remote?.watch({
    onChanged: (key) => local.delete(key),
    onChangesMissed: clear,
    onPurged: () => purges.sync(),
  });

  const counts: CacheCounters = {
    hits: 0,
    misses: 0,
    revalidations: 0,
    fallbacks: 0,
    collapsed: 0,
    inserts: 0,
    invalidations: 0,
    purges: 0,
    backOffs: 0,
    instantPages: 0,
  };
  const singleFlight = new SingleFlight();
  const rateLimiter = new FetchRateLimiter({ fetch, settings, now, onBackOff: () => counts.backOffs++ });
  const httpCacheDeps = { stores, singleFlight, rateLimiter, settings, counts, now };
  const http = new HttpCache(httpCacheDeps);
  const prefetches = new Prefetches();
  const anonymousCopies = new AnonymousCopies(httpCacheDeps);
  purges.onPurge(() => anonymousCopies.clearFailures());
  return {
    stores,
    http,
    resourceFetcher: new ResourceFetcher({ ...httpCacheDeps, http, prefetches }),
    prefetches,
    anonymousCopies,
    pendingResponses: remote?.pendingResponses ?? new MemoryPendingResponses(),
    purges,
    counts,
    singleFlight,
    optimizedResourceBytes,
    evictFromMemory: (key) => memory.delete(key),
    async purge(purge) {
      await purges.add(purge);
      counts.purges++;
      if (purge.scope === 'all') await clear();
    },
    statistics: async () => ({ ...counts, memory: memory.usage(), disk: await disk.usage(), redis: remote?.usage() }),
    async close() {
      unwatch?.();
      prefetches.close();
      await Promise.all([disk.close(), purgeStore.close()]);
    },
  };
}
