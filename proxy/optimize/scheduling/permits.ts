import { Skip } from '../resources/outcome.ts';

const MAX_GROUPS = 10_000;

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
  /** Groups, such as the images of different pages, take turns. */
  readonly group?: string;
  onOverdue?(): void;
}

interface Claim {
  readonly key: string | symbol;
  readonly group: string;
  requests: number;
  grant(): void;
  reject(): void;
}

/** Limits concurrent work. Within a group, the most requested work goes first, and among equals the earliest. */
export class PermitQueue {
  readonly #limits: () => PermitLimits;
  readonly #waiting = new Set<Claim>();
  readonly #holders = new Map<Claim['key'], Claim>();
  /** When each group was last granted a permit, for as long as anything waits. */
  readonly #lastTurns = new Map<string, number>();
  #turn = 0;

  constructor(limits: () => PermitLimits) {
    this.#limits = limits;
  }

  request({ key, requests = 1, group = '', onOverdue }: PermitRequest = {}): Permit {
    let timer: NodeJS.Timeout | undefined;
    const claim: Claim = { key: key ?? Symbol(), group, requests, grant() {}, reject() {} };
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
      claim.reject = () => reject(new QueueFull());
      this.#waiting.add(claim);
      this.#grantNext();
      if (this.#waiting.size > this.#limits().maxWaiting) this.#rejectFromLargestGroup();
    });
    const addRequests = (more: number): void => {
      claim.requests += more;
    };
    return { granted, addRequests, release };
  }

  #grantNext(): void {
    while (this.#holders.size < this.#limits().maxConcurrent) {
      const next = this.#nextClaim();
      if (!next) return;
      this.#waiting.delete(next);
      if (this.#waiting.size === 0 || this.#lastTurns.size >= MAX_GROUPS) this.#lastTurns.clear();
      else this.#lastTurns.set(next.group, ++this.#turn);
      this.#holders.set(next.key, next);
      next.grant();
    }
  }

  #rejectFromLargestGroup(): void {
    const sizes = new Map<string, number>();
    for (const { group } of this.#waiting) sizes.set(group, (sizes.get(group) ?? 0) + 1);
    const largest = Math.max(...sizes.values());
    const last = [...this.#waiting].findLast(({ group }) => sizes.get(group) === largest);
    if (last && this.#waiting.delete(last)) last.reject();
  }

  #nextClaim(): Claim | undefined {
    const free = [...this.#waiting].filter(({ key }) => !this.#holders.has(key));
    const lastTurnOf = ({ group }: Claim): number => this.#lastTurns.get(group) ?? 0;
    const earliest = Math.min(...new Set(free.map(lastTurnOf)));
    const ready = free.filter((claim) => lastTurnOf(claim) === earliest);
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
