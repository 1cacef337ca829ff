export const MAX_QUEUED_LOOKUPS = 1000;

type Resolver<Value> = (value: Value | undefined) => void;

/** Keeps one batch of lookups in flight. Lookups that arrive in the meantime are sent together as the next batch. */
export class LookupBatcher<Value> {
  readonly counts = { lookups: 0, batches: 0, dropped: 0 };
  readonly #lookUp: (keys: string[]) => Promise<(Value | null)[]>;
  #queue = new Map<string, Resolver<Value>[]>();
  #queued = 0;
  #isBusy = false;

  constructor(lookUp: (keys: string[]) => Promise<(Value | null)[]>) {
    this.#lookUp = lookUp;
  }

  /** A failed lookup counts as a miss. When the queue is full, a lookup misses immediately. */
  get(key: string): Promise<Value | undefined> {
    this.counts.lookups++;
    if (this.#queued >= MAX_QUEUED_LOOKUPS) {
      this.counts.dropped++;
      return Promise.resolve(undefined);
    }
    return new Promise((resolve) => {
      this.#queued++;
      this.#queue.set(key, [...(this.#queue.get(key) ?? []), resolve]);
      if (!this.#isBusy) this.#drain();
    });
  }

  async #drain(): Promise<void> {
    this.#isBusy = true;
    while (this.#queued > 0) {
      const batch = this.#queue;
      this.#queue = new Map();
      this.#queued = 0;
      this.counts.batches++;
      const values = await this.#lookUp([...batch.keys()]).catch(() => []);
      for (const [index, resolvers] of [...batch.values()].entries()) {
        for (const resolve of resolvers) resolve(values[index] ?? undefined);
      }
    }
    this.#isBusy = false;
  }
}
