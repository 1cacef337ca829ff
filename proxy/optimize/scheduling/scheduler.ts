import { type Permit, PermitQueue, type PermitRequest } from './permits.ts';

/** Decides when expensive work may start: within this process, or through a controller for all nodes. */
export interface Scheduler {
  /** The most requested goes first, and only one holder at a time works on a key. */
  rewrite(key: string, requests: number): Permit;
  /** First come, first served. */
  expensiveOperation(): Permit;
}

export interface SchedulerSettings {
  readonly maxRewritesAtOnce: number;
  readonly maxExpensiveOperationsAtOnce: number;
  readonly maxWaitingRewrites: number;
  readonly permitDeadlineMs: number;
}

export class LocalScheduler implements Scheduler {
  readonly #rewrites: PermitQueue;
  readonly #operations: PermitQueue;

  /** The settings are read at each use, so they can change. */
  constructor(settings: () => SchedulerSettings) {
    const limitedBy = (name: keyof SchedulerSettings): PermitQueue =>
      new PermitQueue(() => {
        const { [name]: maxConcurrent, maxWaitingRewrites, permitDeadlineMs } = settings();
        return { maxConcurrent, maxWaiting: maxWaitingRewrites, deadlineMs: permitDeadlineMs };
      });
    this.#rewrites = limitedBy('maxRewritesAtOnce');
    this.#operations = limitedBy('maxExpensiveOperationsAtOnce');
  }

  rewrite(key: string, requests: number, onOverdue?: PermitRequest['onOverdue']): Permit {
    return this.#rewrites.request({ key, requests, onOverdue });
  }

  expensiveOperation(onOverdue?: PermitRequest['onOverdue']): Permit {
    return this.#operations.request({ onOverdue });
  }
}
