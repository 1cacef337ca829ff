// Each node publishes its version, key and settings here, so that `wax doctor` can check that the nodes agree.
import { readdir, readFile, rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { replaceFile } from '../../base/home.ts';
import { VERSION } from '../../base/package.ts';
import type { RedisConnection } from '../../cache/redis/connection.ts';
import { digest } from '../../cache/stores/store.ts';
import { SETTING_GROUPS } from '../../config/schema.ts';
import { CLUSTER_SETTING_NAMES } from '../../settings/groups/cluster.ts';
import type { Settings } from '../../settings/schema.ts';

export const HEARTBEAT_INTERVAL_MS = 5000;
/** A node without a heartbeat for this long is considered dead. The value allows for clock skew. */
const NODE_EXPIRY_MS = 60_000;

const nodeInfoSchema = z.object({
  format: z.literal(1),
  name: z.string(),
  version: z.string(),
  time: z.number(),
  /** `key` and `settings` hold only hashes, because the signing key and some settings are secret. */
  key: z.string(),
  settings: z.record(z.string(), z.string()),
});

export type NodeInfo = z.infer<typeof nodeInfoSchema>;

/** Stores one JSON text per node id. */
export interface NodeRegistry {
  put(id: string, text: string): Promise<unknown>;
  remove(id: string): Promise<unknown>;
  all(): Promise<Record<string, string>>;
}

/** Settings that may differ between nodes, as may every path. */
const PER_NODE_SETTINGS = [
  ...Object.keys({ ...SETTING_GROUPS.Operations, ...SETTING_GROUPS.Listening }),
  ...CLUSTER_SETTING_NAMES,
];
const PER_NODE_SETTING_NAME = /(?:File|Path|CacheBytes|Token|Key|Password)$|^workers$/;

function stringifyCode(_name: string, value: unknown): unknown {
  return typeof value === 'function' || value instanceof RegExp ? String(value) : value;
}

export function describeNode(settings: Settings, signingKey: string): NodeInfo {
  const clusterSettings = Object.entries(settings).filter(
    ([name, value]) => value !== undefined && !PER_NODE_SETTINGS.includes(name) && !PER_NODE_SETTING_NAME.test(name),
  );
  return {
    format: 1,
    name: `${hostname()} (process ${process.pid})`,
    version: VERSION,
    time: Date.now(),
    key: digest('card', signingKey),
    settings: Object.fromEntries(
      clusterSettings.map(([name, value]) => [name, digest(JSON.stringify(value, stringifyCode)).slice(0, 6)]),
    ),
  };
}

function parseNodeInfo(text: string): NodeInfo | undefined {
  try {
    return nodeInfoSchema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

/** Returns the live nodes, and removes the dead ones from the registry. */
export async function listLiveNodes(registry: NodeRegistry): Promise<NodeInfo[]> {
  const liveNodes: NodeInfo[] = [];
  for (const [id, text] of Object.entries(await registry.all())) {
    const node = parseNodeInfo(text);
    if (node && Date.now() - node.time < NODE_EXPIRY_MS) liveNodes.push(node);
    else if (node) await registry.remove(id);
  }
  return liveNodes.sort((a, b) => a.name.localeCompare(b.name));
}

export function createRedisRegistry(connection: RedisConnection): NodeRegistry {
  const key = connection.key('nodes');
  return {
    put: (id, text) => connection.run((client) => client.hset(key, id, text)),
    remove: (id) => connection.tryRun((client) => client.hdel(key, id)),
    all: () => connection.run((client) => client.hgetall(key)),
  };
}

export function createFolderRegistry(cachePath: string): NodeRegistry {
  const folder = join(cachePath, 'nodes');
  const read = async (id: string): Promise<string[]> => [id, await readFile(join(folder, id), 'utf8').catch(() => '')];
  return {
    put: (id, text) => replaceFile(join(folder, id), text),
    remove: (id) => rm(join(folder, id), { force: true }),
    all: async () => Object.fromEntries(await Promise.all((await readdir(folder).catch(() => [])).map(read))),
  };
}
