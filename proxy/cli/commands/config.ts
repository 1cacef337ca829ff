// `wax config`: prints the effective settings as JSON.
import { CATALOGUE } from '../../optimize/index.ts';
import { FilterConfigResolver } from '../../plan/rewrite/filter-config-resolver.ts';
import { loadCommandEnvironment } from '../environment.ts';
import type { SettingsFlags } from '../flags/common.ts';

function toJsonValue(name: string, value: unknown): unknown {
  if (/passphrase$/i.test(name) && value) return '(not shown)';
  if (value instanceof RegExp)
    return name === 'canonicalization' ? value.source : { regex: value.source, flags: value.flags };
  return typeof value === 'function' ? String(value) : value;
}

export async function runConfigCommand(flags: SettingsFlags): Promise<void> {
  const { settings } = await loadCommandEnvironment(flags);
  const { options } = new FilterConfigResolver(CATALOGUE, { ...settings, http2: undefined }).resolve(true);
  console.log(JSON.stringify({ ...settings, ...options }, toJsonValue, 2));
}
