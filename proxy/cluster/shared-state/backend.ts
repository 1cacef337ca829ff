// What a backend of the cluster's shared state needs and provides.
import type { MemoryBudget } from '../../base/memory-budget.ts';
import type { Secrets, SigningKeys } from '../../base/secrets.ts';
import type { RedisIncidentReporter } from '../../cache/redis/connection.ts';
import type { RemoteCache } from '../../cache/remote-cache.ts';
import type { SampleStore } from '../../measure/samples.ts';
import type { NodeRegistry } from './node-registry.ts';

export interface ClusterStateDeps {
  readonly memoryBudget?: MemoryBudget;
  readonly home: string;
  readonly secrets: Secrets;
  readonly report: RedisIncidentReporter;
}

/** What Redis, or a shared folder, provides to a node. */
export interface ClusterBackend {
  readonly remote?: RemoteCache;
  readonly samples?: SampleStore;
  readonly keys?: SigningKeys;
  readonly registry?: NodeRegistry;
  close?(): Promise<void>;
}
