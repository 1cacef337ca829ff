import { LRUCache } from 'lru-cache';
import type { ResourceKind } from '../../../shared/api/control.ts';
import type { NameValuePair } from '../../../shared/filters/request-options.ts';
import { kindOfPath } from './resource-kind.ts';
import type { WaxParams } from './wax-params.ts';

/** The page that a request belongs to, with Wax's parameters from that page's query. */
export interface ReferringPage {
  readonly url?: URL;
  readonly query: readonly NameValuePair[];
}

const UNKNOWN_PAGE: ReferringPage = { query: [] };

/**
 * Finds a resource's page from its `Referer`. The referrer of a stylesheet's images is the stylesheet, so the page of
 * each stylesheet is remembered.
 */
export class ReferrerChain {
  readonly #pageByStylesheet = new LRUCache<string, ReferringPage>({ max: 2000, ttl: 60_000 });

  findPage(
    { request, referrerQuery, query }: WaxParams,
    url: URL,
    kind: ResourceKind,
    referrer: URL | undefined,
  ): ReferringPage {
    if (kind === 'page') return { url, query: [] };
    // A cross-origin `Referer` has no path, so it does not identify the page.
    if (referrer?.origin !== url.origin) return UNKNOWN_PAGE;

    const { headers } = request;
    const client = `${headers.get('user-agent')} ${headers.get('x-forwarded-for')} ${headers.get('cookie')}`;
    const stylesheetKey = (stylesheet: URL, waxQuery: readonly NameValuePair[]): string =>
      `${stylesheet.href} ${waxQuery.join()} ${client}`;
    const direct = kindOfPath(referrer.pathname) ? UNKNOWN_PAGE : { url: referrer, query: referrerQuery };
    const page = this.#pageByStylesheet.get(stylesheetKey(referrer, referrerQuery)) ?? direct;
    if (kind === 'style') this.#pageByStylesheet.set(stylesheetKey(url, query), page);
    return page;
  }
}
