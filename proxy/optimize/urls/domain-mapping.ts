// Maps a resource's URL to a CDN, a shard or a proxied folder, as the settings say.
import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import { pathUnderPattern } from '../../base/http/url-pattern.ts';
import { digest } from '../../cache/stores/store.ts';
import type { Settings } from '../../settings/schema.ts';
import { featuresOf } from '../resources/features.ts';
import { type UrlVersion, VERSION_PARAMETER, type VersionedUrls, withVersionInQuery } from './versioned-urls.ts';

const VERSION_AT_END = new RegExp(`[?&]${VERSION_PARAMETER}=([\\w.-]+)$`);

export type DomainSettings = Pick<Settings, 'mapProxyDomain' | 'mapRewriteDomain' | 'shardDomain'>;

export interface MappedUrl {
  readonly url: URL;
  /** The name of the setting that caused the mapping. */
  readonly setting: string;
}

function joinUrl(prefix: string, rest: string, { protocol }: URL): URL {
  return new URL((/^https?:/i.test(prefix) ? prefix : `${protocol}//${prefix}`).replace(/\/$/, '') + rest);
}

function applyMapping(
  url: URL,
  setting: string,
  entries: readonly { from: string; to: string }[],
): MappedUrl | undefined {
  for (const { from, to } of entries) {
    const rest = pathUnderPattern(from, url);
    if (rest !== undefined) return { url: joinUrl(to, rest, url), setting };
  }
  return undefined;
}

/** Chosen by the path alone, so that a resource is on the same shard in every page and after every restart. */
function applySharding(url: URL, { shardDomain }: DomainSettings): MappedUrl | undefined {
  const pathHash = Buffer.from(digest(url.pathname)).reduce((sum, byte) => (sum * 31 + byte) % 65_521, 0);
  const entries = shardDomain.map(({ from, to }) => ({ from, to: to[pathHash % to.length] ?? from }));
  return applyMapping(url, 'shardDomain', entries);
}

/** `filterConfig` is the resource's own, and `origin` is the page's. */
export function mapDomain(
  url: URL,
  filterConfig: FilterConfig,
  origin: string,
  settings: DomainSettings,
): MappedUrl | undefined {
  const { rewriteToCdn } = featuresOf(filterConfig);
  if (rewriteToCdn === 'None') return undefined;
  const proxies = settings.mapProxyDomain.map(({ from, to, cdn }) => ({ from, to: cdn ?? to }));
  const isForCdn = rewriteToCdn && url.origin === origin;
  const first =
    applyMapping(url, 'mapProxyDomain', proxies) ??
    (isForCdn ? { url: joinUrl(rewriteToCdn, url.pathname + url.search, url), setting: 'rewriteToCdn' } : undefined) ??
    applyMapping(url, 'mapRewriteDomain', settings.mapRewriteDomain);
  const last = applySharding(first?.url ?? url, settings) ?? first;
  return last?.url.href === url.href ? undefined : last;
}

/** Splits a URL that a filter may have versioned into the original URL, the version and the fragment. */
export function parseVersionedUrl(written: string, base: URL, versions: Pick<VersionedUrls, 'parseToken'>) {
  const url = URL.parse(withVersionInQuery(written.trim()), base.href);
  if (!url || !/^https?:$/.test(url.protocol)) return undefined;
  const fragment = url.hash;
  url.hash = '';
  const token = VERSION_AT_END.exec(url.search)?.[1];
  const version: UrlVersion | undefined = token ? versions.parseToken(token) : undefined;
  return { url: new URL(url.href.replace(VERSION_AT_END, '')), version, fragment };
}
