// Finds what identifies a visitor in a request. A login may be a cookie, any header, or the connection itself.
import { memoize } from '../memoize.ts';
import type { HeaderList } from './headers.ts';
import { BROWSER_SET_HEADER, isSecretName } from './redaction.ts';

// The listener adds these two pseudo-headers, so that a login stays visible wherever a request's headers are passed.
// No client can send a name that starts with a colon, and they are never sent to an origin.

/** Identifies the client connection, if NTLM or Negotiate has been used on it for the request's origin. */
export const CONNECTION_LOGIN = ':connection-login';
/** Lists the headers of the request that the `credentialHeaders` setting names. */
export const CONFIGURED_LOGINS = ':configured-logins';

const CREDENTIAL_NAME =
  /auth|token|secret|key|session|login|identity|principal|(?:^|[-_])(?:user(?:-?name|-?id|-?info)?|uid|e?mail|sso|oidc)(?:$|[-_])/;
/** The headers of sign-in gateways and TLS terminators that neither pattern of names recognizes. */
const GATEWAY_HEADER =
  /^(?:x-forwarded-(?:groups?|roles?|preferred-|(?:tls-)?client-cert)|(?:x-)?remote[-_]|cf-access-|x-goog-iap-|x-pomerium-|x-vouch-|teleport-|oam_|sm_|iv-|shib-|eppn$|(?:x-)?(?:ssl[-_])?client[-_](?:cert|dn|s_dn)|x-ssl-client-|x-arr-clientcert|x-amzn-mtls-)/;
/** Headers that browsers add, beyond the common ones. A script cannot set a name that starts with `sec-`. */
const OTHER_BROWSER_HEADER =
  /^(?:sec-|x-browser-|x-client-data$|cookie$|purpose$|save-data$|service-worker|available-dictionary$|dictionary-id$|(?:device-memory|downlink|dpr|ect|rtt|viewport-width|width)$)/;
/** Headers that describe a request's route or trace it. They differ between the requests of one visitor. */
const TRANSPORT_HEADER =
  /^(?:via|cdn-loop|x-forwarded-(?:proto|port)|traceparent|tracestate|b3|x-b3-.*|x-request-start|x-amz-cf-id|x-cloud-trace-context|cf-ray)$/;
/** A header that is named as the id of one request, such as `X-Request-ID`. */
const REQUEST_ID_HEADER = /(?:^|-)(?:req|request|trace|correlation)-?id$/;
const CONNECTION_SCHEME = /(?:^|,)\s*(?:NTLM|Negotiate|Kerberos|Nego2)(?:\s|,|$)/i;

const classifyHeader = memoize((key): 'ordinary' | 'custom' | 'login' => {
  if (key === CONNECTION_LOGIN) return 'login';
  if (BROWSER_SET_HEADER.test(key) || OTHER_BROWSER_HEADER.test(key) || TRANSPORT_HEADER.test(key)) return 'ordinary';
  if (CREDENTIAL_NAME.test(key) || GATEWAY_HEADER.test(key) || isSecretName(key)) return 'login';
  return REQUEST_ID_HEADER.test(key) ? 'ordinary' : 'custom';
});

/** Whether a lower-case header name is one that browsers do not send on their own. */
export function isCustomHeader(key: string): boolean {
  return classifyHeader(key) !== 'ordinary';
}

function isLoginHeader(key: string, request: HeaderList): boolean {
  if (classifyHeader(key) === 'login') return true;
  return request.has(CONFIGURED_LOGINS) && request.tokens(CONFIGURED_LOGINS).includes(key);
}

function linesWhere(request: HeaderList, predicate: (key: string) => boolean): string[] {
  const pairs = request.pairs().filter(([name]) => predicate(name.toLowerCase()));
  return pairs.map(([name, value]) => `${name.toLowerCase()}: ${value}`).sort();
}

/** The header lines that count as `Authorization` does, in a fixed order. */
export function loginsOf(request: HeaderList): string[] {
  return linesWhere(request, (key) => isLoginHeader(key, request));
}

/** The logins and the cookies. */
export function credentialsOf(request: HeaderList): string[] {
  return linesWhere(request, (key) => key === 'cookie' || isLoginHeader(key, request));
}

/** The header lines that browsers do not send on their own. Any of them may be a login that Wax does not know. */
export function customHeadersOf(request: HeaderList): string[] {
  return linesWhere(request, (key) => isCustomHeader(key) || isLoginHeader(key, request));
}

export function hasLogin(request: HeaderList): boolean {
  return request.hasWhere((key) => isLoginHeader(key, request));
}

export function hasCredentials(request: HeaderList): boolean {
  return request.has('cookie') || hasLogin(request);
}

export function withoutCredentials(request: HeaderList): HeaderList {
  return request.clone().deleteWhere((key) => key === 'cookie' || isLoginHeader(key, request));
}

/** Whether an `Authorization` or `WWW-Authenticate` value has a scheme that signs in a connection (RFC 4559). */
export function hasConnectionScheme(value: string | undefined): boolean {
  return value !== undefined && CONNECTION_SCHEME.test(value);
}
