// Combines the memory, disk and Redis stores into the stores that the rest of Wax uses.
import type { Settings } from '../../settings/schema.ts';
import type { RemoteCache } from '../remote-cache.ts';
import { type DistributedLocks, NO_LOCKS } from './locks.ts';
import type { PurgeTracker } from './purges.ts';
import type { CacheStores, Store, StoreEntry, StorePair } from './store.ts';

/** How this process communicates with other processes that share the cache. */
export interface CacheSharingDeps {
  readonly remote?: RemoteCache;
  /** Notifies the processes that use the same cache folder that an entry was deleted from it. */
  readonly announceDrop?: (key: string) => void;
}

interface StoreLayers extends StorePair {
  /** For entries that can change under their key; other processes are notified. `shared` is for immutable entries. */
  readonly mutable: Store;
  readonly locks: DistributedLocks;
}

/** Puts a fast store in front of a persistent one. */
export function createLayeredStore(front: Store, back: Store): Store {
  return {
    async get<Meta>(key: string, maxAgeMs?: number): Promise<StoreEntry<Meta> | undefined> {
      const fromFront = await front.get<Meta>(key, maxAgeMs);
      if (fromFront) return fromFront;
      const fromBack = await back.get<Meta>(key, maxAgeMs);
      // An entry written during the read from `back` is newer than the one that was read.
      const writtenMeanwhile = await front.get<Meta>(key, maxAgeMs);
      if (fromBack && !writtenMeanwhile) await front.set(key, fromBack, maxAgeMs);
      return writtenMeanwhile ?? fromBack;
    },
    async set(key: string, entry: StoreEntry, maxAgeMs?: number): Promise<void> {
      await Promise.all([front.set(key, entry, maxAgeMs), back.set(key, entry, maxAgeMs)]);
    },
    async delete(key: string, maxAgeMs?: number): Promise<void> {
      await back.delete(key, maxAgeMs);
      await front.delete(key, maxAgeMs);
    },
  };
}

/** Prefixes every key with the current purge epoch. A purge starts a new epoch, so older entries become unreachable. */
function withEpochPrefix(store: Store, epoch: () => Promise<number>, maxAgeMs?: number): Store {
  return {
    get: async (key) => store.get(`${await epoch()} ${key}`, maxAgeMs),
    set: async (key, entry) => store.set(`${await epoch()} ${key}`, entry, maxAgeMs),
    delete: async (key) => store.delete(`${await epoch()} ${key}`, maxAgeMs),
  };
}

function withDropAnnouncements(store: Store, announceDrop: CacheSharingDeps['announceDrop']): Store {
  return announceDrop
    ? { ...store, delete: (key, maxAgeMs) => store.delete(key, maxAgeMs).then(() => announceDrop(key)) }
    : store;
}

export function createStoreLayers(
  memory: Store,
  local: Store,
  { remote, announceDrop }: CacheSharingDeps,
): StoreLayers {
  if (!remote)
    return { memoryOnly: memory, shared: local, mutable: withDropAnnouncements(local, announceDrop), locks: NO_LOCKS };
  const { immutable, mutable, locks } = remote;
  return {
    memoryOnly: memory,
    shared: createLayeredStore(local, immutable),
    mutable: createLayeredStore(local, mutable),
    locks,
  };
}

export function createPurgeableStores(
  { shared, mutable, memoryOnly, locks }: StoreLayers,
  purges: PurgeTracker,
  settings: Settings,
): Omit<CacheStores, 'budget'> {
  const currentEpoch = (): Promise<number> => purges.epochOf();
  const withMaxAge = (seconds: number): Store => withEpochPrefix(shared, currentEpoch, seconds * 1000);
  return {
    shared: withEpochPrefix(shared, currentEpoch),
    memoryOnly: withEpochPrefix(memoryOnly, currentEpoch),
    bundles: withMaxAge(settings.resourceSetCacheMaxAge),
    sprites: withMaxAge(settings.pageSpriteCacheMaxAge),
    locks,
    forUrl(url, fragment) {
      const epoch = purges.epochOf(url, fragment);
      return { shared: withEpochPrefix(mutable, () => epoch), memoryOnly: withEpochPrefix(memoryOnly, () => epoch) };
    },
  };
}
