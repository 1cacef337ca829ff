// Decides which origins Wax is authorized to fetch resources from.
import { createRequire } from 'node:module';
import { isIP } from 'node:net';
import { isLoopback, stripBrackets } from '../../base/http/addresses.ts';
import { pathUnderPattern } from '../../base/http/url-pattern.ts';
import type { Settings } from '../../settings/schema.ts';

function registrableDomainOf({ hostname }: URL): string {
  const { getDomain } = createRequire(import.meta.url)('tldts') as typeof import('tldts');
  // Sites under a public suffix such as github.io are unrelated to each other.
  return getDomain(hostname, { allowPrivateDomains: true }) ?? hostname;
}

/** Whether the host is an IP address or a local network name. A page must not reach such a host through Wax. */
function isInternal({ hostname }: URL): boolean {
  const host = hostname.replace(/\.$/, '');
  return (
    isIP(stripBrackets(host)) !== 0 || isLoopback(host) || /^[^.]*$|\.(?:local|internal|lan|home\.arpa)$/.test(host)
  );
}

function isIncluded({ includeFromDomains }: Settings, url: URL, page: URL): boolean {
  if (includeFromDomains === 'SubDomains') return url.hostname === page.hostname;
  if (includeFromDomains === 'ThisDomain') return registrableDomainOf(url) === registrableDomainOf(page);
  return includeFromDomains === 'AllDomains' && (url.hostname === page.hostname || !isInternal(url));
}

/** Returns a function that says whether Wax may fetch a URL for a page on the given origin. */
export function compileAuthorizedDomains(settings: Settings): (url: URL, origin: string) => boolean {
  const patterns = [
    ...settings.domain,
    ...(settings.includeFromDomains === 'SpecifiedDomains' ? settings.specifiedDomains : []),
    ...[...settings.mapRewriteDomain, ...settings.shardDomain].flatMap(({ from, to }) => [from, to].flat()),
    ...settings.mapProxyDomain.map(({ from }) => from),
  ];
  const setPaths = [
    ...settings.imageSets.flatMap(({ images }) => images.map(({ path }) => path)),
    ...settings.resourceSets.flatMap(({ paths }) => paths),
  ];
  const setUrls = new Set(setPaths.map((path) => URL.parse(path)?.href));
  return (url, origin) => {
    if (url.origin === origin || setUrls.has(url.href)) return true;
    // A browser would block this as mixed content, so Wax must not bring it into a secure page.
    if (url.protocol === 'http:' && origin.startsWith('https:')) return false;
    return (
      patterns.some((pattern) => pathUnderPattern(pattern, url) !== undefined) ||
      isIncluded(settings, url, new URL(origin))
    );
  };
}
