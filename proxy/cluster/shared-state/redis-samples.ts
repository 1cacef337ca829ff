import { errorMessageOf, Problem } from '../../base/problem.ts';
import type { RedisConnection } from '../../cache/redis/connection.ts';
import { MAX_SAMPLES, parseSample, type Sample, SampleStore } from '../../measure/samples.ts';

const BATCH_SIZE = 500;
/** Arguments: the write command (HSET or HSETNX), the limit, and then the view id, time and JSON of each sample. */
const ADD_SCRIPT = `
  for at = 3, #ARGV, 3 do
    redis.call(ARGV[1], KEYS[1], ARGV[at], ARGV[at + 2])
    redis.call('ZADD', KEYS[2], ARGV[at + 1], ARGV[at])
  end
  for _ = tonumber(ARGV[2]) + 1, redis.call('ZCARD', KEYS[2]) do
    redis.call('HDEL', KEYS[1], redis.call('ZPOPMIN', KEYS[2])[1])
  end`;

/**
 * The measurements of all nodes, stored in Redis. Each node also keeps its own in a file, from which it restores them
 * if Redis lacks them.
 */
export class RedisSamples extends SampleStore {
  readonly #connection: RedisConnection;
  readonly #homeId: string;
  readonly #limit: number;
  readonly #unsent = new Map<string, Sample>();

  constructor(connection: RedisConnection, home: string, homeId: string, limit = MAX_SAMPLES) {
    super(home, limit);
    this.#connection = connection;
    this.#homeId = homeId;
    this.#limit = limit;
  }

  override async add(sample: Sample): Promise<void> {
    const queueForRetry = (): void => {
      if (this.#unsent.size < this.#limit) this.#unsent.set(sample.view, sample);
    };
    this.#unsent.delete(sample.view);
    await Promise.all([super.add(sample), this.#send([sample], 'HSET').catch(queueForRetry)]);
  }

  /** Rejects if Redis is down, because this node's samples alone would be mistaken for the complete set. */
  override async all(): Promise<Sample[]> {
    const byView = new Map<string, Sample>();
    let cursor = '0';
    do {
      const [next, flat] = await this.#connection
        .run((client) => client.hscan(this.#key('views'), cursor, 'COUNT', BATCH_SIZE))
        .catch((error) => {
          throw new Problem(
            `The measurements are in Redis at ${this.#connection.name}, which failed: ${errorMessageOf(error)}.`,
          );
        });
      for (const sample of flat.filter((_, index) => index % 2 === 1).flatMap(parseSample))
        byView.set(sample.view, sample);
      cursor = next;
    } while (cursor !== '0');
    return [...byView.values()].sort((a, b) => a.time - b.time);
  }

  /** Sends Redis the samples that it missed or lost. */
  async reconcile(): Promise<void> {
    const unsent = [...this.#unsent.values()];
    await this.#send(unsent, 'HSET');
    for (const sample of unsent) if (this.#unsent.get(sample.view) === sample) this.#unsent.delete(sample.view);

    if (await this.#connection.run((client) => client.sismember(this.#key('homes'), this.#homeId))) return;
    // HSETNX, because another node may have stored a later sample for the same view.
    await this.#send(await super.all(), 'HSETNX');
    await this.#connection.run((client) => client.sadd(this.#key('homes'), this.#homeId));
  }

  /** The braces are a hash tag: a script needs all its keys in one slot of a Redis Cluster. */
  #key(name: string): string {
    return this.#connection.key(`{samples}:${name}`);
  }

  async #send(samples: readonly Sample[], command: 'HSET' | 'HSETNX'): Promise<void> {
    const keys = [this.#key('views'), this.#key('times')];
    for (let from = 0; from < samples.length; from += BATCH_SIZE) {
      const rows = samples
        .slice(from, from + BATCH_SIZE)
        .flatMap((sample) => [sample.view, sample.time, JSON.stringify(sample)]);
      await this.#connection.run((client) =>
        client.eval(ADD_SCRIPT, keys.length, ...keys, command, this.#limit, ...rows),
      );
    }
  }
}
