/** Tracks tasks in progress. Concurrent calls with the same key share a single run of the task. */
export class SingleFlight {
  readonly #inFlight = new Map<string, Promise<unknown>>();
  #nextId = 0;

  get pending(): number {
    return this.#inFlight.size;
  }

  run<Result>(key: string, task: () => Promise<Result>): Promise<Result> {
    const running = this.#inFlight.get(key);
    if (running) return running as Promise<Result>;
    const started = task().finally(() => this.#inFlight.delete(key));
    this.#inFlight.set(key, started);
    return started;
  }

  /** Tracks a background task that nothing awaits, so that `pending` and `idle` include it. */
  track(promise: Promise<unknown>): void {
    this.run(`background ${this.#nextId++}`, () => promise).catch(() => {});
  }

  /** Resolves when no task is in progress, including tasks that the current ones start later. */
  async idle(): Promise<void> {
    while (this.#inFlight.size > 0) {
      await Promise.allSettled(this.#inFlight.values());
      await new Promise(setImmediate);
    }
  }
}

/** Runs a limited number of tasks concurrently, first in, first out. */
export class ConcurrencyLimiter {
  readonly #waiting: (() => void)[] = [];
  #freeSlots: number;

  constructor(maxConcurrent: number) {
    this.#freeSlots = maxConcurrent;
  }

  get length(): number {
    return this.#waiting.length;
  }

  async run<Result>(task: () => Promise<Result>): Promise<Result> {
    if (this.#freeSlots > 0) this.#freeSlots--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#freeSlots++;
    }
  }
}
