// The queue of Wax's own fetches for one origin. It limits their number and rate, and shares both between pages.

const WINDOW_SECONDS = 3;
const WINDOW_MS = WINDOW_SECONDS * 1000;
const MAX_WAITING = 2000;
/** The part of each limit that any group may use. The rest is kept for groups that have used little. */
const OPEN_SHARE = 0.75;
const SMALL_SHARE = 0.125;

/** Wax skipped a fetch to protect the origin or itself from overload. */
export class FetchDroppedError extends Error {}

export interface OriginLimits {
  readonly maxFetchesPerOrigin: number;
  readonly maxFetchesPerSecond: number;
}

/** Permission for one fetch. It counts towards the rate until it is three seconds old. */
export interface FetchSlot {
  readonly group?: string;
  /** What the per-URL limit counts. Set once the fetch is sure to start. */
  urlKey?: string;
  /** When the fetch started; then when its response arrived, the latest time at which the origin can have seen it. */
  at: number;
}

interface Waiter {
  resolve(slot: FetchSlot): void;
  reject(error: Error): void;
}

function countIn(slots: Set<FetchSlot>, group: string | undefined): number {
  let count = 0;
  for (const slot of slots) if (slot.group === group) count++;
  return count;
}

function hasRoom(slots: Set<FetchSlot>, limit: number, group: string | undefined): boolean {
  if (slots.size >= limit) return false;
  return slots.size < limit * OPEN_SHARE || group === undefined || countIn(slots, group) < limit * SMALL_SHARE;
}

export class OriginQueue {
  readonly #limits: OriginLimits;
  readonly #waiting = new Map<string | undefined, Waiter[]>();
  readonly #running = new Set<FetchSlot>();
  readonly #recent = new Set<FetchSlot>();
  #waitingCount = 0;
  #timer?: NodeJS.Timeout;

  constructor(limits: OriginLimits) {
    this.#limits = limits;
  }

  /** The group that has fetched least goes first. When the queue is full, the longest group loses its last fetch. */
  acquire(group: string | undefined): Promise<FetchSlot> {
    return new Promise((resolve, reject) => {
      const waiters = this.#waiting.get(group) ?? [];
      waiters.push({ resolve, reject });
      this.#waiting.set(group, waiters);
      if (++this.#waitingCount > MAX_WAITING) this.#dropFromLongest();
      if (waiters.length === 1) this.#grant();
    });
  }

  /** A slot that sent nothing to the origin does not count towards the rate. */
  release(slot: FetchSlot, wasUsed: boolean): void {
    this.#running.delete(slot);
    if (!wasUsed) this.#recent.delete(slot);
    this.#grant();
  }

  /** The time until fewer than `limit` fetches with this key fall within the last second. */
  delayForUrl(urlKey: string, limit: number): number {
    const times = [...this.#recent].filter((slot) => slot.urlKey === urlKey).map(({ at }) => at);
    const limiting = times.sort((a, b) => b - a)[limit - 1];
    return limiting === undefined ? 0 : Math.max(0, limiting + 1000 - performance.now());
  }

  #grant(): void {
    clearTimeout(this.#timer);
    const now = performance.now();
    for (const slot of this.#recent) if (now - slot.at >= WINDOW_MS) this.#recent.delete(slot);
    for (let next = this.#nextGroup(); next; next = this.#nextGroup()) {
      const slot = { group: next.group, at: now };
      this.#running.add(slot);
      this.#recent.add(slot);
      this.#take(next.group, 'shift')?.resolve(slot);
    }
    if (this.#waitingCount === 0 || this.#recent.size === 0) return;
    const oldest = [...this.#recent].reduce((earliest, { at }) => Math.min(earliest, at), now);
    this.#timer = setTimeout(() => this.#grant(), Math.ceil(oldest + WINDOW_MS - now));
  }

  #nextGroup(): { group?: string } | undefined {
    const { maxFetchesPerOrigin, maxFetchesPerSecond } = this.#limits;
    const ready = [...this.#waiting.keys()].filter(
      (group) =>
        hasRoom(this.#running, maxFetchesPerOrigin, group) &&
        hasRoom(this.#recent, maxFetchesPerSecond * WINDOW_SECONDS, group),
    );
    return ready.map((group) => ({ group, used: countIn(this.#recent, group) })).sort((a, b) => a.used - b.used)[0];
  }

  #dropFromLongest(): void {
    const [longest] = [...this.#waiting].reduce((a, b) => (b[1].length > a[1].length ? b : a));
    this.#take(longest, 'pop')?.reject(new FetchDroppedError('too many fetches are queued for this origin'));
  }

  #take(group: string | undefined, end: 'shift' | 'pop'): Waiter | undefined {
    const waiters = this.#waiting.get(group) ?? [];
    if (waiters.length === 1) this.#waiting.delete(group);
    this.#waitingCount--;
    return waiters[end]();
  }
}
