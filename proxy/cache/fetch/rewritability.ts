// Decides which resources the optimizer may put into pages and bundles. The conditions are stricter than for caching.
import type { HeaderList } from '../../base/http/headers.ts';
import { targetOf } from '../../base/http/message.ts';
import { isStaticResponse } from '../http/cacheability.ts';
import { explicitLifetimeOf, hasDirective, hasValidator, startsSession, whyUnshareable } from '../http/freshness.ts';
import { CLIENT_TRAIT_HEADERS } from '../http/variant-keys.ts';
import type { CachePolicy } from '../policy.ts';

/** Request headers that are the same in all of Wax's own fetches, and that do not affect the content. */
const HARMLESS_VARY = ['accept-encoding', 'origin', 'x-wax'];

/** Google Fonts marks its stylesheets private only because they vary by user agent. */
export function isGoogleFontsCss({ hostname }: URL): boolean {
  return hostname === 'fonts.googleapis.com';
}

export function whyNotRewritable(
  url: URL,
  headers: HeaderList,
  { forcedTtlMs, implicitTtlMs }: CachePolicy,
  now: number,
): string | undefined {
  if (hasDirective(headers, 'no-transform')) return 'the origin marks it no-transform';
  if (isGoogleFontsCss(url) && !hasDirective(headers, 'no-store')) return undefined;
  const isForced = forcedTtlMs > 0 && !startsSession(headers);
  const reason = isForced ? undefined : whyUnshareable(headers);
  if (reason) return reason;

  const unsupportedVary = headers
    .tokens('vary')
    .find((name) => ![...HARMLESS_VARY, ...CLIENT_TRAIT_HEADERS].includes(name));
  if (unsupportedVary) return `it varies by the ${unsupportedVary} header`;
  const lifetime = explicitLifetimeOf(headers, now);
  const hasLifetime =
    lifetime === undefined ? Boolean(implicitTtlMs) && isStaticResponse(targetOf(url), headers) : lifetime > 0;
  return hasLifetime || isForced || hasValidator(headers)
    ? undefined
    : 'it may differ at each request: it has no lifetime and no validator';
}

/**
 * Whether the headers show that a resource is the same for everyone. If they do not, it may be generated per visitor.
 */
export function isSameForAllVisitors(url: URL, headers: HeaderList, now: number): boolean {
  if (
    isGoogleFontsCss(url) ||
    whyUnshareable(headers) ||
    headers.tokens('vary').some((name) => CLIENT_TRAIT_HEADERS.includes(name))
  )
    return false;
  const lifetime = explicitLifetimeOf(headers, now);
  return hasDirective(headers, 'public') || (lifetime === undefined ? headers.has('last-modified') : lifetime > 0);
}
