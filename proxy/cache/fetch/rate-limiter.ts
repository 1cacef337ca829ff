// Rate-limits Wax's own fetches, so that they do not overload an origin. Some hosts ban a client after 4 requests for
// one URL in a second, or 150 requests in 3 seconds.
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { ConcurrencyLimiter } from '../../base/concurrency.ts';
import type { Fetch, OriginRequest, Reply } from '../../base/http/message.ts';
import { findMappedFile } from '../../origin/mapping/load-from-file.ts';
import type { Settings } from '../../settings/schema.ts';
import { parseHttpDate } from '../http/dates.ts';

const ORIGIN_WINDOW_SECONDS = 3;
const MAX_WAITING = 2000;
const MAX_ORIGINS = 1000;
const INITIAL_BACKOFF_MS = 1000;
const MAX_BACKOFF_MS = 5 * 60_000;

/** Wax skipped a fetch to protect the origin or itself from overload. */
export class FetchDroppedError extends Error {}

interface RecentFetch {
  readonly target: string;
  /** When the fetch started; then when its response arrived, the latest time at which the origin can have seen it. */
  at: number;
}

interface HostState {
  readonly queue: ConcurrencyLimiter;
  recentFetches: RecentFetch[];
  waiting: number;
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

/** The time until fewer than `limit` of the fetches fall within the last `windowMs`. */
function delayUntilUnderLimit(recentFetches: readonly RecentFetch[], limit: number, windowMs: number): number {
  if (recentFetches.length < limit) return 0;
  const latest = recentFetches.map(({ at }) => at).sort((a, b) => b - a);
  return Math.max(0, (latest[limit - 1] ?? 0) + windowMs - performance.now());
}

export class FetchRateLimiter {
  readonly #deps: FetchRateLimiterDeps;
  readonly #hosts = new LRUCache<string, HostState>({ max: MAX_ORIGINS });

  constructor(deps: FetchRateLimiterDeps) {
    this.#deps = deps;
  }

  /**
   * Runs a task that makes one fetch and reads its body, as soon as the limits allow. Rejects with FetchDroppedError if
   * they never do.
   */
  async run<Result>({ site, target }: FetchTarget, task: (fetch: Fetch) => Promise<Result>): Promise<Result> {
    const { maxFetchesPerSecond, maxFetchesPerUrlPerSecond, fetchTimeoutMs } = this.#deps.settings;
    if (await findMappedFile(this.#deps.settings, { site, target })) return this.#runWithTimeout(task, () => {});

    const host = this.#stateOf(site.upstream);
    const urlDelayMs = (): number =>
      delayUntilUnderLimit(
        host.recentFetches.filter((recentFetch) => recentFetch.target === target),
        maxFetchesPerUrlPerSecond,
        1000,
      );
    const hostDelayMs = (): number =>
      delayUntilUnderLimit(
        host.recentFetches,
        maxFetchesPerSecond * ORIGIN_WINDOW_SECONDS,
        ORIGIN_WINDOW_SECONDS * 1000,
      );
    const deadline = performance.now() + fetchTimeoutMs;
    const tryRun = async (): Promise<{ result: Result } | undefined> => {
      while (hostDelayMs() > 0) await sleep(hostDelayMs());
      this.#throwIfBackingOff(host);
      if (urlDelayMs() > 0) return undefined;
      const recentFetch = { target, at: performance.now() };
      host.recentFetches = [
        ...host.recentFetches.filter(({ at }) => recentFetch.at - at < ORIGIN_WINDOW_SECONDS * 1000),
        recentFetch,
      ];
      return { result: await this.#runWithTimeout(task, (reply) => this.#recordResponse(host, recentFetch, reply)) };
    };

    this.#throwIfBackingOff(host);
    host.waiting++;
    try {
      // A fetch that is delayed by the per-URL limit waits outside the queue, so that it does not block other URLs.
      while (host.waiting <= MAX_WAITING && performance.now() < deadline) {
        const attempt = await host.queue.run(tryRun);
        if (attempt) return attempt.result;
        await sleep(urlDelayMs());
      }
      throw new FetchDroppedError('too many fetches are queued for this origin');
    } finally {
      host.waiting--;
    }
  }

  #stateOf(upstream: string): HostState {
    const queue = new ConcurrencyLimiter(this.#deps.settings.maxFetchesPerOrigin);
    const host = this.#hosts.get(upstream) ?? { queue, recentFetches: [], waiting: 0, backoffCount: 0, pausedUntil: 0 };
    this.#hosts.set(upstream, host);
    return host;
  }

  #throwIfBackingOff({ pausedUntil }: HostState): void {
    const seconds = Math.ceil((pausedUntil - this.#deps.now()) / 1000);
    if (seconds > 0) throw new FetchDroppedError(`the origin is busy, so Wax fetches nothing from it for ${seconds} s`);
  }

  #recordResponse(host: HostState, recentFetch: RecentFetch, { status, headers }: Reply): void {
    const now = this.#deps.now();
    recentFetch.at = performance.now();
    const isPaused = now < host.pausedUntil;
    if (status !== 429 && status !== 503) {
      if (!isPaused) host.backoffCount = 0;
      return;
    }
    // Concurrent fetches are all rejected at about the same time. Count that as one back-off.
    if (!isPaused) {
      host.backoffCount++;
      this.#deps.onBackOff();
    }
    const retryAfter = headers.get('retry-after') ?? '';
    const retryAfterMs = /^\d+$/.test(retryAfter)
      ? Number(retryAfter) * 1000
      : (parseHttpDate(retryAfter) ?? now) - now;
    const backoffMs = Math.min(
      MAX_BACKOFF_MS,
      Math.max(retryAfterMs, INITIAL_BACKOFF_MS * 2 ** (host.backoffCount - 1)),
    );
    host.pausedUntil = Math.max(host.pausedUntil, now + backoffMs);
  }

  async #runWithTimeout<Result>(
    task: (fetch: Fetch) => Promise<Result>,
    onResponse: (reply: Reply) => void,
  ): Promise<Result> {
    const controller = new AbortController();
    const { signal } = controller;
    const timer = setTimeout(() => controller.abort(), this.#deps.settings.fetchTimeoutMs);
    const onAbort = (cancel: () => void): void =>
      signal.aborted ? cancel() : signal.addEventListener('abort', cancel);
    try {
      return await task(async (request) => {
        const reply = await this.#deps.fetch({ ...request, onAbort });
        onResponse(reply);
        return reply;
      });
    } catch (error) {
      throw signal.aborted ? new Error('it took longer than fetchTimeoutMs') : error;
    } finally {
      clearTimeout(timer);
    }
  }
}
