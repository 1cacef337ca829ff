// The control API's cache routes, and the `Cache-Status` header.

/** What to purge: one URL, a site (a host such as `shop.example:8443`, or any URL on it), or everything. */
export type PurgeRequest =
  | { readonly scope: 'url'; readonly url: string }
  | { readonly scope: 'site'; readonly site: string }
  | { readonly scope: 'all' };

/** Counters since the proxy started, for clients' requests and Wax's own fetches together. */
export interface CacheCounts {
  /** Served without waiting for the origin. */
  readonly hits: number;
  readonly misses: number;
  /** The origin confirmed the cached response with a 304. */
  readonly revalidations: number;
  /** Stale responses, served during a background refresh or because the origin failed. */
  readonly fallbacks: number;
  /** Hits that waited for another request's fetch. */
  readonly collapsed: number;
  readonly inserts: number;
  /** Successful unsafe requests, such as a POST. Each invalidates the cache entries for its URL. */
  readonly invalidations: number;
  readonly purges: number;
  /** How often a 429 or 503 from an origin paused Wax's own fetches. */
  readonly backOffs: number;
  readonly instantPages: number;
}

export interface StoreUsage {
  readonly bytes: number;
  readonly maxBytes: number;
  readonly entries: number;
  /** Entries evicted to make room. */
  readonly evictions: number;
}

/** This node's use of Redis, since it started. */
export interface RedisUsage {
  readonly isUp: boolean;
  readonly outages: number;
  /** Replies from Redis that came too late for the request that needed them. */
  readonly timeouts: number;
  readonly lookups: number;
  /** The number of round trips for those lookups. */
  readonly batches: number;
  /** Lookups that were dropped because the queue was full. */
  readonly dropped: number;
  readonly locksTaken: number;
  /** How often this node waited for another that was doing the same work. */
  readonly locksAwaited: number;
}

export interface CacheStatistics extends CacheCounts {
  readonly memory: StoreUsage;
  readonly disk: StoreUsage;
  readonly redis?: RedisUsage;
}

/** The cache routes, with the type of each request and response body. */
export interface CacheRoutes {
  /** Cache counters, and the size of each store. */
  'GET cache': { request: undefined; response: CacheStatistics };
  /** Purges a URL, a site or everything. */
  'POST cache/purge': { request: PurgeRequest; response: PurgeRequest };
}

/** Wax's name in `Cache-Status` (RFC 9211). Wax's entry comes last, as in `Wax; hit; ttl=59` or `Wax; fwd=stale`. */
export const CACHE_STATUS_NAME = 'Wax';

/** `hit`, or why the request went to the origin: `miss`, `stale`, `request`, `method` or `bypass`. */
export function parseCacheStatus(cacheStatus: string | undefined): string | undefined {
  const [, hit, forwarded] =
    new RegExp(`(?:^|, )${CACHE_STATUS_NAME}; (?:(hit)|fwd=(\\w+))`).exec(cacheStatus ?? '') ?? [];
  return hit ?? forwarded;
}
