import type { LRUCache } from 'lru-cache';
import type { CacheCounts } from '../../../shared/api/cache.ts';
import type { OriginRequest } from '../../base/http/message.ts';
import type { Settings } from '../../settings/schema.ts';
import type { FetchRateLimiter } from '../fetch/rate-limiter.ts';
import type { CachePolicy } from '../policy.ts';
import type { StoredResponse } from './stored-response.ts';
import type { VariantSetDeps } from './variant-set.ts';

export type CacheCounters = { -readonly [Name in keyof CacheCounts]: number };

export interface HttpCacheDeps extends Omit<VariantSetDeps, 'pendingWrites'> {
  readonly settings: Settings;
  readonly rateLimiter: FetchRateLimiter;
  readonly counts: CacheCounters;
  readonly now: () => number;
}

/** The state that all lookups in one cache share. */
export interface HttpCacheContext extends HttpCacheDeps, VariantSetDeps {
  /**
   * Until when each URL is treated as uncacheable ("hit-for-pass"): its requests are not collapsed, and skip the disk.
   */
  readonly hitForPassUntil: LRUCache<string, number>;
  /** When a page was last reloaded, by cache fragment. */
  readonly reloadedAt: LRUCache<string, number>;
  /** When an unsafe request last invalidated a URL, by cache key. */
  readonly invalidatedAt: LRUCache<string, number>;
  /** The lookups that are currently buffering a response body in order to store it. */
  readonly recordings: Set<object>;
  revalidateInBackground(request: OriginRequest, policy: CachePolicy, stored: StoredResponse): void;
}
