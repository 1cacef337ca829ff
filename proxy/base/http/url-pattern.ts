import { matchesHost, matchesWildcard } from '../../../shared/rules/wildcard.ts';
import { portOf } from './addresses.ts';

const PATTERN_PARTS = /^(?:([^:/]+):\/\/)?([^/]+)(.*?)\/?$/;

/**
 * Matches a URL against a pattern such as `cdn.example`, `*.example:8443` or `https://cdn.example/static/`. Returns the
 * path and query after the pattern, starting with a slash, or undefined if the URL does not match. A pattern that is
 * only a host matches any scheme and port.
 */
export function pathUnderPattern(pattern: string, url: URL): string | undefined {
  const [, scheme = '*', host = '', folder = ''] = PATTERN_PARTS.exec(pattern) ?? [];
  const matches =
    matchesWildcard(`${scheme.toLowerCase()}:`, url.protocol) && matchesHost(host, url.hostname, portOf(url));
  const requiresDefaultPort = !scheme.includes('*') && !/:[\d*]+$/.test(host);
  if (requiresDefaultPort && url.port !== '') return undefined;
  return matches && url.pathname.startsWith(`${folder}/`) ? url.pathname.slice(folder.length) + url.search : undefined;
}
