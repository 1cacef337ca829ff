// Extracts Wax's own query parameters, headers and cookies from a request, and leaves the rest unchanged.
import { unescape as percentDecode } from 'node:querystring';
import {
  EXPERIMENT_COOKIE,
  isArm,
  PINNED_COOKIE,
  SPLIT_COOKIE,
  VISITOR_COOKIE,
  WAX_PARAMETER_NAME,
} from '../../../shared/arm.ts';
import { isOptionHeader, isOptionName, type NameValuePair } from '../../../shared/filters/request-options.ts';
import { cookieName, cookiesOf } from '../../base/http/cookies.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import type { Request } from '../../base/http/message.ts';
import { VERSION_PARAMETER, withVersionInQuery } from '../../optimize/index.ts';

export const SIZE_PARAMETER = 'waxsize';
export const TRACE_PARAMETER = 'waxtrace';

const WAX_PARAMETERS = [VERSION_PARAMETER, SIZE_PARAMETER, TRACE_PARAMETER];
const EXPERIMENT_COOKIES = [SPLIT_COOKIE, EXPERIMENT_COOKIE, VISITOR_COOKIE, PINNED_COOKIE];
const WAX_HEADERS = ['x-wax', 'x-psa-blocking-rewrite'];
const COMMANDS = ['on', 'off', 'exclude', 'print'];

export interface WaxParams {
  /** The request without Wax's parameters, headers and cookies. */
  readonly request: Request;
  readonly query: readonly NameValuePair[];
  /** Wax's parameters in the `Referer`. */
  readonly referrerQuery: readonly NameValuePair[];
  readonly headers: readonly NameValuePair[];
  readonly cookies: readonly NameValuePair[];
}

/** Does not decode `+` as a space, because `PageSpeedFilters=+inline_css` is typed by hand. */
function decodePair(raw: string): NameValuePair {
  const separator = raw.indexOf('=');
  const pair: NameValuePair = separator < 0 ? [raw, ''] : [raw.slice(0, separator), raw.slice(separator + 1)];
  return raw.includes('%') ? [percentDecode(pair[0]), percentDecode(pair[1])] : pair;
}

/** `wax=soy` could be a candle shop's own parameter, so `wax` is extracted only if its value is a Wax command. */
function isWaxParameter([name, value]: NameValuePair): boolean {
  return name === WAX_PARAMETER_NAME
    ? COMMANDS.includes(value.toLowerCase())
    : WAX_PARAMETERS.includes(name) || isOptionName(name);
}

function isWaxCookie(cookie: string): boolean {
  const name = cookieName(cookie);
  return name === WAX_PARAMETER_NAME
    ? isArm(decodePair(cookie)[1])
    : EXPERIMENT_COOKIES.includes(name) || isOptionName(name);
}

/** Removes matching parameters from a URL or request target. The remaining ones keep their bytes and their order. */
export function extractParameters(
  input: string,
  predicate: (pair: NameValuePair) => boolean = isWaxParameter,
): { rest: string; extracted: NameValuePair[] } {
  const url = withVersionInQuery(input);
  const separator = url.indexOf('?');
  if (separator < 0) return { rest: url, extracted: [] };
  const remaining: string[] = [];
  const extracted: NameValuePair[] = [];
  for (const raw of url.slice(separator + 1).split('&')) {
    const pair = decodePair(raw);
    if (predicate(pair)) extracted.push(pair);
    else remaining.push(raw);
  }
  return { rest: url.slice(0, separator) + (remaining.length > 0 ? `?${remaining.join('&')}` : ''), extracted };
}

export function extractHeaders(headers: HeaderList, predicate: (key: string) => boolean): NameValuePair[] {
  if (!headers.hasWhere(predicate)) return [];
  const extracted = headers.pairs().filter(([name]) => predicate(name.toLowerCase()));
  headers.deleteWhere(predicate);
  return extracted;
}

/** The last value for a name, compared case-insensitively. */
export function findLastValue(pairs: readonly NameValuePair[], name: string): string | undefined {
  return pairs.findLast(([key]) => key.toLowerCase() === name.toLowerCase())?.[1];
}

export function extractWaxParams(original: Request): WaxParams {
  const headers = original.headers.clone();
  const { rest: target, extracted: query } = extractParameters(original.target);
  const waxHeaders = extractHeaders(headers, (key) => WAX_HEADERS.includes(key) || isOptionHeader(key));

  const referrer = extractParameters(headers.get('referer') ?? '');
  if (referrer.extracted.length > 0) headers.update('referer', () => referrer.rest);

  const cookies = cookiesOf(headers);
  const siteCookies = cookies.filter((cookie) => !isWaxCookie(cookie));
  if (siteCookies.length === 0 && cookies.length > 0) headers.delete('cookie');
  else if (siteCookies.length < cookies.length) headers.set('Cookie', siteCookies.join('; '));

  return {
    request: { ...original, target, headers },
    query,
    referrerQuery: referrer.extracted,
    headers: waxHeaders,
    cookies: cookies.filter(isWaxCookie).map(decodePair),
  };
}
