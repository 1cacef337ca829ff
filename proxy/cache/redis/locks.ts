// Distributed locks. A lock is a key with a TTL that its holder keeps renewing, so it lasts as long as the work, and
// expires soon after the holder's node dies.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep, setImmediate as turn } from 'node:timers/promises';
import { type DistributedLocks, type LockOptions, type LockResult, NOT_LOCKED } from '../stores/locks.ts';
import { digest } from '../stores/store.ts';
import type { RedisConnection } from './connection.ts';
import type { RedisEntries } from './entries.ts';
import type { InvalidationStream } from './invalidation-stream.ts';

const FIRST_POLL_MS = 5;
const MAX_POLL_MS = 200;

/** Takes the lock if it is free. Returns the token of the holder. */
const ACQUIRE_SCRIPT = `redis.call('SET', KEYS[1], ARGV[1], 'NX', 'PX', ARGV[2]) return redis.call('GET', KEYS[1])`;
/** Sets a new TTL on the lock, if the caller holds it. A TTL of 0 deletes it. */
const EXPIRE_SCRIPT = `if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end`;

export class RedisLocks implements DistributedLocks {
  readonly counts = { locksTaken: 0, locksAwaited: 0 };
  readonly #connection: RedisConnection;
  readonly #entries: RedisEntries;
  readonly #invalidations: InvalidationStream;
  readonly #ttlMs: number;

  constructor(connection: RedisConnection, entries: RedisEntries, invalidations: InvalidationStream, ttlMs: number) {
    this.#connection = connection;
    this.#entries = entries;
    this.#invalidations = invalidations;
    this.#ttlMs = ttlMs;
  }

  async acquire<Result>(
    key: string,
    findResult: () => Promise<Result | undefined>,
    { timeoutMs = 120_000, maxHolders = 3 }: LockOptions = {},
  ): Promise<LockResult<Result>> {
    const lock = this.#connection.key(`lock:${digest(key)}`);
    const token = randomBytes(12).toString('base64url');
    const deadline = performance.now() + timeoutMs;
    for (
      let awaited = 0;
      awaited < maxHolders && this.#connection.isResponsive && performance.now() < deadline;
      awaited++
    ) {
      const holder = await this.#connection.tryRun((client) =>
        client.eval(ACQUIRE_SCRIPT, 1, lock, token, this.#ttlMs),
      );
      // The command timed out but may still acquire the lock, so the lock must be released later.
      if (holder === undefined) return { release: () => this.#release(lock, token) };
      const acquired = holder === token ? this.#hold(lock, token) : await this.#waitForRelease(lock, holder, deadline);

      // The previous holder may have replaced an entry that this node still has in memory.
      if (this.#connection.isResponsive) await this.#connection.withTimeout(this.#invalidations.catchUp());
      const existing = await findResult();
      if (existing !== undefined) {
        acquired?.release();
        return { ...NOT_LOCKED, existing };
      }
      if (acquired) return acquired;
    }
    return NOT_LOCKED;
  }

  #hold(lock: string, token: string): LockResult<never> {
    this.counts.locksTaken++;
    const renewal = setInterval(() => this.#expire(lock, token, this.#ttlMs), this.#ttlMs / 3).unref();
    return { release: () => this.#release(lock, token).finally(() => clearInterval(renewal)) };
  }

  /** Flushes pending writes before releasing the lock, so that the waiting nodes find the result. */
  async #release(lock: string, token: string): Promise<void> {
    await turn();
    await this.#entries.flush();
    await this.#expire(lock, token, 0);
  }

  async #expire(lock: string, token: string, ttlMs: number): Promise<void> {
    await this.#connection.run((client) => client.eval(EXPIRE_SCRIPT, 1, lock, token, ttlMs)).catch(() => {});
  }

  async #waitForRelease(lock: string, holder: unknown, deadline: number): Promise<undefined> {
    this.counts.locksAwaited++;
    for (let pauseMs = FIRST_POLL_MS; performance.now() < deadline; pauseMs = Math.min(2 * pauseMs, MAX_POLL_MS)) {
      await sleep(pauseMs);
      const currentHolder = this.#connection.isResponsive
        ? await this.#connection.withTimeout(this.#entries.batcher.get(lock))
        : undefined;
      if (currentHolder?.toString() !== holder) return;
    }
  }
}
