// Nodes agree on a signing key through Redis: the oldest key signs, and all keys verify. Each node also saves the keys
// in its home folder, so that signed URLs survive an emptied Redis, and a node can start while Redis is down.
import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { replaceFile } from '../../base/home.ts';
import { errorCodeOf, Problem } from '../../base/problem.ts';
import type { SigningKeys } from '../../base/secrets.ts';
import type { RedisConnection } from '../../cache/redis/connection.ts';

/** Of the keys that an older key has displaced, only the newest ones can still be in use in a page. */
const MAX_OTHER_KEYS = 15;
/** Returns all keys, adding the given one if there is none. If nodes start together, only one adds the first key. */
const READ_OR_CREATE_SCRIPT = `
  if redis.call('EXISTS', KEYS[1]) == 0 then redis.call('SADD', KEYS[1], ARGV[1]) end
  return redis.call('SMEMBERS', KEYS[1])`;
const keyFileSchema = z.object({ version: z.literal(1), keys: z.array(z.string()) });

/** A key starts with its creation time, so that keys sort by age. */
const generateKey = (): string => `${Date.now()}-${randomBytes(24).toString('base64url')}`;

export class Keyring implements SigningKeys {
  readonly #connection: RedisConnection;
  readonly #file: string;
  /** Oldest first. */
  #keys: string[] = [];

  constructor(connection: RedisConnection, home: string) {
    this.#connection = connection;
    this.#file = join(home, 'fleet-keys.json');
  }

  get signingKey(): string {
    this.#keys[0] ??= generateKey();
    return this.#keys[0];
  }

  get otherKeys(): readonly string[] {
    return this.#keys.slice(1);
  }

  async load(): Promise<void> {
    try {
      this.#keys = keyFileSchema.parse(JSON.parse(await readFile(this.#file, 'utf8'))).keys;
    } catch (error) {
      if (errorCodeOf(error) === 'ENOENT') return;
      throw new Problem(`${this.#file} is damaged or from a newer Wax. Delete it to take the keys from Redis again.`);
    }
  }

  async sync(): Promise<void> {
    const redisKey = this.#connection.key('keys');
    const candidate = this.#keys[0] ?? generateKey();
    const shared = (await this.#connection.run((client) =>
      client.eval(READ_OR_CREATE_SCRIPT, 1, redisKey, candidate),
    )) as string[];
    const before = this.#keys.join();
    const [oldest = candidate, ...others] = [...new Set([...this.#keys, ...shared])].sort();
    this.#keys = [oldest, ...others.slice(-MAX_OTHER_KEYS)];

    const missing = this.#keys.filter((key) => !shared.includes(key));
    const obsolete = shared.filter((key) => !this.#keys.includes(key));
    if (missing.length > 0) await this.#connection.run((client) => client.sadd(redisKey, missing));
    if (obsolete.length > 0) await this.#connection.run((client) => client.srem(redisKey, obsolete));
    if (missing.length > 0 || this.#keys.join() !== before)
      await replaceFile(this.#file, JSON.stringify({ version: 1, keys: this.#keys }));
  }
}
