import { withoutCredentials } from '../../base/http/credentials.ts';
import { type Request, targetOf } from '../../base/http/message.ts';
import type { VersionedUrls } from '../../optimize/index.ts';
import { VERSION_PARAMETER, withVersion } from '../../optimize/index.ts';
import { extractParameters, findLastValue } from './wax-params.ts';

/** The client meant its credentials and these headers for the CDN or shard, not for the original host. */
const HOST_SPECIFIC_HEADERS = ['origin', 'referer'];

/** Turns a request for a resource that was mapped to a CDN or a shard into a request for its original URL. */
export function unmapDomain(request: Request, versions: Pick<VersionedUrls, 'parseToken'>): Request {
  const { method, site, target } = request;
  if (!target.includes(VERSION_PARAMETER) || (method !== 'GET' && method !== 'HEAD')) return request;
  const token = findLastValue(extractParameters(target).extracted, VERSION_PARAMETER);
  const mapping = token === undefined ? undefined : versions.parseToken(token).mapping;
  if (token === undefined || !mapping) return request;

  const originalUrl = new URL(mapping.home);
  const { host } = new URL(site.origin);
  // A CDN may address a reverse proxy by any name. A forward proxy must not serve one site's resource as another's.
  const isReverse = new URL(site.upstream).host !== host;
  if (!isReverse && host !== mapping.host && host !== originalUrl.host) return request;
  const isSameSite = !mapping.page && (isReverse || host === originalUrl.host);
  return {
    ...request,
    site: { origin: originalUrl.origin, upstream: isSameSite ? site.upstream : originalUrl.origin },
    target: withVersion(targetOf(originalUrl), token),
    headers: withoutCredentials(request.headers).delete(...HOST_SPECIFIC_HEADERS),
  };
}
