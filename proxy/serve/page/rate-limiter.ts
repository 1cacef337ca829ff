const SECOND_MS = 1000;

/** A token bucket: allows a number of events each second, with a burst of the same size. */
export class RateLimiter {
  readonly #perSecond: number | undefined;
  readonly #now: () => number;
  #tokens = Number.POSITIVE_INFINITY;
  #since = 0;

  /** Without a rate, it allows everything. */
  constructor(perSecond: number | undefined, now: () => number) {
    this.#perSecond = perSecond;
    this.#now = now;
  }

  tryAcquire(): boolean {
    if (this.#perSecond === undefined) return true;
    const now = this.#now();
    const earned = (Math.max(0, now - this.#since) * this.#perSecond) / SECOND_MS;
    this.#since = now;
    this.#tokens = Math.min(this.#tokens + earned, Math.max(1, this.#perSecond));
    if (this.#tokens < 1) return false;
    this.#tokens--;
    return true;
  }
}
