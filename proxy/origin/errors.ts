// Turns network errors into HttpErrors that tell the user what happened and what to do.

import { HttpError } from '../base/http/http-error.ts';
import { errorCodeOf, errorMessageOf } from '../base/problem.ts';

const CONNECTIVITY_ADVICE =
  'Check the address and that the server is running. mapOriginDomain points a name at another address; ' +
  'behind a company proxy, set HTTPS_PROXY and NO_PROXY.';

const KNOWN_ERRORS: readonly (readonly [code: RegExp, cause: string, advice: string])[] = [
  [/^(?:ENOTFOUND|EAI_)/, 'is not a name that this machine can look up', CONNECTIVITY_ADVICE],
  [/^ECONNREFUSED$/, 'refused the connection', CONNECTIVITY_ADVICE],
  [/^E(?:HOST|NET)UNREACH$/, 'cannot be reached from this machine', CONNECTIVITY_ADVICE],
  [
    /CERTIFICATE_REQUIRED|BAD_CERTIFICATE|ALERT_UNKNOWN_CA|ALERT_HANDSHAKE_FAILURE/,
    'ended the TLS handshake, probably because it requires a client certificate',
    'Add one for this host to clientCertificates.',
  ],
  [
    /KEY_TOO_SMALL/,
    `uses a key that is too short for Node ${process.versions.node}`,
    'The server needs keys and Diffie-Hellman parameters of at least 2048 bits.',
  ],
  [/^(?:ERR_SSL|EPROTO$)/, 'did not complete a TLS handshake', 'Check that it speaks HTTPS on this port.'],
  [/^(?:ECONNRESET|EPIPE)$/, 'closed the connection without responding', "Try again, and look at the server's log."],
  [/^ERR_HTTP2_/, 'broke off the HTTP/2 exchange', "Try again, and look at the server's log."],
  [/^HPE_HEADER_OVERFLOW$/, 'sent more than 256 KiB of headers', 'Chrome refuses that too. Look at its cookies.'],
  [
    /^HPE_/,
    'sent something that is not valid HTTP',
    "Check that the scheme and the port are right, and look at the server's raw response.",
  ],
];

export function createTimeoutError(host: string, waitedMs: number): HttpError {
  const advice = 'If the site is just slow, raise originTimeoutMs.';
  return new HttpError(504, `${host} did not answer within ${waitedMs} ms.`, advice);
}

/** Explains, in terms that a user understands, why `host` did not respond. */
export function createOriginError(host: string, error: unknown): HttpError {
  if (error instanceof HttpError) return error;
  const code = errorCodeOf(error) ?? '';
  if (code === 'ETIMEDOUT')
    return new HttpError(504, `${host} did not accept the connection in time.`, CONNECTIVITY_ADVICE);
  const known = KNOWN_ERRORS.find(([pattern]) => pattern.test(code));
  if (known) return Object.assign(new HttpError(502, `${host} ${known[1]} (${code}).`, known[2]), { cause: error });
  return new HttpError(502, `The request to ${host} failed: ${errorMessageOf(error)}.`, CONNECTIVITY_ADVICE);
}

export function createLoopError(): HttpError {
  const advice = 'Check that --origin, mapOriginDomain, HTTP_PROXY and HTTPS_PROXY do not point at Wax itself.';
  return new HttpError(508, "Wax was asked to fetch from Wax's own address.", advice);
}
