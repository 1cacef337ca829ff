import type { RedisUsage } from '../../../shared/api/cache.ts';
import { MemoryBudget } from '../../base/memory-budget.ts';
import type { Settings } from '../../settings/schema.ts';
import type { RemoteCache, RemoteCacheListener } from '../remote-cache.ts';
import type { Store } from '../stores/store.ts';
import type { RedisConnection } from './connection.ts';
import { RedisEntries } from './entries.ts';
import { InvalidationStream } from './invalidation-stream.ts';
import { RedisLocks } from './locks.ts';
import { RedisPendingResponses } from './pending-responses.ts';
import { PURGES_KEY, RedisPurgeLog } from './purge-log.ts';
import { withSeparateBodies } from './separate-bodies.ts';

/** The Redis implementation of RemoteCache. */
export class RedisCache implements RemoteCache {
  readonly immutable: Store;
  readonly mutable: Store;
  readonly purgeLog: RedisPurgeLog;
  readonly locks: RedisLocks;
  readonly pendingResponses: RedisPendingResponses;
  readonly #connection: RedisConnection;
  readonly #invalidations: InvalidationStream;
  readonly #entries: RedisEntries;
  readonly #listeners = new Set<RemoteCacheListener>();

  constructor(
    connection: RedisConnection,
    { redisTtlSec, redisLockMs, maxMemoryCacheBytes }: Settings,
    budget = new MemoryBudget(),
  ) {
    this.#connection = connection;
    this.#invalidations = new InvalidationStream(connection, (keys) => this.#handleInvalidations(keys));
    this.#entries = new RedisEntries(connection, this.#invalidations, redisTtlSec * 1000);
    this.immutable = this.#entries.immutable;
    this.mutable = withSeparateBodies(this.#entries, Math.ceil(maxMemoryCacheBytes / 2), budget);
    this.purgeLog = new RedisPurgeLog(connection, this.#invalidations);
    this.locks = new RedisLocks(connection, this.#entries, this.#invalidations, redisLockMs);
    this.pendingResponses = new RedisPendingResponses(connection);
  }

  watch(listener: RemoteCacheListener): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  usage(): RedisUsage {
    return {
      isUp: this.#connection.isUp,
      ...this.#connection.counts,
      ...this.#entries.batcher.counts,
      ...this.locks.counts,
    };
  }

  /** Reads the purges in Redis, and writes those that Redis missed or lost. */
  async reconcile(): Promise<void> {
    this.purgeLog.invalidate();
    await Promise.all([...this.#listeners].map((listener) => listener.onPurged()));
  }

  async close(): Promise<void> {
    this.#invalidations.close();
    if (this.#connection.isResponsive) await this.#entries.flush();
  }

  async #handleInvalidations(keys?: readonly string[]): Promise<void> {
    const notify = (listener: RemoteCacheListener): Promise<void>[] =>
      keys?.map((key) => listener.onChanged(key)) ?? [listener.onChangesMissed()];
    await Promise.all([...this.#listeners].flatMap(notify));
    if (!keys || keys.includes(PURGES_KEY)) await this.reconcile();
  }
}
