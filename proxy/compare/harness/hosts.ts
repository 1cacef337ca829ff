// Applies the host lists of `--block` and `--allow`.
import { matchesHost } from '../../../shared/rules/wildcard.ts';
import { portOf, stripBrackets } from '../../base/http/addresses.ts';
import type { HostLists } from '../conditions.ts';

export function isHostAllowed({ block, allow }: HostLists, host: string, port: number): boolean {
  const matches = (pattern: string): boolean => matchesHost(stripBrackets(pattern), host, port);
  return !block.some(matches) && (allow?.some(matches) ?? true);
}

export function isUrlBlocked(hosts: HostLists, address: string | URL): boolean {
  const url = new URL(address);
  return !isHostAllowed(hosts, stripBrackets(url.hostname), portOf(url));
}
