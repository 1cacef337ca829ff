const FLUSH_DELAY_MS = 200;
const MAX_QUEUED_ITEMS = 100_000;

/** Queues items and writes them in batches, one batch at a time, so that adding an item costs only an array push. */
export class BatchWriter<Item> {
  /** True if the last write failed. */
  isFailing = false;
  readonly #write: (items: Item[]) => Promise<void>;
  readonly #onError: (error: unknown) => void;
  readonly #queue: Item[] = [];
  #timer?: NodeJS.Timeout;
  #lastWrite = Promise.resolve();

  /** `onError` is called only for the first of several consecutive failures. */
  constructor(write: (items: Item[]) => Promise<void>, onError: (error: unknown) => void) {
    this.#write = write;
    this.#onError = onError;
  }

  add(item: Item): void {
    if (this.#queue.length < MAX_QUEUED_ITEMS) this.#queue.push(item);
    else this.#reportFailure(new Error('the disk is too slow, so entries are being dropped'));
    this.#timer ??= setTimeout(() => this.flush(), FLUSH_DELAY_MS).unref();
  }

  flush(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#lastWrite = this.#lastWrite.then(() => this.#writeQueued()).catch((error) => this.#reportFailure(error));
    return this.#lastWrite;
  }

  async #writeQueued(): Promise<void> {
    if (this.#queue.length === 0) return;
    await this.#write(this.#queue.splice(0));
    this.isFailing = false;
  }

  #reportFailure(error: unknown): void {
    if (this.isFailing) return;
    this.isFailing = true;
    this.#onError(error);
  }
}
