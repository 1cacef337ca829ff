// Reads and writes cache entries in Redis.
import { parseEntry, serializeEntry } from '../stores/entry-format.ts';
import { digest, type Store, type StoreEntry } from '../stores/store.ts';
import type { RedisClient } from './connect.ts';
import type { RedisCommand, RedisConnection } from './connection.ts';
import type { InvalidationStream } from './invalidation-stream.ts';
import { LookupBatcher } from './lookup-batcher.ts';
import { MasterDownError, TolerantCluster } from './tolerant-cluster.ts';

const MAX_UNSENT_BYTES = 64 * 1024 * 1024;
const MAX_OUTDATED = 10_000;

/** MGET cannot span the slots of a Redis Cluster, so there the GETs are sent concurrently, each to its own master. */
function getAll(client: RedisClient, keys: string[]): Promise<(Buffer | null)[]> {
  if (!(client instanceof TolerantCluster)) return client.mgetBuffer(keys);
  const missIfMasterDown = (error: unknown): Promise<null> | null =>
    error instanceof MasterDownError ? null : Promise.reject(error);
  return Promise.all(keys.map((key) => client.getBuffer(key).catch(missIfMasterDown)));
}

export class RedisEntries {
  readonly batcher: LookupBatcher<Buffer>;
  readonly immutable = this.#createStore(false);
  readonly mutable = this.#createStore(true);
  readonly #connection: RedisConnection;
  readonly #invalidations: InvalidationStream;
  readonly #ttlMs: number;
  readonly #writes = new Set<Promise<void>>();
  /** Keys whose latest change did not reach Redis. Their old values are deleted when the connection is restored. */
  readonly #outdated = new Set<string>();
  #unsentBytes = 0;

  constructor(connection: RedisConnection, invalidations: InvalidationStream, ttlMs: number) {
    this.#connection = connection;
    this.#invalidations = invalidations;
    this.#ttlMs = ttlMs;
    this.batcher = new LookupBatcher((keys) => connection.run((client) => getAll(client, keys)));
    connection.onConnect(() => Promise.all([...this.#outdated].map((key) => this.mutable.delete(key))));
  }

  /** Resolves when the pending writes have finished. */
  async flush(): Promise<void> {
    await Promise.all(this.#writes);
  }

  /** Stores an immutable entry. If Redis already has it, only extends its TTL. */
  setOrExtend(key: string, entry: StoreEntry): Promise<void> {
    const redisKey = this.#redisKeyOf(key);
    return this.#writeWithTimeout(entry.body.length, async (client) => {
      if (!(await client.pexpire(redisKey, this.#ttlMs)))
        await client.set(redisKey, serializeEntry(entry), 'PX', this.#ttlMs);
    });
  }

  #redisKeyOf(key: string): string {
    return this.#connection.key(`entry:${digest(key)}`);
  }

  #createStore(announceChanges: boolean): Store {
    return {
      get: (key, maxAgeMs) => (maxAgeMs ? this.#getWithExpiry(key) : this.#get(key)),
      set: (key, entry, maxAgeMs = this.#ttlMs) => {
        const ttlMs = Math.min(maxAgeMs, this.#ttlMs);
        const command: RedisCommand<unknown> = (client) =>
          client.set(this.#redisKeyOf(key), serializeEntry(entry), 'PX', ttlMs);
        return this.#writeWithTimeout(entry.body.length, command, announceChanges ? key : undefined);
      },
      delete: (key) =>
        this.#writeWithTimeout(0, (client) => client.del(this.#redisKeyOf(key)), announceChanges ? key : undefined),
    };
  }

  async #getWithExpiry<Meta>(key: string): Promise<StoreEntry<Meta> | undefined> {
    const entry = await this.#get<Meta>(key);
    if (!entry) return undefined;
    const ttlMs = await this.#connection.withTimeout(
      this.#connection.run((client) => client.pttl(this.#redisKeyOf(key))),
    );
    return { ...entry, expiresAt: Date.now() + Math.max(0, ttlMs ?? 0) };
  }

  async #get<Meta>(key: string): Promise<StoreEntry<Meta> | undefined> {
    if (!this.#connection.isResponsive || this.#outdated.has(key)) return undefined;
    const bytes = await this.#connection.withTimeout(this.batcher.get(this.#redisKeyOf(key)));
    // Copy the bytes: the buffer may be a slice of a whole batch, which the memory store would then keep alive.
    return bytes && parseEntry(Buffer.from(bytes));
  }

  /** The caller waits no longer than it would for a lookup. After that, the write continues in the background. */
  async #writeWithTimeout(bytes: number, command: RedisCommand<unknown>, announcedKey?: string): Promise<void> {
    const write = this.#write(bytes, command, announcedKey).finally(() => this.#writes.delete(write));
    this.#writes.add(write);
    if (this.#connection.isResponsive) await this.#connection.withTimeout(write);
  }

  async #write(bytes: number, command: RedisCommand<unknown>, announcedKey?: string): Promise<void> {
    const send = async (client: RedisClient): Promise<boolean> => {
      await command(client);
      if (announcedKey) await this.#invalidations.announce(client, announcedKey);
      return true;
    };
    const fitsInBuffer = bytes === 0 || this.#unsentBytes < MAX_UNSENT_BYTES;
    this.#unsentBytes += bytes;
    const isSent = fitsInBuffer && (await this.#connection.run(send).catch(() => false));
    this.#unsentBytes -= bytes;
    if (!announcedKey) return;
    if (isSent) this.#outdated.delete(announcedKey);
    else if (this.#outdated.size < MAX_OUTDATED) this.#outdated.add(announcedKey);
  }
}
