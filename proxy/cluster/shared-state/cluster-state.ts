// The state that a node shares with the other nodes of a cluster: the remote cache, measurements and signing keys. A
// standalone Wax loads only this file of the folder.

import type { SigningKeys } from '../../base/secrets.ts';
import { SampleStore } from '../../measure/samples.ts';
import type { Settings } from '../../settings/schema.ts';
import type { ClusterBackend, ClusterStateDeps } from './backend.ts';

export interface ClusterState extends Pick<ClusterBackend, 'remote'> {
  readonly samples: SampleStore;
  /** The keys for signed values that one node sends to a browser and another node may receive back. */
  readonly keys: SigningKeys;
  /** Adds this node to the node registry, where `wax doctor` finds it. */
  register(id: string, settings: () => Settings): Promise<void>;
  close(): Promise<void>;
}

async function openBackend(settings: Settings, deps: ClusterStateDeps): Promise<ClusterBackend> {
  const { redisServer, cacheMode, cachePath } = settings;
  if (redisServer) return (await import('./redis-backend.ts')).openRedisBackend(settings, deps);
  return cacheMode === 'shared' && cachePath
    ? { registry: (await import('./node-registry.ts')).createFolderRegistry(cachePath) }
    : {};
}

export async function openClusterState(settings: Settings, deps: ClusterStateDeps): Promise<ClusterState> {
  const backend = await openBackend(settings, deps);
  const { registry, remote, samples = new SampleStore(deps.home) } = backend;
  const keys = settings.signingKey ? { signingKey: settings.signingKey } : (backend.keys ?? deps.secrets);
  let unregister: (() => Promise<unknown>) | undefined;
  return {
    remote,
    samples,
    keys,
    async register(id, currentSettings) {
      if (!registry) return;
      const { describeNode, listLiveNodes, HEARTBEAT_INTERVAL_MS } = await import('./node-registry.ts');
      const sendHeartbeat = (): Promise<unknown> =>
        registry.put(id, JSON.stringify(describeNode(currentSettings(), keys.signingKey)));
      const timer = setInterval(() => sendHeartbeat().catch(() => {}), HEARTBEAT_INTERVAL_MS).unref();
      unregister = () => {
        clearInterval(timer);
        return registry.remove(id).catch(() => {});
      };
      await Promise.allSettled([sendHeartbeat(), listLiveNodes(registry)]);
    },
    async close() {
      await samples.flush();
      await unregister?.();
      await backend.close?.();
    },
  };
}
