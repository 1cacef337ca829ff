// Parses, formats and matches host names, ports and IP addresses.
import { BlockList, isIP } from 'node:net';

/** Removes the brackets that a URL puts around an IPv6 address. */
export function stripBrackets(hostname: string): string {
  return hostname.replace(/^\[(.*)\]$/, '$1');
}

/** Formats `host:port` as in a URL or a CONNECT request line. */
export function formatAuthority(host: string, port: number): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** The URL at which a client on this machine can reach a listener. */
export function formatListenerUrl(host: string, port: number, scheme = 'http'): string {
  return `${scheme}://${formatAuthority(host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host, port)}`;
}

export function portOf(url: URL): number {
  return Number(url.port) || (url.protocol === 'https:' ? 443 : 80);
}

/** Unwraps an IPv4-mapped address: a dual-stack socket reports an IPv4 peer as `::ffff:1.2.3.4`. */
export function normalizeIpAddress(address: string | undefined): string {
  return address?.replace(/^::ffff:(?=\d+\.)/, '') ?? '';
}

export function isLoopback(hostname: string): boolean {
  const host = stripBrackets(hostname);
  return /^127\.\d+\.\d+\.\d+$/.test(host) || host === '::1' || host === 'localhost' || host.endsWith('.localhost');
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 6 ? 'ipv6' : 'ipv4';
}

/** Whether the text is an IP address or a CIDR range such as `10.0.0.0/8`. */
export function isAddressRange(text: string): boolean {
  const [, address = '', bits = '0'] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  return isIP(address) !== 0 && Number(bits) <= (isIP(address) === 6 ? 128 : 32);
}

export function createAddressMatcher(ranges: readonly string[]): (address: string) => boolean {
  const list = new BlockList();
  for (const range of ranges) {
    const [address = '', bits] = range.split('/');
    if (bits === undefined) list.addAddress(address, familyOf(address));
    else list.addSubnet(address, Number(bits), familyOf(address));
  }
  return (address) => ranges.length > 0 && isIP(address) !== 0 && list.check(address, familyOf(address));
}
