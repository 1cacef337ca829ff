// The purge log in Redis: a sorted set of subjects, scored by epoch. An epoch only ever increases, so concurrent purges
// on several nodes are never lost.
import { PURGE_ALL, type PurgeLog, type PurgeRecords } from '../stores/purges.ts';
import type { RedisConnection } from './connection.ts';
import type { InvalidationStream } from './invalidation-stream.ts';

/** The name of the sorted set. Announced in the invalidation stream after a purge. */
export const PURGES_KEY = 'purges';

/** Caches the log, and reads it from Redis again only after `invalidate`. */
export class RedisPurgeLog implements PurgeLog {
  readonly #connection: RedisConnection;
  readonly #invalidations: InvalidationStream;
  readonly #key: string;
  #cachedRecords?: Promise<PurgeRecords>;

  constructor(connection: RedisConnection, invalidations: InvalidationStream) {
    this.#connection = connection;
    this.#invalidations = invalidations;
    this.#key = connection.key(PURGES_KEY);
  }

  invalidate(): void {
    this.#cachedRecords = undefined;
  }

  async read(): Promise<PurgeRecords> {
    if (!this.#connection.isResponsive) return [];
    this.#cachedRecords ??= this.#fetch();
    return (await this.#connection.withTimeout(this.#cachedRecords)) ?? [];
  }

  async write(records: PurgeRecords): Promise<void> {
    const purgeAllEpoch = new Map(records).get(PURGE_ALL) ?? 0;
    await this.#connection.tryRun(async (client) => {
      await client.zadd(this.#key, 'GT', ...records.flatMap(([subject, epoch]) => [epoch, subject]));
      await client.zremrangebyscore(this.#key, '-inf', `(${purgeAllEpoch}`);
      this.invalidate();
      await this.#invalidations.announce(client, PURGES_KEY);
    });
  }

  async #fetch(): Promise<PurgeRecords> {
    const flat = await this.#connection.run((client) => client.zrange(this.#key, '0', '-1', 'WITHSCORES'));
    return flat.flatMap(
      (subject, index): PurgeRecords => (index % 2 === 0 ? [[subject, Number(flat[index + 1])]] : []),
    );
  }
}
