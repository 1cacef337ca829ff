// Decides whether a stored response may be used for a request (RFC 9111, sections 4.2 and 5.2.1; RFC 5861).

import { HeaderList } from '../../base/http/headers.ts';
import type { CachePolicy } from '../policy.ts';
import { cacheControlOf, directiveMsOf } from './cache-control.ts';
import { computeHeuristicLifetime } from './cacheability.ts';
import { reloadKindOf } from './freshness.ts';
import type { StoredResponse } from './stored-response.ts';

const MAX_STALE_WHILE_UNREACHABLE_MS = 24 * 60 * 60_000;

export interface ReuseDecision {
  /** The remaining freshness lifetime. Negative once the response is stale. */
  readonly ttlMs: number;
  /** The response can be served without waiting for the origin. */
  readonly canServe: boolean;
  readonly shouldRevalidateInBackground: boolean;
  readonly canServeOnError: boolean;
  readonly canServeIfUnreachable: boolean;
}

export function freshnessLifetimeOf({ meta }: StoredResponse, policy: CachePolicy): number {
  // The response may have been stored under settings that assumed a longer lifetime.
  const head = meta.isGuessed && {
    status: meta.status === 206 ? 200 : meta.status,
    headers: HeaderList.fromRaw(meta.headers),
  };
  const storedLifetimeMs = head
    ? Math.min(meta.lifetimeMs, computeHeuristicLifetime(head, meta, policy, meta.checkedAt))
    : meta.lifetimeMs;
  return Math.max(storedLifetimeMs, meta.status === 200 || meta.status === 206 ? policy.forcedTtlMs : 0);
}

/**
 * `reloadedAt` is when a page of the site was last reloaded. After a reload, a heuristic lifetime must not hide an
 * edit.
 */
export function decideReuse(
  stored: StoredResponse,
  request: HeaderList,
  policy: CachePolicy,
  now: number,
  reloadedAt = -1,
): ReuseDecision {
  const { meta } = stored;
  const requestDirectives = cacheControlOf(request);
  const ageMs = Math.max(0, now - meta.bornAt);
  const lifetimeMs = freshnessLifetimeOf(stored, policy);
  const ttlMs = lifetimeMs - ageMs;
  const mustRevalidate = reloadKindOf(request) !== undefined || (meta.isGuessed && meta.checkedAt <= reloadedAt);
  const isAcceptable = !mustRevalidate && ageMs <= (directiveMsOf(requestDirectives, 'max-age') ?? ageMs);

  const isStaleWithin = (graceMs = 0): boolean => meta.mayBeStale && graceMs > 0 && -ttlMs <= graceMs;
  const maxStaleMs =
    requestDirectives.get('max-stale') === ''
      ? Number.POSITIVE_INFINITY
      : directiveMsOf(requestDirectives, 'max-stale');
  const isStaleWhileRevalidate =
    ttlMs <= 0 && !requestDirectives.has('max-age') && isStaleWithin(meta.whileRevalidatingMs);
  const minFreshMs = directiveMsOf(requestDirectives, 'min-fresh');
  const isRecheckDue =
    meta.isFile &&
    !meta.isImmutable &&
    policy.recheckIntervalMs > 0 &&
    now - meta.checkedAt >= policy.recheckIntervalMs;
  return {
    ttlMs,
    canServe:
      isAcceptable &&
      (minFreshMs ? ttlMs >= minFreshMs : ttlMs > 0 || isStaleWhileRevalidate || isStaleWithin(maxStaleMs)),
    shouldRevalidateInBackground: isStaleWhileRevalidate || isRecheckDue,
    canServeOnError: isStaleWithin(meta.ifErrorMs) || isStaleWithin(directiveMsOf(requestDirectives, 'stale-if-error')),
    canServeIfUnreachable:
      !meta.isPage && !mustRevalidate && lifetimeMs > 0 && isStaleWithin(MAX_STALE_WHILE_UNREACHABLE_MS),
  };
}
