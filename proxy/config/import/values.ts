// Parses setting values for the formats in which every value is a string.
import { didYouMean } from '../../../shared/did-you-mean.ts';
import { InvalidSettingError, UnsupportedSettingError } from './draft.ts';

export function equalsIgnoreCase(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

/** Looks up a name in a table, ignoring letter case. */
export function lookUpIgnoreCase<Entry>(table: Readonly<Record<string, Entry>>, name: string): Entry | undefined {
  return Object.entries(table).find(([known]) => equalsIgnoreCase(known, name))?.[1];
}

/**
 * A name close to a known one is a typo, and an error. Any other name may come from a release that Wax does not know,
 * and is skipped.
 */
export function unknownNameError(name: string, known: readonly string[], kind: string, prefix = ''): Error {
  const hint = didYouMean(name, known).replace('"', `"${prefix}`);
  return hint
    ? new InvalidSettingError(`is not ${kind}.${hint}`)
    : new UnsupportedSettingError(`it is not ${kind} that Wax knows`);
}

export function parseKeyword<Word extends string>(text: string, words: readonly Word[]): Word {
  const word = words.find((known) => equalsIgnoreCase(known, text.trim()));
  if (word) return word;
  const list = `${words.slice(0, -1).join(', ')} or ${words.at(-1)}`;
  throw new InvalidSettingError(`must be ${list}, not "${text}".${didYouMean(text, words)}`);
}

/** The value that a keyword maps to. */
export function parseChoice<Value>(text: string, choices: Readonly<Record<string, Value>>): Value {
  return choices[parseKeyword(text, Object.keys(choices))] as Value;
}

export function parseBooleanText(text: string): boolean {
  if (/^(?:true|on|yes|1)$/i.test(text.trim())) return true;
  if (/^(?:false|off|no|0)$/i.test(text.trim())) return false;
  throw new InvalidSettingError(`must be on or off (true or false), not "${text}".`);
}

export function parseNumberText(text: string): number {
  if (/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/.test(text.trim())) return Number(text);
  throw new InvalidSettingError(`must be a plain number such as 2048 or 1.5, not "${text}".`);
}

export function parseListText(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}

/** `10.10` and `10.10.0.0` both mean the network 10.10.0.0/16. */
export function toAddressRange(text: string): string {
  if (equalsIgnoreCase(text, 'localhost')) return '127.0.0.1';
  if (!/^\d+(?:\.\d+){0,3}\.?$/.test(text)) return text;
  const octets = text.split('.').filter(Boolean);
  const significant = octets.length === 4 ? octets.findLastIndex((part) => part !== '0') + 1 : octets.length;
  const address = [...octets, '0', '0', '0'].slice(0, 4).join('.');
  return significant === 4 ? address : `${address}/${significant * 8}`;
}
