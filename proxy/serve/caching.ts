// Connects serving to the HTTP cache: cached fetches, the `Cache-Status` header and PURGE requests.

import { CACHE_STATUS_NAME } from '../../shared/api/cache.ts';
import { createReply, type Fetch, type Reply } from '../base/http/message.ts';
import { matchesSecret } from '../base/secrets.ts';
import type { CacheResult } from '../cache/http/cache-lookup.ts';
import type { Plan } from '../plan/plan.ts';
import type { Services } from './services.ts';

/** Reports what the cache did: in `Cache-Status` (RFC 9211), or in stealth mode only to the access log. */
export function withCacheStatus(reply: Reply, state: string, plan: Plan, { cached }: Services): Reply {
  const member = `${CACHE_STATUS_NAME}; ${state}`;
  if (plan.visibility === 'open') reply.headers.add('Cache-Status', member);
  else cached(member);
  return reply;
}

/** Fetches from the origin, through the cache where the Plan allows. */
export function cachingFetch(plan: Plan, services: Services): Fetch {
  const { http, anonymousCopies, prefetches } = services.cache;
  const { isEnabled, policy } = plan.caching;
  return async (request) => {
    const fetch = async (): Promise<Pick<CacheResult, 'reply'> & Partial<CacheResult>> =>
      isEnabled ? http.fetch(request, policy, services.fetch) : { reply: await services.fetch(request) };
    const { reply, cacheStatus } = await (plan.arm === 'on'
      ? prefetches.serve(request, plan.request.client?.address, fetch)
      : fetch());
    if (!isEnabled) http.invalidate(request, reply, policy);
    await anonymousCopies.invalidate(request, reply, policy);
    return cacheStatus ? withCacheStatus(reply, cacheStatus, plan, services) : reply;
  };
}

export async function servePurge(
  { request: { headers, target }, url, caching }: Plan,
  { cache }: Services,
): Promise<Reply> {
  // A browser sends `Origin` with every PURGE request, and a web page must not be able to purge the cache.
  if (headers.has('origin')) return createReply(403, 'text/plain', 'Wax takes no PURGE from a web page.\n');
  const key = caching.purge?.key;
  if (key && !matchesSecret(/^Bearer (.+)$/i.exec(headers.get('authorization') ?? '')?.[1], key)) {
    return createReply(403, 'text/plain', 'PURGE needs "Authorization: Bearer" with the purgeKey.\n');
  }
  const isSite = target === '/*';
  if (!isSite && url.pathname.endsWith('*'))
    return createReply(400, 'text/plain', 'The one wildcard of PURGE is /*, for a whole site.\n');
  await cache.purge(isSite ? { scope: 'site', site: url.origin } : { scope: 'url', url: url.href });
  return createReply(200, 'text/plain', `Purged ${isSite ? url.host : url.href}\n`);
}
