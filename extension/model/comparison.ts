// The parts of the request that “Compare this page” sends to the proxy.
import type { Cookies } from 'webextension-polyfill';
import type { ComparisonRequest, SiteCookie } from '../../shared/api/reports.ts';
import type { NetworkChoice } from './settings.ts';

export const COMPARISON_KINDS = {
  desktop: { label: 'Desktop', request: { device: 'desktop' } },
  phone: { label: 'Phone', request: { device: 'phone' } },
  both: { label: 'Desktop and phone', request: { device: 'both' } },
  quick: { label: 'Differences only', request: { device: 'desktop', runs: 0 } },
} as const satisfies Record<string, { label: string; request: Partial<ComparisonRequest> }>;

export type ComparisonKind = keyof typeof COMPARISON_KINDS;

const SAME_SITE = { strict: 'Strict', lax: 'Lax', unspecified: 'Lax', no_restriction: 'None' } as const;

/** Without throttling, the timings would reflect this machine's connection more than the page. */
export function comparisonNetwork(chosen: NetworkChoice): NetworkChoice {
  return chosen === 'none' ? '2mbps' : chosen;
}

/** Matches the host's cookies on every path, and those of its subdomains, where a page's API often runs. */
export function isCookieOfSite(
  { domain, hostOnly }: Pick<Cookies.Cookie, 'domain' | 'hostOnly'>,
  host: string,
): boolean {
  const cookieDomain = `.${domain.replace(/^\./, '')}`;
  return (
    cookieDomain.endsWith(`.${host.replace(/^www\.(?=.*\.)/, '')}`) || (!hostOnly && `.${host}`.endsWith(cookieDomain))
  );
}

export function toSiteCookie(cookie: Cookies.Cookie): SiteCookie {
  const { name, value, domain, path, httpOnly, secure, expirationDate = -1 } = cookie;
  return { name, value, domain, path, httpOnly, secure, expires: expirationDate, sameSite: SAME_SITE[cookie.sameSite] };
}

export function formatRemainingTime(remainingMs: number): string {
  const seconds = Math.ceil(remainingMs / 5000) * 5;
  return `about ${seconds >= 100 ? `${Math.round(seconds / 60)} min` : `${seconds} s`} left`;
}
