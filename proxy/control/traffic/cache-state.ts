import { CACHE_STATUS_NAME, parseCacheStatus } from '../../../shared/api/cache.ts';
import type { CacheState } from '../../../shared/api/dashboard.ts';

/** Reduces Wax's member of a `Cache-Status` header to the cache state that is logged and counted. */
export function cacheStateOf(cacheStatus: string | undefined): CacheState | undefined {
  const waxMember = cacheStatus?.slice(cacheStatus.lastIndexOf(`${CACHE_STATUS_NAME}; `)) ?? '';
  const outcome = parseCacheStatus(waxMember);
  if (!outcome) return undefined;
  if (waxMember.includes('; ttl=-') || waxMember.includes('stale-if-error')) return 'stale';
  if (outcome === 'hit') return 'hit';
  if (outcome === 'bypass' || outcome === 'method') return 'bypass';
  return waxMember.includes('; fwd-status=304') ? 'revalidated' : 'miss';
}
