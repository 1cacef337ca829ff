// Resolves PageSpeed's per-request options from all their sources: cookies, query, request headers, response headers.
import { EXPERIMENT_COOKIE } from '../../../shared/arm.ts';
import type { FilterCatalogue } from '../../../shared/filters/catalogue.ts';
import type { FilterAdjustment } from '../../../shared/filters/filter-config.ts';
import {
  isOptionHeader,
  isOptionName,
  type NameValuePair,
  OVERRIDE_PARAMETER,
  type PageSpeedSwitch,
  parseRequestOptions,
  type RequestOptions,
  STICKY_PARAMETER,
  SWITCH_PARAMETER,
} from '../../../shared/filters/request-options.ts';
import { matchesSecret } from '../../base/secrets.ts';
import type { ResponseCookies } from '../response-cookies.ts';

export interface RequestOptionSettings {
  readonly stickyQueryParameters?: string;
  readonly optionCookiesDurationMs: number;
  readonly allowOptionsToBeSetByCookies: boolean;
  readonly requestOptionOverride?: string;
}

export interface RequestOptionSources {
  readonly cookies: readonly NameValuePair[];
  /** The query of the page that a resource belongs to. */
  readonly inherited: readonly NameValuePair[];
  readonly query: readonly NameValuePair[];
  readonly headers: readonly NameValuePair[];
  readonly response: readonly NameValuePair[];
}

export interface ResolvedRequestOptions {
  /** `PageSpeed=…` from the query or a header. */
  readonly switch?: PageSpeedSwitch;
  /** `PageSpeed=…` from a sticky cookie. */
  readonly stickySwitch?: PageSpeedSwitch;
  readonly adjustments: readonly FilterAdjustment[];
  /** An explicitly requested experiment. It is stored in a cookie if it comes from the query, but not from a header. */
  readonly enrol?: { readonly id: number; readonly isPersistent: boolean };
  readonly notices: readonly string[];
}

const NO_OPTIONS: ResolvedRequestOptions = { adjustments: [], notices: [] };

const modernName = (name: string): string => name.replace(/^ModPagespeed/, 'PageSpeed');

/** Sets or clears the sticky cookies as the query requests. Returns the cookies that still apply to this request. */
function updateStickyCookies(
  cookies: readonly NameValuePair[],
  query: RequestOptions,
  settings: RequestOptionSettings,
  responseCookies: ResponseCookies,
): NameValuePair[] {
  const { stickyQueryParameters: token, allowOptionsToBeSetByCookies: allowed, requestOptionOverride } = settings;
  const isSticky = allowed && matchesSecret(query.stickyToken, token);
  const newCookies: NameValuePair[] = isSticky ? [...query.accepted] : [];
  if (isSticky && matchesSecret(query.overrideToken, requestOptionOverride))
    newCookies.push([OVERRIDE_PARAMETER, `${query.overrideToken}`]);

  const clearsAll = !allowed || (Boolean(query.stickyToken) && !isSticky);
  const isDropped = ([name]: NameValuePair): boolean =>
    clearsAll || newCookies.some(([newName]) => newName === modernName(name));
  for (const [name] of cookies.filter(isDropped)) responseCookies.clear(name);
  for (const [name, value] of newCookies)
    responseCookies.set(name, value, { maxAge: Math.round(settings.optionCookiesDurationMs / 1000) });

  if (query.stickyToken && !isSticky) {
    const reason = token && allowed ? 'is not the configured token' : 'is not enabled in the settings';
    query.problems.push(`${STICKY_PARAMETER} ${reason}, so no option was kept and any sticky options were cleared.`);
  }
  return cookies.filter((cookie) => !isDropped(cookie));
}

/** Without the override token, a source can only select on, off or noscript. */
function restrictToSwitch(source: RequestOptions): RequestOptions {
  const accepted = source.accepted.filter(([name]) => name === SWITCH_PARAMETER);
  const hasIgnoredOptions = accepted.length < source.accepted.length || source.enrol !== undefined;
  const problems = hasIgnoredOptions
    ? [`Options were ignored, because ${OVERRIDE_PARAMETER} is missing or wrong.`]
    : [];
  return { switch: source.switch, stickyToken: source.stickyToken, adjustments: [], accepted, problems };
}

function hasAnyOption({ cookies, inherited, query, headers, response }: RequestOptionSources): boolean {
  const isOption = ([name]: NameValuePair): boolean => isOptionName(name);
  const isInHeader = response.length > 0 || headers.some(([name]) => isOptionHeader(name));
  return isInHeader || query.some(isOption) || inherited.some(isOption) || cookies.some(isOption);
}

export function resolveRequestOptions(
  catalogue: FilterCatalogue,
  sources: RequestOptionSources,
  settings: RequestOptionSettings,
  responseCookies: ResponseCookies,
): ResolvedRequestOptions {
  if (!hasAnyOption(sources)) return NO_OPTIONS;
  const { requestOptionOverride: token } = settings;
  const parse = (pairs: readonly NameValuePair[]): RequestOptions => parseRequestOptions(catalogue, pairs);
  const hasToken = (source: RequestOptions): boolean => !token || matchesSecret(source.overrideToken, token);

  const fromQuery = parse(sources.query.filter(([name]) => isOptionName(name)));
  const fromPageQuery = parse(sources.inherited.filter(([name]) => isOptionName(name)));
  // The token in a query unlocks every source. Anywhere else, it unlocks only the source that contains it.
  const authorize = (source: RequestOptions): RequestOptions =>
    [fromQuery, fromPageQuery, source].some(hasToken) ? source : restrictToSwitch(source);

  const query = authorize(fromQuery);
  const optionCookies = sources.cookies.filter(([name]) => isOptionName(name) && name !== EXPERIMENT_COOKIE);
  const cookies = authorize(parse(updateStickyCookies(optionCookies, query, settings, responseCookies)));
  const inherited = authorize(fromPageQuery);
  const headers = authorize(parse(sources.headers.filter(([name]) => isOptionHeader(name))));
  const response = authorize(parse(sources.response));

  const id = headers.enrol ?? query.enrol;
  return {
    switch: response.switch ?? headers.switch ?? query.switch ?? inherited.switch,
    stickySwitch: cookies.switch,
    adjustments: [cookies, inherited, query, headers, response].flatMap((source) => source.adjustments),
    enrol: id === undefined ? undefined : { id, isPersistent: headers.enrol === undefined },
    notices: [...new Set([cookies, query, headers, response].flatMap((source) => source.problems))],
  };
}
