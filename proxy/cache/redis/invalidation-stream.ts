// A Redis stream of changed keys, which tells each node what to evict from its memory and disk stores. Unlike pub/sub,
// a stream still holds the changes that a node missed while it was disconnected.
import { randomBytes } from 'node:crypto';
import { PURGE_POLL_INTERVAL_MS } from '../stores/purges.ts';
import type { RedisClient } from './connect.ts';
import type { RedisConnection } from './connection.ts';

export const MAX_INVALIDATION_STREAM_LENGTH = 10_000;
const POLL_MS = PURGE_POLL_INTERVAL_MS / 2;

/** Called without keys when changes were missed because the stream was trimmed. */
type InvalidationListener = (keys?: readonly string[]) => Promise<unknown>;

export class InvalidationStream {
  readonly #connection: RedisConnection;
  readonly #key: string;
  readonly #listener: InvalidationListener;
  readonly #nodeId = randomBytes(6).toString('base64url');
  readonly #timer: NodeJS.Timeout;
  #cursor?: string;
  #currentRead = Promise.resolve();
  #nextRead?: Promise<void>;

  constructor(connection: RedisConnection, listener: InvalidationListener) {
    this.#connection = connection;
    this.#key = connection.key('changes');
    this.#listener = listener;
    this.#timer = setInterval(() => this.catchUp(), POLL_MS).unref();
    connection.onConnect(() => this.catchUp());
  }

  async announce(client: RedisClient, key: string): Promise<void> {
    await client.xadd(this.#key, 'MAXLEN', '~', MAX_INVALIDATION_STREAM_LENGTH, '*', this.#nodeId, key);
  }

  /** Resolves when all changes announced before this call have been handled, or when Redis fails. */
  catchUp(): Promise<void> {
    this.#nextRead ??= this.#currentRead.then(() => {
      this.#nextRead = undefined;
      this.#currentRead = this.#read().catch(() => {});
      return this.#currentRead;
    });
    return this.#nextRead;
  }

  close(): void {
    clearInterval(this.#timer);
  }

  async #read(): Promise<void> {
    const cursor = this.#cursor;
    if (cursor === undefined) {
      const [last] = await this.#connection.run((client) => client.xrevrange(this.#key, '+', '-', 'COUNT', 1));
      this.#cursor = last?.[0] ?? '0-0';
      return;
    }
    const entries = await this.#connection.run((client) => client.xrange(this.#key, `(${cursor}`, '+'));
    this.#cursor = entries.at(-1)?.[0] ?? cursor;
    const keys = entries.flatMap(([, [nodeId, key]]) => (key && nodeId !== this.#nodeId ? [key] : []));
    if (entries.length >= MAX_INVALIDATION_STREAM_LENGTH) await this.#listener();
    else if (keys.length > 0) await this.#listener(keys);
  }
}
