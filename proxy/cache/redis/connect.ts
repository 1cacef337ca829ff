// Opens a connection to Redis, and detects whether the server is part of a Redis Cluster.
import { isIP } from 'node:net';
import { Redis, type RedisOptions } from 'ioredis';
import { formatAuthority, stripBrackets } from '../../base/http/addresses.ts';
import { readConfiguredFile } from '../../base/problem.ts';
import type { Settings } from '../../settings/schema.ts';
import { REDIS_PROBE_TIMEOUT_MS, TolerantCluster } from './tolerant-cluster.ts';

const DEFAULT_PORT = 6379;

export type RedisClient = Redis | TolerantCluster;
export type RedisServer = Pick<RedisOptions, 'username' | 'password' | 'db' | 'tls'> & {
  readonly host: string;
  readonly port: number;
};

export function parseRedisServers({
  redisServer = [],
  redisPassword,
  redisDatabaseIndex,
  redisCaFile,
}: Settings): RedisServer[] {
  const ca = redisCaFile ? readConfiguredFile('redisCaFile', redisCaFile) : undefined;
  return redisServer.map((address) => {
    const url = new URL(address.includes('://') ? address : `redis://${address}`);
    const host = stripBrackets(url.hostname);
    return {
      host,
      port: Number(url.port || DEFAULT_PORT),
      username: decodeURIComponent(url.username) || undefined,
      password: redisPassword ?? (decodeURIComponent(url.password) || undefined),
      db: redisDatabaseIndex ?? Number(url.pathname.slice(1)),
      // A Redis Cluster identifies its members by IP address, but their certificates are for the configured host name.
      tls: url.protocol === 'rediss:' ? { ca, servername: isIP(host) ? undefined : host } : undefined,
    };
  });
}

export function formatRedisServer({ host = '', port = DEFAULT_PORT }: RedisOptions): string {
  return formatAuthority(host, port);
}

/** The servers that hold keys. */
export function mastersOf(client: RedisClient): Redis[] {
  return client instanceof TolerantCluster ? client.nodes('master') : [client];
}

/**
 * Rejects with the first `error` event, because ioredis's own rejection only says that the connection closed, and
 * ioredis does not reject for a wrong database.
 */
async function openClient(client: RedisClient, signal?: AbortSignal): Promise<void> {
  let abort = (): void => {};
  const failure = new Promise<never>((_, reject) => {
    abort = () => reject(new Error('it does not answer'));
    client.on('error', reject);
  });
  const timer = setTimeout(abort, REDIS_PROBE_TIMEOUT_MS);
  signal?.addEventListener('abort', abort);
  const connectAndPing = async (): Promise<void> => {
    await client.connect();
    if (client instanceof Redis) await client.ping();
  };
  try {
    await Promise.race([failure, connectAndPing()]);
  } catch (error) {
    client.disconnect();
    throw error;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}

async function connectTo(server: RedisServer, signal?: AbortSignal): Promise<RedisClient> {
  const { host, port, db, ...credentials } = server;
  const options = { ...credentials, protocol: 2, connectionName: 'wax', disconnectTimeout: 100 } as const;
  const single = new Redis({ ...options, host, port, lazyConnect: true, retryStrategy: null });
  await openClient(single, signal);
  try {
    const isCluster = (await single.info('cluster')).includes('cluster_enabled:1');
    if (isCluster && db) throw new Error('a Redis Cluster has only database 0');
    if (db) await single.select(db);
    if (!isCluster) return single;
    if (!(await single.cluster('INFO')).includes('cluster_state:ok')) throw new Error('the Cluster is down');
  } catch (error) {
    single.disconnect();
    throw error;
  }
  single.disconnect();
  const cluster = new TolerantCluster([{ host, port }], {
    redisOptions: options,
    lazyConnect: true,
    clusterRetryStrategy: null,
    // The ready check of ioredis queries an arbitrary master, which may be down.
    enableReadyCheck: false,
    slotsRefreshTimeout: REDIS_PROBE_TIMEOUT_MS,
    maxRedirections: 4,
  });
  await openClient(cluster, signal);
  await cluster.probeMasters();
  if (cluster.status !== 'ready') throw new Error('it closed the connection');
  return cluster;
}

/** Tries the servers in order. If all fail, rejects with the first error. The returned client does not reconnect. */
export async function connectToRedis(
  servers: readonly RedisServer[],
  signal?: AbortSignal,
): Promise<[RedisClient, RedisServer]> {
  const errors: unknown[] = [];
  for (const server of servers) {
    signal?.throwIfAborted();
    try {
      return [await connectTo(server, signal), server];
    } catch (error) {
      errors.push(error);
    }
  }
  throw errors[0];
}
