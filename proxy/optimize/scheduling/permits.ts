import { Skip } from '../resources/outcome.ts';

/** A position in a queue, which becomes permission to work once it is granted. */
export interface Permit {
  /** Rejects with `QueueFull` when the queue has no room. */
  readonly granted: Promise<void>;
  /** Counts more requests for the same work, which raises its priority. */
  addRequests(requests: number): void;
  /** Releases the permit, or cancels the wait for it. */
  release(): void;
}

export class QueueFull extends Skip {
  constructor() {
    super('too many rewrites are waiting');
  }
}

export interface PermitLimits {
  readonly maxConcurrent: number;
  readonly maxWaiting: number;
  /** A permit that is held for longer is revoked. */
  readonly deadlineMs?: number;
}

export interface PermitRequest {
  /** Identifies the work. Requests with the same key add up their priority, and hold the permit one at a time. */
  readonly key?: string;
  readonly requests?: number;
  onOverdue?(): void;
}

interface Claim {
  readonly key: string | symbol;
  requests: number;
  grant(): void;
}

/** Limits concurrent work. The most requested work goes first, and among equals the earliest. */
export class PermitQueue {
  readonly #limits: () => PermitLimits;
  readonly #waiting = new Set<Claim>();
  readonly #holders = new Map<Claim['key'], Claim>();

  constructor(limits: () => PermitLimits) {
    this.#limits = limits;
  }

  request({ key, requests = 1, onOverdue }: PermitRequest = {}): Permit {
    let timer: NodeJS.Timeout | undefined;
    const claim: Claim = { key: key ?? Symbol(), requests, grant() {} };
    const release = (): void => {
      clearTimeout(timer);
      this.#waiting.delete(claim);
      if (this.#holders.get(claim.key) === claim) this.#holders.delete(claim.key);
      this.#grantNext();
    };
    const revoke = (): void => {
      release();
      onOverdue?.();
    };
    const granted = new Promise<void>((resolve, reject) => {
      claim.grant = () => {
        const { deadlineMs } = this.#limits();
        if (deadlineMs !== undefined) timer = setTimeout(revoke, deadlineMs).unref();
        resolve();
      };
      this.#waiting.add(claim);
      this.#grantNext();
      if (this.#waiting.size > this.#limits().maxWaiting && this.#waiting.delete(claim)) reject(new QueueFull());
    });
    const addRequests = (more: number): void => {
      claim.requests += more;
    };
    return { granted, addRequests, release };
  }

  #grantNext(): void {
    while (this.#holders.size < this.#limits().maxConcurrent) {
      const next = this.#mostRequested();
      if (!next) return;
      this.#waiting.delete(next);
      this.#holders.set(next.key, next);
      next.grant();
    }
  }

  #mostRequested(): Claim | undefined {
    const ready = [...this.#waiting].filter(({ key }) => !this.#holders.has(key));
    const sums = new Map<Claim['key'], number>();
    for (const { key, requests } of ready) sums.set(key, (sums.get(key) ?? 0) + requests);
    const most = Math.max(...sums.values());
    return ready.find(({ key }) => sums.get(key) === most);
  }
}

/** Runs `task` when the permit is granted, and always releases the permit afterwards. */
export async function withPermit<Result>(permit: Permit, task: () => Promise<Result>): Promise<Result> {
  try {
    await permit.granted;
    return await task();
  } finally {
    permit.release();
  }
}
