// One limit for the bytes of all the bodies that are in flight in a process.

export const NO_MEMORY = 'the bodies in flight have reached maxInFlightBytes';
/** A body up to this size costs no more than the buffers of the connection that would stream it. */
export const SMALL_BODY_BYTES = 64 * 1024;
const LARGE_BODY_BYTES = 1024 * 1024;
/** Large bodies may fill only this part of the budget, so that photos cannot crowd out pages and stylesheets. */
const LARGE_BODY_SHARE = 0.75;

/** Room for one body that is still arriving. */
export interface Reservation {
  /** Returns false if there is no room for a body of this size. */
  growTo(bytes: number): boolean;
  /** Exchanges the room for the complete body. */
  settle(body: Buffer): void;
}

/** What one request or job holds of the budget. All of it is returned when the last of its tasks has ended. */
export interface MemoryLease {
  /** Whether the budget has refused this lease anything. */
  readonly wasRefused: boolean;
  /** Keeps the lease until `task` has ended. Outside a task, nothing is granted. */
  during<Result>(task: () => Promise<Result>): Promise<Result>;
  reserve(): Reservation;
  /** Counts a body if there is room for it. One that several leases hold counts once. */
  tryRetain(body: Buffer): boolean;
  /** Counts a body that stays in memory whether or not there is room. */
  retain(body: Buffer): void;
}

export class MemoryBudget {
  readonly #maxBytes: () => number;
  /** How many leases hold each body. */
  readonly #holders = new Map<Buffer, number>();
  #usedBytes = 0;

  /** The limit is read at each use, so it can change. */
  constructor(maxBytes: () => number = () => Number.POSITIVE_INFINITY) {
    this.#maxBytes = maxBytes;
  }

  get usedBytes(): number {
    return this.#usedBytes;
  }

  /** Runs a task with a lease of its own. */
  run<Result>(task: (lease: MemoryLease) => Promise<Result>): Promise<Result> {
    const lease = this.lease();
    return lease.during(() => task(lease));
  }

  lease(): MemoryLease {
    const bodies = new Set<Buffer>();
    const reservations = new Set<{ bytes: number }>();
    let tasks = 0;
    const admits = (addedBytes: number, bodyBytes: number): boolean => {
      const limit = this.#maxBytes() * (bodyBytes > LARGE_BODY_BYTES ? LARGE_BODY_SHARE : 1);
      const hasRoom = tasks > 0 && this.#usedBytes + addedBytes <= limit;
      lease.wasRefused ||= !hasRoom;
      return hasRoom;
    };
    const cancel = (reservation: { bytes: number }): void => {
      this.#usedBytes -= reservation.bytes;
      reservation.bytes = 0;
      reservations.delete(reservation);
    };
    const lease = {
      wasRefused: false,
      during: async <Result>(task: () => Promise<Result>): Promise<Result> => {
        tasks++;
        try {
          return await task();
        } finally {
          if (--tasks === 0) {
            for (const reservation of reservations) cancel(reservation);
            for (const body of bodies) this.#count(body, -1);
            bodies.clear();
          }
        }
      },
      reserve: (): Reservation => {
        const reservation = { bytes: 0 };
        return {
          growTo: (bytes) => {
            if (bytes <= reservation.bytes) return true;
            if (!admits(bytes - reservation.bytes, bytes)) return false;
            this.#usedBytes += bytes - reservation.bytes;
            reservation.bytes = bytes;
            reservations.add(reservation);
            return true;
          },
          settle: (body) => {
            cancel(reservation);
            lease.retain(body);
          },
        };
      },
      tryRetain: (body: Buffer): boolean => {
        if (!this.#holders.has(body) && !admits(body.length, body.length)) return false;
        lease.retain(body);
        return true;
      },
      retain: (body: Buffer): void => {
        if (tasks === 0 || bodies.has(body)) return;
        bodies.add(body);
        this.#count(body, 1);
      },
    };
    return lease;
  }

  #count(body: Buffer, change: 1 | -1): void {
    const holders = (this.#holders.get(body) ?? 0) + change;
    if (holders === 0) this.#holders.delete(body);
    else this.#holders.set(body, holders);
    if (holders === (change === 1 ? 1 : 0)) this.#usedBytes += change * body.length;
  }
}
