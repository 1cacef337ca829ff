// Chrome tries https:// first for an http:// address, and goes back to http:// only if the connection fails. An error
// page from Wax counts as success, so for a site without HTTPS the request has to fail instead.
import { discardBody } from '../base/http/body.ts';
import { HeaderList } from '../base/http/headers.ts';
import { HttpError } from '../base/http/http-error.ts';
import type { Fetch, OriginRequest } from '../base/http/message.ts';
import { RejectedCertificateError } from './tls/origin-tls.ts';

/** Chrome upgrades only top-level GET navigations on the default port. */
function mayBeUpgraded({ method, site, headers }: OriginRequest): boolean {
  const isDefaultHttps = site.origin.startsWith('https:') && new URL(site.origin).port === '';
  return isDefaultHttps && method === 'GET' && headers.get('sec-fetch-dest') === 'document';
}

/**
 * Whether a navigation failed with `error` because its site is served only over plain HTTP. A rejected certificate
 * keeps its error page, which says how to accept it.
 */
export async function isPlainHttpSite(request: OriginRequest, error: unknown, fetch: Fetch): Promise<boolean> {
  const isUnreachable = error instanceof HttpError && error.status === 502;
  if (!isUnreachable || error instanceof RejectedCertificateError || !mayBeUpgraded(request)) return false;

  const { host } = new URL(request.site.origin);
  const origin = `http://${host}`;
  try {
    // Unencrypted, so it carries neither the path nor any of the visitor's headers.
    const headers = HeaderList.of({ Host: host });
    const { onAbort } = request;
    const reply = await fetch({ method: 'HEAD', site: { origin, upstream: origin }, target: '/', headers, onAbort });
    discardBody(reply.body);
    return !/^https:/i.test(reply.headers.get('location') ?? '');
  } catch {
    return false;
  }
}
