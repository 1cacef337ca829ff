import { unescape as percentDecode } from 'node:querystring';
import type { MatchPattern } from '../../shared/rules/matching.ts';

/** The caching settings that apply to one URL. */
export interface CachePolicy {
  /** The cache partition: the page's host, unless `cacheFragment` makes several sites share one. */
  readonly fragment: string;
  /** Query parameters that are left out of the cache key. */
  readonly strippedParams: readonly MatchPattern[];
  /** The lifetime of a resource that states none. If unset, it is what a browser would assume. */
  readonly implicitTtlMs?: number;
  readonly forcedTtlMs: number;
  /** How often a fresh resource is revalidated in the background. 0 means never. */
  readonly recheckIntervalMs: number;
  /** Wax itself makes the request, and may store the response to a login for the visitor it was sent to. */
  readonly isWaxFetch?: boolean;
  /** Wax sends a visitor's credentials, so the response is stored for that visitor alone, even if it is `public`. */
  readonly isPrivateFetch?: boolean;
  /** Wax may store a response that is marked `private`, for the visitor it was sent to. */
  readonly storesPrivate?: boolean;
  /** The request is for a page or for data, which is likely to differ between visitors. */
  readonly isDynamic?: boolean;
}

export interface CachePolicySettings {
  readonly cacheFragment?: string;
  readonly implicitCacheTtlMs?: number;
  readonly forceCachingTtlMs: number;
  readonly resourceRecheckInterval: number;
}

export function createCachePolicy(
  host: string,
  settings: CachePolicySettings,
  rule: Partial<CachePolicySettings> = {},
): CachePolicy {
  return {
    fragment: rule.cacheFragment ?? settings.cacheFragment ?? host,
    strippedParams: [],
    implicitTtlMs: rule.implicitCacheTtlMs ?? settings.implicitCacheTtlMs,
    forcedTtlMs: rule.forceCachingTtlMs ?? settings.forceCachingTtlMs,
    recheckIntervalMs: (rule.resourceRecheckInterval ?? settings.resourceRecheckInterval) * 1000,
  };
}

/** Removes query parameters from a URL or request target. The remaining ones keep their bytes and their order. */
export function stripParams(url: string, params: readonly MatchPattern[]): string {
  const queryStart = url.indexOf('?');
  if (queryStart < 0 || params.length === 0) return url;
  const isKept = (pair: string): boolean => {
    const name = percentDecode(pair.split('=', 1)[0] ?? '');
    return !params.some((param) => (typeof param === 'string' ? param === name : name.search(param) >= 0));
  };
  const remaining = url
    .slice(queryStart + 1)
    .split('&')
    .filter(isKept);
  return url.slice(0, queryStart) + (remaining.length > 0 ? `?${remaining.join('&')}` : '');
}
