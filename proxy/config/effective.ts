// The effective settings for display, with their secrets redacted.
import { isDeepStrictEqual } from 'node:util';
import { REDACTED, redactUrl } from '../base/http/redaction.ts';
import type { Settings } from '../settings/schema.ts';
import { parseSettings } from './load.ts';

const SECRET_SETTING =
  /(?:passphrase|password|keys?|secret|token|headers)$|^(?:stickyQueryParameters|requestOptionOverride|customFetchHeader)$/i;

function redact(value: unknown, isSecret: boolean): unknown {
  if (typeof value === 'string') return isSecret ? REDACTED : redactUrl(value);
  if (typeof value === 'function') return '(a function)';
  if (value instanceof RegExp) return String(value);
  if (Array.isArray(value)) return value.map((item) => redact(item, isSecret));
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).map(([name, item]) => [
    name,
    redact(item, isSecret || SECRET_SETTING.test(name)),
  ]);
  return Object.fromEntries(entries);
}

export function findChangedSettings(first: Settings, second: Settings): (keyof Settings)[] {
  const names = Object.keys({ ...first, ...second }) as (keyof Settings)[];
  return names.filter((name) => !isDeepStrictEqual(first[name], second[name]));
}

/** `changed` lists the settings that differ from their defaults. */
export function describeEffectiveSettings(settings: Settings, options: object): { values: unknown; changed: string[] } {
  return {
    values: redact({ ...settings, ...options }, false),
    changed: findChangedSettings(settings, parseSettings({})),
  };
}
