// Decides which server a request is sent to (`mapOriginDomain`, `--origin`), and translates the URLs in request and
// response headers between the public address and the upstream one.
import { matchesHost } from '../../../shared/rules/wildcard.ts';
import { portOf, stripBrackets } from '../../base/http/addresses.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import type { OriginRequest } from '../../base/http/message.ts';
import { memoize } from '../../base/memoize.ts';
import type { Endpoint } from '../tls/origin-tls.ts';

export interface OriginMapping {
  /** The public URL prefix, such as `https://www.example.com`. It may end in a folder, and have `*` in its host. */
  readonly from: string;
  /** The URL prefix to fetch from. */
  readonly to: string;
  readonly hostHeader?: string;
}

export interface OriginRoute {
  readonly endpoint: Endpoint;
  readonly secure: boolean;
  readonly hostHeader: string;
  readonly target: string;
  /** The URL prefix as the browser sees it and as the origin sees it. Set only if the two differ. */
  readonly alias?: { readonly publicBase: string; readonly upstreamBase: string };
}

/** The rest of `url` after `prefix`. Undefined unless the prefix matches and ends at a path segment boundary. */
export function stripUrlPrefix(prefix: string, url: string): string | undefined {
  const base = prefix.replace(/\/$/, '');
  if (!url.startsWith(base)) return undefined;
  const rest = url.slice(base.length);
  return /^(?:[/?#]|$)/.test(rest) ? rest : undefined;
}

type Upstream = Pick<OriginRoute, 'endpoint' | 'secure' | 'hostHeader'> & { readonly upstreamBase: string };

function resolveUpstream(upstreamUrl: URL, hostHeader = upstreamUrl.host): Upstream {
  const servername = stripBrackets(hostHeader.replace(/:\d+$/, ''));
  return {
    endpoint: { host: stripBrackets(upstreamUrl.hostname), port: portOf(upstreamUrl), servername },
    secure: upstreamUrl.protocol === 'https:',
    hostHeader,
    upstreamBase: upstreamUrl.href.replace(/\/$/, ''),
  };
}

const resolveDirectUpstream = memoize((upstream) => resolveUpstream(new URL(upstream)));

function createRoute(
  { endpoint, secure, hostHeader, upstreamBase }: Upstream,
  target: string,
  publicBase: string,
): OriginRoute {
  return {
    endpoint,
    secure,
    hostHeader,
    target,
    alias: upstreamBase === publicBase ? undefined : { publicBase, upstreamBase },
  };
}

/**
 * Replaces a wildcard host in a prefix with the site's origin, if it matches. A prefix without a port matches any port.
 */
function expandWildcardPrefix(origin: string, prefix: string): string {
  if (!prefix.includes('*')) return prefix;
  const [site, pattern] = [new URL(origin), new URL(prefix)];
  const matches = site.protocol === pattern.protocol && matchesHost(pattern.host, site.hostname, portOf(site));
  return matches ? origin + pattern.pathname : prefix;
}

export function resolveRoute({ site, target }: OriginRequest, mappings: readonly OriginMapping[]): OriginRoute {
  for (const { to, hostHeader, ...mapping } of mappings) {
    const from = expandWildcardPrefix(site.origin, mapping.from);
    const rest = stripUrlPrefix(from, site.origin + target);
    if (rest === undefined) continue;
    const upstreamUrl = new URL(to);
    const mapped = `${upstreamUrl.pathname.replace(/\/$/, '')}${rest}`.replace(/^(?!\/)/, '/');
    return createRoute(
      resolveUpstream(upstreamUrl, hostHeader ?? new URL(site.origin).host),
      mapped,
      from.replace(/\/$/, ''),
    );
  }
  return createRoute(resolveDirectUpstream(site.upstream), target, site.origin);
}

/** Rewrites `Origin` and `Referer`. An origin that is addressed by another name would treat the request as forged. */
export function translateRequestHeaders(headers: HeaderList, { alias, secure, hostHeader }: OriginRoute): void {
  if (!alias) return;
  const publicBase = new URL(alias.publicBase);
  if (publicBase.host === hostHeader) return;
  for (const key of ['origin', 'referer']) {
    headers.update(key, (value) => {
      const rest = stripUrlPrefix(publicBase.origin, value);
      return rest === undefined ? value : `${secure ? 'https' : 'http'}://${hostHeader}${rest}`;
    });
  }
}

/** Keeps the upstream address out of redirects, links and cookies. */
export function translateResponseHeaders(headers: HeaderList, { alias, hostHeader }: OriginRoute): void {
  if (!alias) return;
  const upstreamBase = new URL(alias.upstreamBase);
  const publicBase = new URL(alias.publicBase);
  const folder = upstreamBase.pathname.replace(/\/$/, '');
  // Only the scheme differs, so a redirect to the other scheme is intentional and must not be rewritten.
  if (
    upstreamBase.host === publicBase.host &&
    alias.upstreamBase.replace(/^\w+/, '') === alias.publicBase.replace(/^\w+/, '')
  )
    return;

  const upstreamHosts = [upstreamBase.host, hostHeader].filter(
    (host) => host !== publicBase.host || host === upstreamBase.host,
  );
  const translate = (value: string): string => {
    const url = /^(?:https?:)?\/\//i.test(value) || folder ? URL.parse(value, upstreamBase.href) : null;
    if (!url || !/^(?:https?:)?\//i.test(value) || !upstreamHosts.includes(url.host)) return value;
    const rest = stripUrlPrefix(folder, url.pathname + url.search + url.hash);
    return rest === undefined ? value : alias.publicBase + rest;
  };
  headers.update('location', translate).update('content-location', translate);
  headers.update('refresh', (value) => value.replace(/(?<=url\s*=\s*["']?)[^"'\s]+/i, translate));
  headers.update('link', (value) => value.replace(/(?<=<)[^>]+(?=>)/g, translate));
  headers.update('set-cookie', (value) =>
    value.replace(/;\s*domain\s*=\s*\.?([^;]*)/i, (attribute, domain: string) =>
      `.${publicBase.hostname}`.endsWith(`.${domain.trim().toLowerCase()}`) ? attribute : '',
    ),
  );
}
