// Parses and classifies URLs, host names and proxy addresses.
import { matchesHost } from '../../shared/rules/wildcard.ts';

/** Parses an http or https URL. Undefined for anything else, such as Chrome's own pages. */
export function parseWebUrl(text: string | undefined): URL | undefined {
  if (!text || !URL.canParse(text)) return undefined;
  const url = new URL(text);
  return url.protocol === 'http:' || url.protocol === 'https:' ? url : undefined;
}

export function effectivePort(url: URL): number {
  return Number(url.port) || (url.protocol === 'https:' ? 443 : 80);
}

export function withoutFragment(url: string): string {
  return url.replace(/#.*/s, '');
}

/** Whether the host is loopback or link-local. Chrome never consults a PAC script for these. */
export function bypassesPacScript(host: string): boolean {
  return /(?:^|\.)localhost\.?$|^(?:127\.\d+|169\.254)\.\d+\.\d+$|^\[(?:::1|fe[89ab][\da-f]:.*)\]$/.test(host);
}

/** Whether a proxy with this `sites` setting intercepts the URL rather than tunnelling it. */
export function isIntercepted(sites: readonly string[] | null, url: URL): boolean {
  return sites?.some((pattern) => matchesHost(pattern, url.hostname, effectivePort(url))) ?? true;
}

function parseUserInput(input: string): URL | undefined {
  const text = input.trim();
  const url = parseWebUrl(text.includes('://') ? text : `http://${text}`);
  return url && /^(?:[\w-]+(?:\.[\w-]+)*\.?|\[[\da-f:]+\])$/.test(url.hostname) ? url : undefined;
}

/** Extracts the host name from what the user typed or pasted. */
export function parseSite(input: string): string {
  const url = parseUserInput(input);
  if (!url) throw new Error(`“${input.trim()}” is not a site. Type one host name, such as shop.example.com.`);
  return url.hostname;
}

export function parseProxyAddress(input: string): string {
  const url = parseUserInput(input);
  if (url?.protocol !== 'http:' || url.username) {
    throw new Error(`“${input.trim()}” is not a proxy address. Type the one that Wax prints: http://HOST:PORT.`);
  }
  return url.origin;
}
