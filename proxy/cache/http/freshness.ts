// Reads freshness lifetimes, validators and reload signals from HTTP headers.
import type { HeaderList } from '../../base/http/headers.ts';
import { type CacheDirectives, cacheControlOf, directiveMsOf } from './cache-control.ts';
import { parseHttpDate } from './dates.ts';

export function hasDirective(headers: HeaderList, name: string): boolean {
  return headers.has('cache-control') && cacheControlOf(headers).has(name);
}

export function lifetimeFromDirectives(directives: CacheDirectives): number | undefined {
  // With an argument, `no-cache` applies only to the headers that it lists.
  if (directives.get('no-cache') === '') return 0;
  return directiveMsOf(directives, 's-maxage') ?? directiveMsOf(directives, 'max-age');
}

/** The response's explicit freshness lifetime in milliseconds, or undefined if it has none. */
export function explicitLifetimeOf(headers: HeaderList, now: number): number | undefined {
  const lifetime = lifetimeFromDirectives(cacheControlOf(headers));
  if (lifetime !== undefined) return lifetime;
  if (!headers.has('expires')) return headers.tokens('pragma').includes('no-cache') ? 0 : undefined;
  return Math.max(0, (parseHttpDate(headers.get('expires')) ?? 0) - (parseHttpDate(headers.get('date')) ?? now));
}

export function hasValidator(headers: HeaderList): boolean {
  return headers.has('etag') || headers.has('last-modified');
}

/**
 * Whether a response looks dynamically generated and sets a cookie. Load balancers also set cookies on static files,
 * which are recognized by their `Last-Modified`.
 */
export function startsSession(headers: HeaderList): boolean {
  return headers.has('set-cookie') && !headers.has('last-modified');
}

/** The reason why a response must not be shared between visitors, or undefined if it may be shared. */
export function whyUnshareable(headers: HeaderList): string | undefined {
  if (hasDirective(headers, 'no-store')) return 'the origin marks it no-store';
  if (hasDirective(headers, 'private')) return 'the origin marks it private';
  const vary = headers.tokens('vary');
  const privateHeader = ['*', 'cookie', 'authorization'].find((name) => vary.includes(name));
  if (privateHeader) return `it differs between visitors (Vary: ${privateHeader})`;
  return startsSession(headers) ? 'it sets a cookie' : undefined;
}

export type ReloadKind = 'hard' | 'soft';

/** The kind of reload that a browser's request headers indicate, if any. */
export function reloadKindOf(request: HeaderList): ReloadKind | undefined {
  if (hasDirective(request, 'no-cache') || request.tokens('pragma').includes('no-cache')) return 'hard';
  return directiveMsOf(cacheControlOf(request), 'max-age') === 0 ? 'soft' : undefined;
}
