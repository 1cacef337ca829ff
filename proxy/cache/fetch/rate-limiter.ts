// Rate-limits Wax's own fetches, so that they do not overload an origin. Some hosts ban a client after 4 requests for
// one URL in a second, or 150 requests in 3 seconds.

import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import type { Fetch, OriginRequest, Reply } from '../../base/http/message.ts';
import { findMappedFile } from '../../origin/mapping/load-from-file.ts';
import type { Settings } from '../../settings/schema.ts';
import { parseHttpDate } from '../http/dates.ts';
import { FetchDroppedError, type FetchSlot, OriginQueue } from './origin-queue.ts';

const MAX_ORIGINS = 1000;
const INITIAL_BACKOFF_MS = 1000;
const MAX_BACKOFF_MS = 5 * 60_000;

export interface FetchOptions {
  /** Fetches of one group, such as one visitor's view of a page, share a fair part of the origin's limits. */
  readonly group?: string;
  /** The per-URL limit counts each visitor apart, so that none waits for another's revalidations. */
  readonly visitorId?: string;
  /** While a browser waits for the response, `fetchTimeoutMs` does not end the fetch. */
  readonly isAwaited?: () => boolean;
}

interface OriginState {
  readonly queue: OriginQueue;
  backoffCount: number;
  pausedUntil: number;
}

type FetchTarget = Pick<OriginRequest, 'site' | 'target'>;

export interface FetchRateLimiterDeps {
  readonly fetch: Fetch;
  readonly settings: Settings;
  readonly now: () => number;
  readonly onBackOff: () => void;
}

export class FetchRateLimiter {
  readonly #deps: FetchRateLimiterDeps;
  readonly #origins = new LRUCache<string, OriginState>({ max: MAX_ORIGINS });

  constructor(deps: FetchRateLimiterDeps) {
    this.#deps = deps;
  }

  /**
   * Runs a task that makes one fetch and reads its body, as soon as the limits allow. Rejects with FetchDroppedError if
   * they never do.
   */
  async run<Result>(
    { site, target }: FetchTarget,
    task: (fetch: Fetch) => Promise<Result>,
    { group, visitorId = '', isAwaited }: FetchOptions = {},
  ): Promise<Result> {
    const { settings, fetch } = this.#deps;
    if (await findMappedFile(settings, { site, target })) return this.#runWithTimeout(task, fetch);

    const state = this.#stateOf(site.upstream);
    const urlKey = `${visitorId} ${target}`;
    const deadline = performance.now() + settings.fetchTimeoutMs;
    this.#throwIfBackingOff(state);
    while (performance.now() < deadline) {
      const slot = await state.queue.acquire(group);
      const delayMs = state.queue.delayForUrl(urlKey, settings.maxFetchesPerUrlPerSecond);
      let wasUsed = false;
      const countedFetch: Fetch = async (request) => {
        wasUsed = true;
        slot.at = performance.now();
        const reply = await fetch(request);
        this.#recordResponse(state, slot, reply);
        return reply;
      };
      try {
        this.#throwIfBackingOff(state);
        if (delayMs === 0) {
          slot.urlKey = urlKey;
          return await this.#runWithTimeout(task, countedFetch, isAwaited);
        }
      } finally {
        state.queue.release(slot, wasUsed);
      }
      // A fetch that is delayed by the per-URL limit waits outside the queue, so that it does not block other URLs.
      await sleep(delayMs);
    }
    throw new FetchDroppedError('too many fetches are queued for this origin');
  }

  #stateOf(upstream: string): OriginState {
    const state = this.#origins.get(upstream) ?? {
      queue: new OriginQueue(this.#deps.settings),
      backoffCount: 0,
      pausedUntil: 0,
    };
    this.#origins.set(upstream, state);
    return state;
  }

  #throwIfBackingOff({ pausedUntil }: OriginState): void {
    const seconds = Math.ceil((pausedUntil - this.#deps.now()) / 1000);
    if (seconds > 0) throw new FetchDroppedError(`the origin is busy, so Wax fetches nothing from it for ${seconds} s`);
  }

  #recordResponse(state: OriginState, slot: FetchSlot, { status, headers }: Reply): void {
    const now = this.#deps.now();
    slot.at = performance.now();
    const isPaused = now < state.pausedUntil;
    if (status !== 429 && status !== 503) {
      if (!isPaused) state.backoffCount = 0;
      return;
    }
    // Concurrent fetches are all rejected at about the same time. Count that as one back-off.
    if (!isPaused) {
      state.backoffCount++;
      this.#deps.onBackOff();
    }
    const retryAfter = headers.get('retry-after') ?? '';
    const retryAfterMs = /^\d+$/.test(retryAfter)
      ? Number(retryAfter) * 1000
      : (parseHttpDate(retryAfter) ?? now) - now;
    const backoffMs = Math.min(
      MAX_BACKOFF_MS,
      Math.max(retryAfterMs, INITIAL_BACKOFF_MS * 2 ** (state.backoffCount - 1)),
    );
    state.pausedUntil = Math.max(state.pausedUntil, now + backoffMs);
  }

  async #runWithTimeout<Result>(
    task: (fetch: Fetch) => Promise<Result>,
    fetch: Fetch,
    isAwaited?: () => boolean,
  ): Promise<Result> {
    const controller = new AbortController();
    const { signal } = controller;
    const timer: NodeJS.Timeout = setTimeout(
      () => (isAwaited?.() ? timer.refresh() : controller.abort()),
      this.#deps.settings.fetchTimeoutMs,
    );
    const onAbort = (cancel: () => void): void =>
      signal.aborted ? cancel() : signal.addEventListener('abort', cancel);
    try {
      return await task((request) => fetch({ ...request, onAbort }));
    } catch (error) {
      throw signal.aborted ? new Error('it took longer than fetchTimeoutMs') : error;
    } finally {
      clearTimeout(timer);
    }
  }
}
