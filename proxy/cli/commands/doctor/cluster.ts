// Checks the storage that a cluster's nodes share, and whether the nodes agree on version, settings and signing key.
import { join } from 'node:path';
import {
  createFolderRegistry,
  createRedisRegistry,
  describeNode,
  listLiveNodes,
  type NodeInfo,
} from '../../../cluster/shared-state/node-registry.ts';
import type { Settings } from '../../../settings/schema.ts';
import { type DoctorOutcome, type DoctorResult, okOutcome, runDoctorCheck } from './check.ts';

const REDIS_ADVICE =
  'Check redisServer, redisPassword, redisDatabaseIndex and redisCaFile. Nodes keep serving without Redis.';

function describeMismatches(node: NodeInfo, localNode: NodeInfo): string[] {
  const names = Object.keys({ ...node.settings, ...localNode.settings });
  const settings = names.filter((name) => node.settings[name] !== localNode.settings[name]);
  if (node.version !== localNode.version)
    return [`${node.name} runs Wax ${node.version}, and this is ${localNode.version}.`];
  return settings.length > 0 ? [`${node.name} differs from these settings in ${settings.join(', ')}.`] : [];
}

function checkNodes(nodes: readonly NodeInfo[], settings: Settings): DoctorOutcome {
  if (nodes.length === 0) {
    const advice =
      'Start the nodes, with the same redisServer and redisKeyPrefix, or the same cachePath and cacheMode.';
    return { outcome: 'warning', detail: 'No node is running.', advice };
  }
  const localNode = describeNode(settings, settings.signingKey ?? '');
  if (new Set([...nodes, ...(settings.signingKey ? [localNode] : [])].map(({ key }) => key)).size > 1) {
    const lines = nodes.map(({ name, key }) => `${name} has the key with the digest ${key.slice(0, 6)}.`);
    const detail = ["The signing keys differ, so a node cannot serve another's bundles.", ...lines].join('\n');
    return { outcome: 'failed', detail, advice: 'Give these settings and every node the same signingKey.' };
  }
  const mismatches = nodes.flatMap((node) => describeMismatches(node, localNode));
  if (mismatches.length > 0) {
    const advice =
      'Give every node the same version and settings: these determine the content behind each optimized URL.';
    return { outcome: 'warning', detail: mismatches.join('\n'), advice };
  }
  const count = nodes.length === 1 ? '1 node runs' : `${nodes.length} nodes run`;
  return okOutcome(
    [`${count} with this version, these settings and one key:`, ...nodes.map(({ name }) => name)].join('\n'),
  );
}

export async function checkCluster(settings: Settings, home: string): Promise<DoctorResult[]> {
  if (!settings.redisServer) {
    const registry = createFolderRegistry(settings.cachePath ?? join(home, 'cache'));
    return [await runDoctorCheck('nodes', async () => checkNodes(await listLiveNodes(registry), settings))];
  }
  const [{ RedisConnection }, { checkRedis }] = await Promise.all([
    import('../../../cache/redis/connection.ts'),
    import('./redis.ts'),
  ]);
  let connection: InstanceType<typeof RedisConnection> | undefined;
  const connectAndCheck = async (): Promise<DoctorOutcome> => {
    connection = new RedisConnection(settings, () => {});
    await connection.open();
    if (!connection.isUp) throw new Error(`Redis at ${connection.name} cannot be used: ${connection.problem}.`);
    return checkRedis(connection, settings);
  };
  const redis = await runDoctorCheck('redis', connectAndCheck, REDIS_ADVICE);
  const nodes = await runDoctorCheck('nodes', async () =>
    connection?.isUp
      ? checkNodes(await listLiveNodes(createRedisRegistry(connection)), settings)
      : { outcome: 'skipped', detail: 'It needs Redis.' },
  );
  connection?.close();
  return [redis, nodes];
}
