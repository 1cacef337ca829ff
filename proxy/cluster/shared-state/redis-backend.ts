import { RedisConnection } from '../../cache/redis/connection.ts';
import { RedisCache } from '../../cache/redis/redis-cache.ts';
import { digest } from '../../cache/stores/store.ts';
import type { Settings } from '../../settings/schema.ts';
import type { ClusterBackend, ClusterStateDeps } from './backend.ts';
import { Keyring } from './keyring.ts';
import { createRedisRegistry, HEARTBEAT_INTERVAL_MS } from './node-registry.ts';
import { RedisSamples } from './redis-samples.ts';

/** Shares the cache, measurements, signing keys and node registry through Redis. Resolves even if Redis is down. */
export async function openRedisBackend(
  settings: Settings,
  { home, secrets, memoryBudget, report }: ClusterStateDeps,
): Promise<ClusterBackend> {
  const connection = new RedisConnection(settings, report);
  const keyring = settings.signingKey ? undefined : new Keyring(connection, home);
  await keyring?.load();
  const remote = new RedisCache(connection, settings, memoryBudget);
  const samples = new RedisSamples(connection, home, digest('home', secrets.token));
  const reconcile = (): Promise<unknown> =>
    Promise.allSettled([keyring?.sync(), remote.reconcile(), samples.reconcile()]);
  connection.onConnect(reconcile);
  await connection.open();
  const timer = setInterval(reconcile, HEARTBEAT_INTERVAL_MS).unref();
  return {
    remote,
    samples,
    keys: keyring,
    registry: createRedisRegistry(connection),
    async close() {
      clearInterval(timer);
      await remote.close();
      connection.close();
    },
  };
}
