// Builds the request that Wax sends for a resource, as the visitor's browser would send it.

import type { ResourceKind } from '../../../shared/api/control.ts';
import { matchesHost } from '../../../shared/rules/wildcard.ts';
import { portOf } from '../../base/http/addresses.ts';
import { cookiesOf } from '../../base/http/cookies.ts';
import { CONFIGURED_LOGINS, isCustomHeader } from '../../base/http/credentials.ts';
import { HeaderList } from '../../base/http/headers.ts';
import { type OriginRequest, type Site, targetOf } from '../../base/http/message.ts';
import type { MemoryLease } from '../../base/memory-budget.ts';
import type { Settings } from '../../settings/schema.ts';
import type { ReloadKind } from '../http/freshness.ts';
import { CLIENT_TRAIT_HEADERS } from '../http/variant-keys.ts';
import type { CachePolicy } from '../policy.ts';
import { digest } from '../stores/store.ts';

/** Custom headers that describe the page's own request, and would be false for a resource. */
const ABOUT_ONE_REQUEST =
  /^content-|^x-http-method|^x-(?:envoy-)?(?:original|rewrite|forwarded)-(?:ur[il]|path|method)$/;
const SAME_IN_EVERY_REQUEST = ['x-forwarded-proto', 'x-forwarded-port', CONFIGURED_LOGINS];

/** The visitor on whose behalf Wax fetches. */
export interface Visitor {
  readonly site: Site;
  /** The headers of the visitor's own request. */
  readonly headers: HeaderList;
  readonly address?: string;
  /** The URL of the page that needs the resource. */
  readonly referrer?: string;
  /** What the page will load the resource as. */
  readonly destination?: ResourceKind;
  /** The memory lease that the fetched bodies count towards, until the request and its fetches have ended. */
  readonly memory?: MemoryLease;
  /** On a hard reload, no stored response is used without contacting the origin. */
  readonly reload?: ReloadKind;
  /** Returns the cache policy that the rules give a resource of the visitor's page. */
  readonly policyOf?: (url: URL) => CachePolicy;
}

function identifiesVisitor(key: string): boolean {
  return (
    key === 'cookie' || CLIENT_TRAIT_HEADERS.includes(key) || (isCustomHeader(key) && !ABOUT_ONE_REQUEST.test(key))
  );
}

/** The same for a page's request and for those of its resources, and different for any other visitor's. */
export function visitorIdOf(headers: HeaderList, address = ''): string {
  const lines = headers
    .pairs()
    .map(([name, value]) => [name.toLowerCase(), value] as const)
    .filter(([key]) => key !== 'cookie' && identifiesVisitor(key))
    .map((pair) => pair.join(': '));
  return digest(address, ...lines.sort(), '', ...cookiesOf(headers).toSorted());
}

/** The same visitor without cookies, logins or other custom headers. */
export function toAnonymous(visitor: Visitor): Visitor {
  const headers = visitor.headers.clone().deleteWhere((key) => key === 'cookie' || isCustomHeader(key));
  return { ...visitor, headers: headers.delete(CONFIGURED_LOGINS, ...visitor.headers.tokens(CONFIGURED_LOGINS)) };
}

export function configuredHeadersFor(url: URL, { customFetchHeader }: Settings): Settings['customFetchHeader'] {
  return customFetchHeader.filter(({ host }) => !host || matchesHost(host, url.hostname, portOf(url)));
}

export function buildRequest(url: URL, visitor: Visitor, settings: Settings): OriginRequest {
  const { referrer, destination } = visitor;
  const headers = HeaderList.of({
    Host: url.host,
    Accept: destination === 'style' ? 'text/css,*/*;q=0.1' : '*/*',
    'Accept-Encoding': 'gzip, br',
    Referer: referrer?.startsWith(`${url.origin}/`) ? referrer : `${url.origin}/`,
    'Cache-Control': visitor.reload === 'hard' ? 'no-cache' : undefined,
  });
  if (destination && destination !== 'other' && visitor.headers.has('sec-fetch-dest')) {
    headers.add('Sec-Fetch-Site', 'same-origin').add('Sec-Fetch-Mode', destination === 'font' ? 'cors' : 'no-cors');
    headers.add('Sec-Fetch-Dest', destination);
  }
  for (const [name, value] of visitor.headers.pairs()) {
    const key = name.toLowerCase();
    if (identifiesVisitor(key) || SAME_IN_EVERY_REQUEST.includes(key)) headers.add(name, value);
  }
  for (const { name, value } of configuredHeadersFor(url, settings)) headers.set(name, value);
  return { method: 'GET', site: visitor.site, target: targetOf(url), headers };
}
