// Emulates origin latency for responses from Wax's cache. That cache is on this machine, so it would make the optimized
// page look faster than it is. Each such response is delayed by the origin's recorded latency for the same resource.
import { setTimeout as sleep } from 'node:timers/promises';
import { type OriginRequest, type Reply, type Request, urlOf } from '../../../base/http/message.ts';
import type { VersionedUrls } from '../../../optimize/index.ts';
import { longUrl, VERSION_PARAMETER, withVersionInQuery } from '../../../optimize/index.ts';
import { extractParameters, findLastValue } from '../../../plan/request/wax-params.ts';

function findUrlsInSpec(spec: unknown): string[] {
  if (typeof spec === 'string') return /^(?:\/|https?:\/\/)/.test(spec) ? [spec] : [];
  return typeof spec === 'object' && spec ? Object.values(spec).flatMap(findUrlsInSpec) : [];
}

/** The origin URLs behind a request: its own URL, or those of the resources that it was generated from. */
export function findOriginalUrls({ site, target }: Request, versions: Pick<VersionedUrls, 'parseToken'>): string[] {
  const { rest, extracted } = extractParameters(withVersionInQuery(target));
  const token = findLastValue(extracted, VERSION_PARAMETER);
  const version = token === undefined ? undefined : versions.parseToken(token);
  const originalUrl = version?.mapping ? new URL(version.mapping.home) : urlOf({ site, target: rest });
  const sourceUrls = version?.payload.members ?? findUrlsInSpec(version?.payload.made?.spec);
  return sourceUrls.length > 0
    ? sourceUrls.map((sourceUrl) => longUrl(sourceUrl, originalUrl.origin).href)
    : [originalUrl.href];
}

export class LatencyEmulator {
  readonly #latencyOf: (url: string) => number;
  readonly #pause: (ms: number) => Promise<unknown>;
  readonly #fetchCounts = new Map<string, number>();

  constructor(latencyOf: (url: string) => number, pause: (ms: number) => Promise<unknown> = sleep) {
    this.#pause = pause;
    this.#latencyOf = latencyOf;
  }

  countFetch(request: OriginRequest): void {
    const { href } = urlOf(request);
    this.#fetchCounts.set(href, (this.#fetchCounts.get(href) ?? 0) + 1);
  }

  /**
   * A resource that Wax fetches while serving the request has already incurred its latency. A bundle is delayed by the
   * latency of its slowest member.
   */
  async serveWithLatency(originalUrls: readonly string[], serve: () => Promise<Reply>): Promise<Reply> {
    const countsBefore = originalUrls.map((url) => this.#fetchCounts.get(url));
    const reply = await serve();
    const notFetched = originalUrls.filter((url, index) => this.#fetchCounts.get(url) === countsBefore[index]);
    const delayMs = Math.max(0, ...notFetched.map(this.#latencyOf));
    if (delayMs >= 1) await this.#pause(delayMs);
    return reply;
  }
}
