// Request collapsing: concurrent cache misses for one URL wait for a single origin fetch.

import { credentialsOf } from '../../base/http/credentials.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import type { Fetch } from '../../base/http/message.ts';
import { digest } from '../stores/store.ts';
import type { CacheLookup, CacheResult } from './cache-lookup.ts';
import type { HttpCacheContext } from './context.ts';
import { reloadKindOf } from './freshness.ts';
import { freshnessLifetimeOf } from './reuse.ts';
import { visitorFingerprintOf } from './variant-keys.ts';

/** How long requests wait for a response that is known to be shared. Their own would not come sooner. */
const MAX_WAIT_FOR_SHARED_MS = 5000;
const CLIENT_SPECIFIC_HEADERS = ['range', 'if-none-match', 'if-modified-since'];

/** Until a response is known to be shared, it may be another visitor's slow private page, or a long poll. */
function maxWaitFor(isShared: boolean | undefined, { settings }: HttpCacheContext): number {
  return Math.max(settings.maxCollapsedWaitMs, isShared ? MAX_WAIT_FOR_SHARED_MS : 0);
}

/** Whether this request can share a response with other requests for the same URL. */
function canCollapse({ request, stored, policy, isHitForPass }: CacheLookup): boolean {
  if (request.method !== 'GET' || reloadKindOf(request.headers) || isHitForPass) return false;
  return stored
    ? freshnessLifetimeOf(stored, policy) > 0
    : !CLIENT_SPECIFIC_HEADERS.some((name) => request.headers.has(name));
}

/** Fetches from the origin, unless another node is already fetching and stores a response that matches this request. */
async function fetchWithClusterLock(
  flightKey: string,
  lookup: CacheLookup,
  origin: Fetch,
  context: HttpCacheContext,
): Promise<CacheResult> {
  // The previous fetch for this key may have finished since the last cache lookup.
  const hit = await lookup.tryServeFromCache();
  if (hit) return hit;
  const { existing, release } = await context.stores.locks.acquire(flightKey, () => lookup.tryServeFromCache(), {
    timeoutMs: maxWaitFor(lookup.stored?.meta.isForAll, context),
    maxHolders: 1,
  });
  if (existing) return markCollapsed(existing, context);
  const result = lookup.forward(origin);
  result.then(({ whenStored }) => whenStored).then(release, release);
  return result;
}

function markCollapsed(hit: CacheResult, { counts }: HttpCacheContext): CacheResult {
  counts.collapsed++;
  return { ...hit, cacheStatus: 'fwd=miss; collapsed' };
}

/** Resolves when the response has been stored, is known not to be stored, or the wait has timed out. */
function waitUntilStored(result: Promise<CacheResult>, lookup: CacheLookup, context: HttpCacheContext): Promise<void> {
  return new Promise((resolve) => {
    let timer: NodeJS.Timeout | undefined;
    const limitWait = (isShared?: boolean): void => {
      clearTimeout(timer);
      timer = setTimeout(() => resolve(lookup.markHitForPass('uncacheable')), maxWaitFor(isShared, context)).unref();
    };
    const end = (): void => resolve(clearTimeout(timer));
    limitWait(lookup.stored?.meta.isForAll);
    const onHeaders = ({ whenStored, isShared }: CacheResult): Promise<void> | undefined => {
      if (isShared) limitWait(true);
      return whenStored;
    };
    result.then(onHeaders).then(end, end);
  });
}

/**
 * Makes the fetch identified by `flightKey` and returns its result. If another request is already making it, waits for
 * that fetch and returns undefined.
 */
async function fetchOrWait(
  flightKey: string,
  lookup: CacheLookup,
  origin: Fetch,
  context: HttpCacheContext,
): Promise<CacheResult | undefined> {
  let ownResult: Promise<CacheResult> | undefined;
  const flightEnded = context.singleFlight.run(flightKey, () => {
    ownResult = fetchWithClusterLock(flightKey, lookup, origin, context);
    return waitUntilStored(ownResult, lookup, context);
  });
  if (!ownResult) await flightEnded;
  return ownResult;
}

function requestFingerprintOf(headers: HeaderList): string {
  return digest(visitorFingerprintOf(headers), headers.get('accept') ?? '', headers.get('accept-encoding') ?? '');
}

/**
 * Requests wait for the first fetch. Those that cannot use its response then wait for a second fetch, shared
 * between requests with the same visitor and content negotiation headers.
 */
export async function fetchCollapsed(
  lookup: CacheLookup,
  origin: Fetch,
  context: HttpCacheContext,
): Promise<CacheResult> {
  const { headers } = lookup.request;
  // The key includes `CDN-Loop`, so that a request that loops back through another server does not wait for itself.
  const loop = headers.get('cdn-loop') ?? '';
  // A page or data is not expected to be shared with a visitor who has other credentials.
  const isPersonal = lookup.policy.isDynamic && !lookup.stored?.meta.isForAll;
  const flightKey = `flight ${lookup.variants.key} ${loop} ${isPersonal ? digest(...credentialsOf(headers)) : ''}`;
  for (const isFirst of [true, false]) {
    if (!canCollapse(lookup)) break;
    const ownResult = await fetchOrWait(
      isFirst ? flightKey : `${flightKey} ${requestFingerprintOf(headers)}`,
      lookup,
      origin,
      context,
    );
    if (ownResult) return ownResult;
    const hit = await lookup.tryServeFromCache();
    if (hit) return markCollapsed(hit, context);
  }
  return lookup.forward(origin);
}
