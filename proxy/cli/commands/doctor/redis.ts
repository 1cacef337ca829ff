// Checks that each Redis server supports what the nodes need.
import { randomBytes } from 'node:crypto';
import type { Redis } from 'ioredis';
import { formatBytes } from '../../../../shared/format.ts';
import { formatRedisServer, mastersOf, type RedisClient } from '../../../cache/redis/connect.ts';
import type { RedisConnection } from '../../../cache/redis/connection.ts';
import type { Settings } from '../../../settings/schema.ts';
import { type DoctorOutcome, okOutcome } from './check.ts';

const MIN_VERSION = '6.2';
/** Enough keys for some to land on each master of a Redis Cluster. */
const PROBE_KEY_COUNT = 64;
const PROBE_SCRIPT = `redis.call('SET', KEYS[1], ARGV[1], 'PX', 5000) return redis.call('GETDEL', KEYS[1])`;

async function inspectMaster(master: Redis, settings: Settings): Promise<{ line: string; advice: string[] }> {
  const name = formatRedisServer(master.options);
  const info = await master.info();
  const infoField = (field: string): string => new RegExp(`^${field}:(.*)$`, 'm').exec(info)?.[1] ?? '';
  const version = infoField('redis_version');
  if (version.localeCompare(MIN_VERSION, 'en', { numeric: true }) < 0)
    throw new Error(`${name} runs Redis ${version}, and Wax needs ${MIN_VERSION} or later.`);

  const startedAt = performance.now();
  await master.ping();
  const roundTripMs = performance.now() - startedAt;
  const replicas = Number(infoField('connected_slaves'));
  const advice = [
    (infoField('maxmemory') === '0' || !infoField('maxmemory_policy').startsWith('volatile-')) &&
      'Set maxmemory, and maxmemory-policy volatile-lru: that drops old entries, and keeps purges and measurements.',
    roundTripMs > settings.redisTimeoutMs / 2 &&
      'Redis responds slowly. Move it closer to the nodes, or raise redisTimeoutMs.',
  ];
  const used = formatBytes(Number(infoField('used_memory')));
  return {
    line: `${name}: Redis ${version}, ${roundTripMs.toFixed(1)} ms away, ${used} in use, replicas: ${replicas}.`,
    advice: advice.filter((text) => text !== false),
  };
}

async function checkReadWrite(client: RedisClient, connection: RedisConnection): Promise<void> {
  const values = Array.from({ length: PROBE_KEY_COUNT }, () => randomBytes(8).toString('hex'));
  const read = await Promise.all(
    values.map((value) => client.eval(PROBE_SCRIPT, 1, connection.key(`probe:${value}`), value)),
  );
  if (read.join() !== values.join()) throw new Error('Redis did not return what was written.');
}

export function checkRedis(connection: RedisConnection, settings: Settings): Promise<DoctorOutcome> {
  return connection.run(async (client) => {
    const masters = await Promise.all(mastersOf(client).map((master) => inspectMaster(master, settings)));
    await checkReadWrite(client, connection);
    const heading = client.isCluster ? [`A Cluster of ${masters.length} masters covers every slot.`] : [];
    const detail = [...heading, ...masters.map(({ line }) => line).sort()].join('\n');
    const advice = [...new Set(masters.flatMap((master) => master.advice))].join('\n');
    return advice ? { outcome: 'warning', detail, advice } : okOutcome(detail);
  });
}
