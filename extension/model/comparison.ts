// The parts of the request that “Compare this page” sends to the proxy.
import type { Cookies } from 'webextension-polyfill';
import type { ComparisonRequest, SiteCookie, StorageItem } from '../../shared/api/reports.ts';
import type { NetworkChoice } from './settings.ts';

export const COMPARISON_KINDS = {
  desktop: { label: 'Desktop', request: { device: 'desktop' } },
  phone: { label: 'Phone', request: { device: 'phone' } },
  both: { label: 'Desktop and phone', request: { device: 'both' } },
  quick: { label: 'Differences only', request: { device: 'desktop', runs: 0 } },
} as const satisfies Record<string, { label: string; request: Partial<ComparisonRequest> }>;

export type ComparisonKind = keyof typeof COMPARISON_KINDS;

/** Half of the largest request that the proxy accepts. */
const MAX_STORAGE_BYTES = 512 * 1024;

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

/** If not all fit, the largest items are left out: those are cached data, and a login is short. */
export function selectStorageItems(entries: readonly (readonly [string, string])[]): StorageItem[] {
  const sized = entries.map(([name, value]) => ({
    name,
    value,
    bytes: new Blob([JSON.stringify({ name, value })]).size + 1,
  }));
  const selected: StorageItem[] = [];
  let total = 0;
  for (const { bytes, ...item } of sized.sort((first, second) => first.bytes - second.bytes)) {
    total += bytes;
    if (total <= MAX_STORAGE_BYTES) selected.push(item);
  }
  return selected;
}

export function formatRemainingTime(remainingMs: number): string {
  const seconds = Math.ceil(remainingMs / 5000) * 5;
  return `about ${seconds >= 100 ? `${Math.round(seconds / 60)} min` : `${seconds} s`} left`;
}
