// Fetching resources that may be on another origin than the page.

import type { ResourceFetcher, Visitor } from '../../../cache/fetch/resource-fetcher.ts';
import { explicitLifetimeOf, hasDirective } from '../../../cache/http/freshness.ts';
import type { FetchedResource } from '../../resources/assets.ts';
import { Skip } from '../../resources/outcome.ts';

const CROSS_ORIGIN_HEADERS = ['user-agent', 'accept-language'];

/** The visitor's credentials are for the page's origin, and are never sent to another. */
export async function fetchFromAnyOrigin(
  sources: ResourceFetcher,
  url: URL,
  visitor: Visitor,
): Promise<FetchedResource> {
  if (url.origin === visitor.site.origin) return sources.get(url, visitor);
  const headers = visitor.headers.clone().deleteWhere((key) => !CROSS_ORIGIN_HEADERS.includes(key));
  const site = { origin: url.origin, upstream: url.origin };
  return { ...(await sources.get(url, { ...visitor, site, headers })), isCrossOrigin: true };
}

/** A browser may send another origin cookies that Wax never sees, and get different content for them. */
export function assertSameForAllVisitors({ headers, isCrossOrigin }: FetchedResource): void {
  if (!isCrossOrigin) return;
  const isShared =
    hasDirective(headers, 'public') || headers.has('last-modified') || explicitLifetimeOf(headers, Date.now());
  if (!isShared) throw new Skip('its origin does not show it to be the same for every visitor');
  if (headers.tokens('cross-origin-resource-policy').some((policy) => policy.startsWith('same-'))) {
    throw new Skip('its origin keeps it from other origins');
  }
}
