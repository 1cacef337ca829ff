// Share links: URLs whose query carries an arm and filter options from one browser to another.
import { type Arm, isArm, WAX_PARAMETER_NAME } from '../../shared/arm.ts';
import type { FilterCatalogue } from '../../shared/filters/catalogue.ts';
import {
  ENROL_PARAMETER,
  isOptionName,
  type NameValuePair,
  OVERRIDE_PARAMETER,
  parseRequestOptions,
  STICKY_PARAMETER,
} from '../../shared/filters/request-options.ts';
import type { UserChoices } from './settings.ts';
import { type FilterTuning, NO_TUNING, type ProxyFilterSetup, toExplicitTuning, tuningToPairs } from './tuning.ts';

/** An arm, or a group of an experiment. */
export type ShareLinkTarget = { readonly arm: Arm } | { readonly group: string };

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

// URLSearchParams would decode a plus as a space, and would re-encode the site's own parameters.
function splitQuery(url: URL): string[] {
  return url.search ? url.search.slice(1).split('&') : [];
}

function parsePair(part: string): NameValuePair {
  const [name = '', ...value] = part.split('=');
  return [decode(name), decode(value.join('='))];
}

function isWaxParameter([name, value]: NameValuePair): boolean {
  return name === WAX_PARAMETER_NAME ? /^(?:on|off|exclude|print)$/i.test(value) : isOptionName(name);
}

function replaceWaxParameters(href: string, pairs: readonly NameValuePair[]): string {
  const url = new URL(href);
  const siteParameters = splitQuery(url).filter((part) => !isWaxParameter(parsePair(part)));
  const added = pairs.map(([name, value]) => `${name}=${encodeURIComponent(value).replace(/%2[BC]/g, decode)}`);
  const query = [...siteParameters, ...added].join('&');
  url.search = query && `?${query}`;
  return url.href;
}

export function withoutWaxParameters(href: string): string {
  return replaceWaxParameters(href, []);
}

/** Without `proxy`, the link has only the arm: a site that runs its own Wax has its own filters. */
export function buildShareLink(
  href: string,
  target: ShareLinkTarget,
  tuning: FilterTuning,
  proxy?: ProxyFilterSetup,
): string {
  const first: NameValuePair = 'arm' in target ? [WAX_PARAMETER_NAME, target.arm] : [ENROL_PARAMETER, target.group];
  if (!proxy || first[1] === 'off') return replaceWaxParameters(href, [first]);

  // An experiment group has its own filters, which an explicit list would replace.
  const pairs = [first, ...tuningToPairs('arm' in target ? toExplicitTuning(tuning, proxy) : tuning)];
  const { sticky, override } = proxy.status.tokens;
  if (sticky) pairs.push([STICKY_PARAMETER, sticky]);
  if (override) pairs.push([OVERRIDE_PARAMETER, override]);
  return replaceWaxParameters(href, pairs);
}

/** The choices in a URL, if it names an arm or a group. A bare `?wax=on` leaves the tuning unchanged. */
export function parseShareLink(href: string, catalogue: FilterCatalogue): Partial<UserChoices> | undefined {
  const pairs = splitQuery(new URL(href)).map(parsePair).filter(isWaxParameter);
  const arm = pairs.findLast(([name]) => name === WAX_PARAMETER_NAME)?.[1].toLowerCase();
  const { adjustments, enrol } = parseRequestOptions(
    catalogue,
    pairs.filter(([name]) => name !== WAX_PARAMETER_NAME),
  );

  const tuning = adjustments.reduce<FilterTuning>((earlier, { level, enable = [], disable = [], options }) => {
    const toggles = [...enable.map((name) => [name, true]), ...disable.map((name) => [name, false])];
    return {
      level: level ?? earlier.level,
      filters: { ...earlier.filters, ...Object.fromEntries(toggles) },
      options: { ...earlier.options, ...options },
    };
  }, NO_TUNING);

  if (isArm(arm)) return adjustments.length > 0 ? { arm, tuning } : { arm };
  return enrol !== undefined && enrol >= 0 ? { arm: 'auto', group: String(enrol), tuning } : undefined;
}
