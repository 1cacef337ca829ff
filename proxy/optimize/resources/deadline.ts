import { Skip } from './outcome.ts';

export class DeadlineExceeded extends Skip {}

/** Rejects after `ms`, while `work` continues. Work that has already finished is in time even when `ms` is 0. */
export function withDeadline<Result>(ms: number, work: Promise<Result>): Promise<Result> {
  if (ms === Number.POSITIVE_INFINITY) return work;
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(new DeadlineExceeded('it was not ready within rewriteDeadlineMs'));
    const timer = setTimeout(giveUp, Math.max(0, ms));
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** A page's rewrite deadline. It counts the time for which Wax delays the page, not the time that the origin takes. */
export class Deadline {
  #remainingMs: number;
  #since = 0;

  constructor(ms: number) {
    this.#remainingMs = ms;
  }

  async charge(work: () => Promise<unknown>): Promise<void> {
    this.#since = performance.now();
    await work();
    this.#remainingMs -= performance.now() - this.#since;
  }

  wait<Result>(work: Promise<Result>): Promise<Result> {
    return withDeadline(this.#remainingMs - (performance.now() - this.#since), work);
  }
}
