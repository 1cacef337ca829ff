// `mapProxyDomain`: serves another site's static resources from a folder of this site.
import { discardBody } from '../../base/http/body.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import { kindOfType, mediaTypeOf } from '../../base/http/media-type.ts';
import { createReply, type Fetch, type OriginRequest, type Reply, targetOf } from '../../base/http/message.ts';
import { stripUrlPrefix } from './route.ts';

export interface ProxiedFolder {
  readonly from: string;
  readonly to: string;
}

const FORWARDED_REQUEST_HEADERS = /^(?:accept(?:-.*)?|user-agent|if-.*|range|cdn-loop)$/;
const FORWARDED_RESPONSE_HEADERS =
  /^(?:content-(?:type|length|encoding|range)|cache-control|expires|date|age|etag|last-modified|vary|accept-ranges)$/;

/**
 * Prepares a resource for being served from a different origin. Removes headers such as `Set-Cookie` and
 * `Service-Worker-Allowed`, which would take effect on that origin.
 */
export function sanitizeCrossOriginHeaders(headers: HeaderList, ...extraAllowed: string[]): HeaderList {
  headers.deleteWhere((key) => !FORWARDED_RESPONSE_HEADERS.test(key) && !extraAllowed.includes(key));
  // An SVG that is opened as a page would otherwise run its scripts with the privileges of that origin.
  return headers.set('Content-Security-Policy', 'sandbox').set('X-Content-Type-Options', 'nosniff');
}

async function fetchRemote(request: OriginRequest, from: string, rest: string, next: Fetch): Promise<Reply> {
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    return createReply(405, 'text/plain', 'mapProxyDomain covers this URL, and only reads files.\n');
  }
  const url = URL.parse(from.replace(/\/$/, '') + rest);
  if (!url || stripUrlPrefix(from, url.href) === undefined || /%2f|%5c|\.\.;/i.test(url.pathname)) {
    return createReply(404, 'text/plain', 'This URL leads out of the folder that mapProxyDomain covers.\n');
  }
  const site = { origin: url.origin, upstream: url.origin };
  const forwardedHeaders = request.headers.clone().deleteWhere((key) => !FORWARDED_REQUEST_HEADERS.test(key));
  const reply = await next({
    method: request.method,
    site,
    target: targetOf(url),
    headers: forwardedHeaders,
    onAbort: request.onAbort,
  });

  const isStaticResource = !['page', 'other'].includes(kindOfType(mediaTypeOf(reply.headers).essence));
  if (reply.status !== 304 && !(isStaticResource && reply.status < 300)) {
    discardBody(reply.body);
    const text = `mapProxyDomain serves styles, scripts, images and fonts, and has none here (status ${reply.status}).\n`;
    return createReply(reply.status >= 400 ? reply.status : 403, 'text/plain', text);
  }
  return { status: reply.status, headers: sanitizeCrossOriginHeaders(reply.headers), body: reply.body };
}

export function withProxiedFolders(folders: readonly ProxiedFolder[], next: Fetch): Fetch {
  if (folders.length === 0) return next;
  return (request) => {
    for (const { from, to } of folders) {
      const rest = stripUrlPrefix(to, request.site.origin + request.target);
      if (rest !== undefined) return fetchRemote(request, from, rest, next);
    }
    return next(request);
  };
}
