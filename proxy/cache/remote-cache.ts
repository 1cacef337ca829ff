// The interface to a cache server that several nodes share. A standalone Wax has none, and loads nothing from redis/.
import type { RedisUsage } from '../../shared/api/cache.ts';
import type { PendingResponses } from './instant/pending-responses.ts';
import type { DistributedLocks } from './stores/locks.ts';
import type { PurgeLog } from './stores/purges.ts';
import type { Store } from './stores/store.ts';

export interface RemoteCacheListener {
  /** Another node has replaced or deleted this entry. */
  onChanged(key: string): Promise<void>;
  /** More entries have changed than the server keeps track of, so any local entry may be out of date. */
  onChangesMissed(): Promise<void>;
  /** The server's list of purges may differ from this node's. */
  onPurged(): Promise<unknown>;
}

export interface RemoteCache {
  /** For entries that are keyed by their content, and therefore never change. */
  readonly immutable: Store;
  /** For all other entries. The other nodes are notified of each change. */
  readonly mutable: Store;
  readonly purgeLog: PurgeLog;
  readonly locks: DistributedLocks;
  readonly pendingResponses: PendingResponses;
  /** Returns a function that removes the listener. */
  watch(listener: RemoteCacheListener): () => void;
  usage(): RedisUsage;
}
