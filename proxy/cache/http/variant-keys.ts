// Computes the cache keys that decide which requests may share a stored response (RFC 9111, section 4.1).

import { acceptedCodings, contentCodingOf } from '../../base/http/content-coding.ts';
import { credentialsOf, customHeadersOf, loginsOf } from '../../base/http/credentials.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import { isSecretName } from '../../base/http/redaction.ts';
import { digest } from '../stores/store.ts';

const CLIENT_ADDRESS_HEADER = 'x-forwarded-for';
export const CLIENT_TRAIT_HEADERS = ['user-agent', 'accept-language'];
export const CREDENTIAL_HEADERS = ['cookie', 'authorization'];
/** In a stored response's `vary`, stands for all the headers that browsers do not send. */
export const CUSTOM_HEADERS = ':custom';
/** Frameworks obey these headers without listing them in `Vary`. Unless keyed, one client could poison the cache. */
const OVERRIDE_HEADERS = ['x-forwarded-host', 'x-original-url', 'x-rewrite-url', 'x-http-method-override'];
const NEGOTIATED_CODINGS = ['gzip', 'br', 'zstd', 'deflate'];

/** A hash of all the request headers by which an origin is likely to distinguish visitors. */
export function visitorFingerprintOf(request: HeaderList): string {
  return digest(
    ...[...CLIENT_TRAIT_HEADERS, CLIENT_ADDRESS_HEADER].map((name) => request.get(name) ?? ''),
    ...credentialsOf(request),
  );
}

function normalizeHeader(request: HeaderList, name: string): string {
  // Wax and browsers send different `Accept-Encoding` values, but should share one stored response.
  if (name === 'accept-encoding') return acceptedCodings(request).join();
  if (name === 'authorization') return loginsOf(request).join('\n');
  if (name === CUSTOM_HEADERS) return customHeadersOf(request).join('\n');
  const value = name === 'accept-language' ? request.get(name)?.toLowerCase() : request.get(name);
  if (value === undefined) return '';
  return `=${/["(]/.test(value) || isSecretName(name) ? value : value.split(',').map((part) => part.trim())}`;
}

/** The key of the variant that matches a request, for a response whose `Vary` lists `names`. */
export function varyKeyOf(request: HeaderList, names: readonly string[]): string {
  return digest(...[...names, ...OVERRIDE_HEADERS].map((name) => normalizeHeader(request, name)));
}

export function acceptsContentCoding(request: HeaderList, response: HeaderList): boolean {
  const coding = contentCodingOf(response);
  if (!NEGOTIATED_CODINGS.includes(coding)) return true;
  const accepted = request.tokens('accept-encoding').filter((offer) => !/;\s*q=0(?:\.0*)?$/.test(offer));
  return accepted.some((offer) => [coding, '*'].includes(offer.split(';', 1)[0]?.trim() ?? ''));
}
