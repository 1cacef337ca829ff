// The key-value store interface of the cache, its in-memory implementation, and the hash used for cache keys.

import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { StoreUsage } from '../../../shared/api/cache.ts';
import { memoizeByObject } from '../../base/memoize.ts';
import type { MemoryBudget } from '../../base/memory-budget.ts';
import type { DistributedLocks } from './locks.ts';

/** A body and its metadata. `meta` must be serializable as JSON. */
export interface StoreEntry<Meta = unknown> {
  readonly meta: Meta;
  readonly body: Buffer;
  /** When an entry that was read with `maxAgeMs` expires. A store that it is copied to keeps it no longer. */
  readonly expiresAt?: number;
}

/**
 * A store never fails: a read error is a miss, and a write error is ignored. An entry that was set with `maxAgeMs` must
 * be read and deleted with the same value, and expires after that time.
 */
export interface Store {
  get<Meta>(key: string, maxAgeMs?: number): Promise<StoreEntry<Meta> | undefined>;
  set(key: string, entry: StoreEntry, maxAgeMs?: number): Promise<void>;
  delete(key: string, maxAgeMs?: number): Promise<void>;
}

export interface StorePair {
  /** For entries that every visitor may see. It survives a restart. */
  readonly shared: Store;
  /** For private entries, and for entries not worth persisting. It is never written to disk. */
  readonly memoryOnly: Store;
}

/** A purge of everything invalidates all of these stores. */
export interface CacheStores extends StorePair {
  /** Like `shared`, but entries expire after the maximum age that the settings give bundles and sprites. */
  readonly bundles: Store;
  readonly sprites: Store;
  /** Prevents several nodes from doing the same work. */
  readonly locks: DistributedLocks;
  /** Limits the bodies that are on their way into or out of these stores. */
  readonly budget: MemoryBudget;
  /**
   * Stores for data about one URL, which a purge of that URL or its site also invalidates. Use them for one task only:
   * they keep the purge epoch of this call, so anything written to them after a purge is unreachable too.
   */
  forUrl(url: URL, fragment?: string): StorePair;
}

function digestAll(inputs: readonly (Buffer | string)[]): string {
  const hash = createHash('sha256');
  for (const input of inputs) hash.update(input).update('\0');
  return hash.digest('hex').slice(0, 32);
}

/** Memoized, because a stored body is hashed for every request that it serves. Bodies are never modified in place. */
const digestBody = memoizeByObject((body: Buffer) => digestAll([body]));

export function digest(...inputs: readonly (Buffer | string)[]): string {
  const [body] = inputs;
  return inputs.length === 1 && Buffer.isBuffer(body) ? digestBody(body) : digestAll(inputs);
}

export class MemoryStore implements Store {
  readonly #entries: LRUCache<string, StoreEntry>;
  #evictions = 0;

  constructor(maxBytes: number) {
    this.#entries = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: ({ meta, body }, key) => 200 + key.length + body.length + JSON.stringify(meta).length,
      dispose: (_entry, _key, reason) => {
        if (reason === 'evict') this.#evictions++;
      },
    });
  }

  async get<Meta>(key: string): Promise<StoreEntry<Meta> | undefined> {
    return this.#entries.get(key) as StoreEntry<Meta> | undefined;
  }

  async set(key: string, entry: StoreEntry, maxAgeMs?: number): Promise<void> {
    const ttl = entry.expiresAt === undefined ? maxAgeMs : Math.max(1, Math.ceil(entry.expiresAt - Date.now()));
    this.#entries.set(key, entry, { ttl });
  }

  async delete(key: string): Promise<void> {
    this.#entries.delete(key);
  }

  clear(): void {
    this.#entries.clear();
  }

  usage(): StoreUsage {
    const { calculatedSize: bytes, maxSize: maxBytes, size: entries } = this.#entries;
    return { bytes, maxBytes, entries, evictions: this.#evictions };
  }
}
