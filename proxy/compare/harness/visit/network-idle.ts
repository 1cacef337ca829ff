// Watches a browser context's requests to detect when the network is idle.
import { setTimeout as sleep } from 'node:timers/promises';
import type { BrowserContext, Request } from 'playwright-core';

const POLL_MS = 20;
/** Resource types that stay open by design. */
const LONG_LIVED_TYPES = ['eventsource', 'websocket', 'media'];
const MIN_POLLING_REQUESTS = 3;

/** A URL without its query, which a polling page changes with each request. */
export function endpointOf(url: string): string {
  return url.split(/[?#]/, 1)[0] ?? url;
}

export class NetworkIdleWatcher {
  readonly #open = new Set<Request>();
  readonly #started: string[] = [];
  #lastEventAt = performance.now();

  /** Requests to `pollingEndpoints` are not waited for. */
  constructor(context: BrowserContext, pollingEndpoints: ReadonlySet<string>) {
    context.on('request', (request) => {
      const endpoint = endpointOf(request.url());
      if (
        LONG_LIVED_TYPES.includes(request.resourceType()) ||
        pollingEndpoints.has(endpoint) ||
        !endpoint.startsWith('http')
      )
        return;
      this.#open.add(request);
      this.#started.push(endpoint);
      this.resetIdleTimer();
    });
    const end = (request: Request): void => {
      if (this.#open.delete(request)) this.resetIdleTimer();
    };
    context.on('requestfinished', end).on('requestfailed', end);
  }

  get pending(): string[] {
    return [...new Set([...this.#open].map((request) => endpointOf(request.url())))];
  }

  /** Restarts the idle period. */
  resetIdleTimer(): void {
    this.#lastEventAt = performance.now();
  }

  /** Drops the open requests. A page that navigates away or closes does not always report the end of its requests. */
  dropOpenRequests(except?: Request): void {
    for (const request of this.#open) {
      if (request !== except) this.#open.delete(request);
    }
  }

  isIdleFor(idleMs: number): boolean {
    return this.#open.size === 0 && performance.now() - this.#lastEventAt >= idleMs;
  }

  /**
   * Returns undefined once the network is idle. After `limitMs`, returns the endpoints that keep it busy, which may be
   * none.
   */
  async waitForIdle(idleMs: number, limitMs: number): Promise<string[] | undefined> {
    const deadline = performance.now() + limitMs + idleMs;
    const from = this.#started.length;
    while (!this.isIdleFor(idleMs)) {
      if (performance.now() > deadline) return this.#findBusyEndpoints(this.#started.slice(from));
      await sleep(POLL_MS);
    }
    return undefined;
  }

  #findBusyEndpoints(started: readonly string[]): string[] {
    const counts = new Map<string, number>();
    for (const endpoint of started) counts.set(endpoint, (counts.get(endpoint) ?? 0) + 1);
    const polled = [...counts].filter(([, count]) => count >= MIN_POLLING_REQUESTS).map(([endpoint]) => endpoint);
    return [...new Set([...this.pending, ...polled])];
  }
}
