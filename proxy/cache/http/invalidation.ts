import { type OriginRequest, type Reply, targetOf, urlOf } from '../../base/http/message.ts';

const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS', 'TRACE'];

/** The request targets that an unsafe request may have changed, given its response (RFC 9111, section 4.4). */
export function findInvalidatedTargets(request: OriginRequest, { status, headers }: Reply): string[] {
  if (SAFE_METHODS.includes(request.method) || status >= 400) return [];
  const url = urlOf(request);
  const locations = ['location', 'content-location']
    .map((name) => headers.get(name))
    .flatMap((value) => (value && URL.parse(value, url.href)) || []);
  return [...new Set([request.target, ...locations.filter(({ origin }) => origin === url.origin).map(targetOf)])];
}
