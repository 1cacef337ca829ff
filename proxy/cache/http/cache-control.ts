// Parses `Cache-Control`, `CDN-Cache-Control` and `Surrogate-Control`.
import type { HeaderList } from '../../base/http/headers.ts';
import { memoize } from '../../base/memoize.ts';

/** Arguments by lower-case directive name. A directive without an argument maps to an empty string. */
export type CacheDirectives = ReadonlyMap<string, string>;

/** A comma inside quotes does not end a directive. */
const MEMBER = /(?:[^,"]|"(?:[^"\\]|\\.)*"?)+/g;
const MAX_SECONDS = 2 ** 31;

/** If a directive is repeated, the first occurrence wins (RFC 9111, section 4.2.1). */
function parseDirectives(value = ''): CacheDirectives {
  const directives = new Map<string, string>();
  for (const member of value.toLowerCase().match(MEMBER) ?? []) {
    const [name = '', ...argument] = member.trim().split('=');
    if (!directives.has(name)) directives.set(name, argument.join('=').replace(/^"(.*)"$/, '$1'));
  }
  return directives;
}

const parseDirectivesMemoized = memoize(parseDirectives);

export function cacheControlOf(headers: HeaderList): CacheDirectives {
  return parseDirectivesMemoized(headers.get('cache-control') ?? '');
}

/**
 * A directive's value in seconds, converted to milliseconds. A non-numeric value counts as 0, the safe interpretation.
 */
export function directiveMsOf(directives: CacheDirectives, name: string): number | undefined {
  const argument = directives.get(name);
  if (argument === undefined) return undefined;
  return /^\d+$/.test(argument) ? Math.min(Number(argument), MAX_SECONDS) * 1000 : 0;
}

/** RFC 9213 has a stricter grammar. A header that violates it is ignored entirely. */
function parseCdnCacheControl(value: string | undefined): CacheDirectives | undefined {
  const isValid = (member: string): boolean =>
    /^\s*[a-z*][\w.*-]*(?:=\S.*|;.*)?\s*$/i.test(member) && !/^\s*max-age=(?!\d+\s*$)/i.test(member);
  return value?.match(MEMBER)?.every(isValid) ? parseDirectives(value) : undefined;
}

/** In `Surrogate-Control`, `max-age=60+600` adds a grace period, and `;name` targets one surrogate. */
function parseSurrogateControl(headers: HeaderList): CacheDirectives | undefined {
  const supported = headers
    .tokens('surrogate-control')
    .filter((member) => /^(?:no-store|max-age=[\d+]+)(?:;wax)?$/.test(member));
  const targeted = supported.filter((member) => member.endsWith(';wax'));
  const members = (targeted.length > 0 ? targeted : supported).map((member) => member.replace(/[+;].*/, ''));
  return members.length > 0 ? parseDirectives(members.join()) : undefined;
}

/**
 * Directives that the origin targets at its own gateway (a CDN or reverse proxy). They override `Cache-Control` and
 * `Expires`.
 */
export function gatewayDirectivesOf(headers: HeaderList): CacheDirectives | undefined {
  return parseCdnCacheControl(headers.get('cdn-cache-control')) ?? parseSurrogateControl(headers);
}
