// Recognizes cookies and credentials by name or by format, and redacts them from logs and reports.
import type { HeaderList } from './headers.ts';

export const REDACTED = 'REDACTED';

function anyOf(...patterns: RegExp[]): RegExp {
  return new RegExp(patterns.map(({ source }) => source).join('|'), 'i');
}

/** Headers that a browser sets itself. Any other header comes from the user or a script, and may be a credential. */
export const BROWSER_SET_HEADER = anyOf(
  /^(?::|accept-|access-control-request-|if-|sec-ch-|sec-fetch-)/,
  /^(?:accept|cache-control|connection|content-length|content-type|dnt|host|origin|pragma|priority|range|referer)$/,
  /^(?:sec-gpc|sec-purpose|upgrade-insecure-requests|user-agent|x-wax)$/,
);
const SECRET_WORD = anyOf(
  /token|secret|passw|passphrase|credential|authoriz|api[-_]?key|access[-_]?key|signature|bypass/,
  /cookie|sess(?:ion)?_?id|session$|[cx]srf|saml|assertion|verifier/,
  /StickyQueryParameters|RequestOptionOverride|waxtrace/,
);
/** Words too short to match as a substring of a name: `author` and `monkey` are not secrets. */
const SHORT_SECRET_WORD = /(?:^|[^a-z])(?:auth|key|sig|sid|jwt|otp|pwd|pass|hmac|nonce|ticket)(?:$|[^a-z])|^code$/i;
const VERSION_NAME = /^(?:wax-srv|v|ver|version|rev|hash|h)$/i;
const RANDOM_LOOKING = /(?<![a-z\d])(?=[a-z]*\d)(?=\d*[a-z])[a-z\d]{24}/i;

const USER_INFO = /(:\/\/)[^\s/?#"<>]*@/g;
const PARAMETER = /((?:^|[?&#;\s"'(])([\w.%[\]-]{1,100})=)([^\s&#;"'<>]+)/g;
const JSON_MEMBER = /("([\w.-]{1,100})"\s*:\s*")([^"]+)/g;
const CREDENTIAL = /\b(?:Bearer|Basic) (?=[a-z]*[^a-z\s])[\w.~+/=-]{12,}|\beyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]*/g;
const MAX_NESTING = 4;

export function isSecretName(name: string): boolean {
  return SECRET_WORD.test(name) || SHORT_SECRET_WORD.test(name.replace(/([a-z])([A-Z])/g, '$1-$2'));
}

export function decodeLeniently(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text.replace(/%([2-7][\da-f])/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  }
}

/** Redacts values whose name or format identifies them as secrets, and calls `onSecret` with each. */
export function redactText(text: string, onSecret: (secret: string) => void, depth = 0): string {
  const redact = (secret: string): string => {
    onSecret(secret);
    return REDACTED;
  };
  const redactValue = (name: string, value: string): string => {
    if (isSecretName(decodeLeniently(name)) || depth === MAX_NESTING) return redact(value);
    // A parameter's value can be a URL with parameters of its own.
    const decodedValue = decodeLeniently(value);
    const redactedValue = redactText(decodedValue, onSecret, depth + 1);
    if (redactedValue !== decodedValue)
      return decodedValue === value ? redactedValue : encodeURIComponent(redactedValue);
    return RANDOM_LOOKING.test(decodedValue) && !VERSION_NAME.test(name) && !/^(?:https?:)?\//.test(decodedValue)
      ? REDACTED
      : value;
  };
  return text
    .replace(USER_INFO, '$1')
    .replace(CREDENTIAL, redact)
    .replace(JSON_MEMBER, (match, prefix: string, name: string, value: string) =>
      isSecretName(name) ? prefix + redact(value) : match,
    )
    .replace(PARAMETER, (_, prefix: string, name: string, value: string) => prefix + redactValue(name, value));
}

/** Redacts a URL, or a message that may contain one, for a report or a log. */
export function redactUrl(url: string): string {
  return redactText(url, () => {});
}

export function redactHeaders(headers: HeaderList, side: 'request' | 'response'): [string, string][] {
  const isSecret = (name: string): boolean =>
    side === 'request' ? !BROWSER_SET_HEADER.test(name) : isSecretName(name) || /^authentication-info$/i.test(name);
  return headers
    .clone()
    .deletePseudoHeaders()
    .pairs()
    .map(([name, value]) => [name, isSecret(name) ? REDACTED : redactUrl(value)]);
}
