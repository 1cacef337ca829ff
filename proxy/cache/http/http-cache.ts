// A shared HTTP cache (RFC 9111), used both for browsers' requests and for Wax's own fetches.

import { discardBody } from '../../base/http/body.ts';
import { CONNECTION_LOGIN } from '../../base/http/credentials.ts';
import { createReply, type Fetch, type OriginRequest, type Reply, urlOf } from '../../base/http/message.ts';
import { createLruMap } from '../../base/lru-map.ts';
import type { CachePolicy } from '../policy.ts';
import { runUnlessDone } from '../stores/locks.ts';
import { CacheLookup, type CacheResult } from './cache-lookup.ts';
import type { HttpCacheContext, HttpCacheDeps } from './context.ts';
import { explicitLifetimeOf, hasDirective } from './freshness.ts';
import { findInvalidatedTargets } from './invalidation.ts';
import { fetchCollapsed } from './request-collapsing.ts';
import type { StoredResponse } from './stored-response.ts';
import { VariantSet } from './variant-set.ts';

/** Preconditions that only the origin can evaluate (RFC 9111, section 4.3.2). */
const ORIGIN_ONLY_CONDITIONS = ['if-match', 'if-unmodified-since'];

export class HttpCache {
  readonly #context: HttpCacheContext;
  /** The earliest time of each response's next background revalidation, so that a failing origin is not flooded. */
  readonly #nextRevalidationAt = new WeakMap<StoredResponse['meta'], number>();

  constructor(deps: HttpCacheDeps) {
    this.#context = {
      ...deps,
      pendingWrites: new Map(),
      hitForPassUntil: createLruMap(),
      reloadedAt: createLruMap(),
      invalidatedAt: createLruMap(),
      recordings: new Set(),
      revalidateInBackground: (request, policy, stored) => this.#revalidateInBackground(request, policy, stored),
    };
  }

  async fetch(request: OriginRequest, policy: CachePolicy, origin: Fetch): Promise<CacheResult> {
    const { method, headers, body } = request;
    if (headers.has(CONNECTION_LOGIN)) {
      const reply = await origin(request);
      this.invalidate(request, reply, policy);
      return { reply, cacheStatus: 'fwd=bypass; detail=connection-login' };
    }
    if (method !== 'GET' && method !== 'HEAD') return this.#forwardWrite(request, policy, origin);
    if (body || hasDirective(headers, 'no-store') || ORIGIN_ONLY_CONDITIONS.some((name) => headers.has(name))) {
      return { reply: await origin(request), cacheStatus: 'fwd=bypass' };
    }

    const lookup = new CacheLookup(this.#context, request, policy);
    const hit = await lookup.tryServeFromCache();
    if (hit) return hit;
    if (!hasDirective(headers, 'only-if-cached')) return fetchCollapsed(lookup, origin, this.#context);
    return {
      reply: createReply(504, 'text/plain', 'Wax has no fresh copy of this.\n'),
      cacheStatus: 'detail=only-if-cached',
    };
  }

  /** Returns a stored response only if it can be used without contacting the origin. */
  peek(request: OriginRequest, policy: CachePolicy): Promise<CacheResult | undefined> {
    return new CacheLookup(this.#context, request, policy).tryServeFromCache();
  }

  /** Stores a buffered response that was fetched outside the cache, if it is cacheable. */
  async store(request: OriginRequest, policy: CachePolicy, reply: Reply, requestedAt: number): Promise<void> {
    await new CacheLookup(this.#context, request, policy).storeIfCacheable(reply, requestedAt, '').whenStored;
  }

  /** After a reload, the site's responses with a heuristic lifetime must be revalidated before they are used again. */
  recordReload({ fragment }: CachePolicy): void {
    this.#context.reloadedAt.set(fragment, this.#context.now());
  }

  /** Invalidates the URLs that a successful unsafe request may have changed. */
  invalidate(request: OriginRequest, reply: Reply, policy: CachePolicy): void {
    const { invalidatedAt, counts, now } = this.#context;
    const targets = findInvalidatedTargets(request, reply);
    if (targets.length > 0) counts.invalidations++;
    for (const target of targets) {
      const variants = new VariantSet(this.#context, { ...request, target }, policy);
      invalidatedAt.set(variants.key, now());
      variants.clear();
    }
  }

  async #forwardWrite(request: OriginRequest, policy: CachePolicy, origin: Fetch): Promise<CacheResult> {
    const requestedAt = this.#context.now();
    const reply = await origin(request);
    const cacheStatus = `fwd=method; fwd-status=${reply.status}`;
    this.invalidate(request, reply, policy);

    // A response to a POST can declare itself the URL's new representation (RFC 9110, section 9.3.3).
    const { href } = urlOf(request);
    const location = reply.headers.get('content-location');
    const isNewRepresentation =
      request.method === 'POST' &&
      reply.status === 200 &&
      location !== undefined &&
      URL.parse(location, href)?.href === href;
    if (!isNewRepresentation || !explicitLifetimeOf(reply.headers, requestedAt)) return { reply, cacheStatus };
    return new CacheLookup(this.#context, request, policy).storeIfCacheable(reply, requestedAt, cacheStatus);
  }

  #revalidateInBackground({ site, target, headers }: OriginRequest, policy: CachePolicy, stored: StoredResponse): void {
    const { stores, singleFlight, rateLimiter, settings, now } = this.#context;
    if (now() < (this.#nextRevalidationAt.get(stored.meta) ?? 0)) return;
    this.#nextRevalidationAt.set(stored.meta, Number.POSITIVE_INFINITY);

    const unconditional = headers.clone().delete('if-none-match', 'if-modified-since', 'cache-control');
    if (stored.meta.status !== 206) unconditional.delete('range', 'if-range');
    const lookup = new CacheLookup(this.#context, { method: 'GET', site, target, headers: unconditional }, policy);
    lookup.stored = stored;
    const revalidate = async (origin: Fetch): Promise<void> => {
      const { reply, whenStored } = await lookup.forward(origin);
      // The recording keeps the copy, so the body only has to flow.
      if (whenStored && !Buffer.isBuffer(reply.body)) reply.body.resume();
      await whenStored;
      discardBody(reply.body);
    };
    const isDone = async (): Promise<boolean> =>
      ((await lookup.variants.find())?.meta.checkedAt ?? 0) > stored.meta.checkedAt;
    const revalidation = runUnlessDone(stores.locks, `recheck ${lookup.variants.key}`, isDone, () =>
      rateLimiter.run(lookup.request, revalidate, { group: 'background' }),
    );
    singleFlight.track(
      revalidation.finally(() =>
        this.#nextRevalidationAt.set(stored.meta, now() + settings.failureCacheTtlMs.serverError),
      ),
    );
  }
}
