// Locks that keep several nodes from doing the same work. A standalone Wax needs none.

export interface LockResult<Result> {
  /**
   * The result, if another node has produced it in the meantime. Then there is no work to do and no lock to release.
   */
  readonly existing?: Result;
  /** Call this once the result has been passed to the store. It never rejects. */
  release(): Promise<void>;
}

export interface LockOptions {
  readonly timeoutMs?: number;
  /** How many successive lock holders to wait for, if each finishes without storing a result. */
  readonly maxHolders?: number;
}

export interface DistributedLocks {
  /**
   * Waits until this node holds the lock, or until `findResult` finds that the work is done. Locks only avoid duplicate
   * work: if the server fails or the timeout expires, the work proceeds without the lock.
   */
  acquire<Result>(
    key: string,
    findResult: () => Promise<Result | undefined>,
    options?: LockOptions,
  ): Promise<LockResult<Result>>;
}

export const NOT_LOCKED: LockResult<never> = { release: async () => {} };
export const NO_LOCKS: DistributedLocks = { acquire: async () => NOT_LOCKED };

/** Runs background work under a lock, unless `isDone` finds that another node has already done it. */
export async function runUnlessDone(
  locks: DistributedLocks,
  key: string,
  isDone: () => Promise<boolean>,
  run: () => Promise<unknown>,
): Promise<void> {
  const { existing, release } = await locks.acquire(key, async () => (await isDone()) || undefined, { maxHolders: 1 });
  if (!existing) await run().finally(release);
}
