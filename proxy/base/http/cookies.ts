import type { HeaderList } from './headers.ts';

/**
 * A request's cookies as raw `name=value` strings, because the site's cookies must be forwarded without re-encoding.
 */
export function cookiesOf(headers: HeaderList): string[] {
  if (!headers.has('cookie')) return [];
  const cookies = headers.all('cookie').flatMap((header) => header.split(';'));
  return cookies.map((cookie) => cookie.trim()).filter(Boolean);
}

export function cookieName(cookie: string): string {
  return cookie.split('=', 1)[0]?.trim() ?? '';
}
