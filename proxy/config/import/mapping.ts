// Builders for the importers' mapping tables, which say how each imported setting maps to Wax's.
// docs/reference/migrating.md is generated from those tables.
import { accessSync, constants, existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Settings } from '../../settings/schema.ts';
import type { SourcePosition } from '../parsed-settings.ts';
import { type SettingsLayer, UnsupportedSettingError } from './draft.ts';
import { parseBooleanText } from './values.ts';

export interface MappingTarget {
  readonly layer: SettingsLayer;
  readonly position: SourcePosition;
  readonly notice: (message: string) => void;
}

export interface SettingMapping {
  /** What the setting maps to, in Markdown. */
  readonly becomes?: string;
  /** Why the setting is not applied. */
  readonly reason?: string;
  /** The minimum and maximum number of arguments. Exactly one by default. */
  readonly arity?: readonly [number, number];
  readonly apply: (target: MappingTarget, first: string, ...rest: string[]) => void;
}

export type MappingTable = Readonly<Record<string, SettingMapping>>;
export type ValueConverter = (text: string, target: MappingTarget) => unknown;

/** A setting that maps to one of Wax's. */
export function mapTo(
  name: keyof Settings | 'contentType',
  convert: ValueConverter = (text) => text,
  docSuffix = '',
): SettingMapping {
  return {
    becomes: `\`${name}\`${docSuffix}`,
    apply: (target, text) => target.layer.set(name, convert(text, target), target.position),
  };
}

/** A setting that appends entries to one of Wax's lists. */
export function appendTo(
  name: keyof Settings,
  arity: SettingMapping['arity'],
  entries: (first: string, ...rest: string[]) => unknown[],
): SettingMapping {
  return {
    becomes: `\`${name}\``,
    arity,
    apply({ layer, position }, ...args) {
      for (const entry of entries(...args)) layer.add(name, entry, position);
    },
  };
}

/** Pairs each name with Wax's setting of the same name, apart from a lower-case first letter. */
export function sameNames(names: string): [name: string, setting: keyof Settings][] {
  return splitNames(names).map((name) => [name, (name.charAt(0).toLowerCase() + name.slice(1)) as keyof Settings]);
}

export function mapToSameName(names: string, convert?: ValueConverter): MappingTable {
  return Object.fromEntries(sameNames(names).map(([name, setting]) => [name, mapTo(setting, convert)]));
}

/** A boolean setting that enables or disables filters. */
export function togglesFilters(...filters: string[]): SettingMapping {
  return {
    becomes: `${filters.map((name) => `\`${name}\``).join(', ')} in \`filters\``,
    apply({ layer, position }, text) {
      for (const filter of filters) layer.setFilter(filter, parseBooleanText(text), position);
    },
  };
}

/** Settings that Wax does not apply, grouped by the reason. */
export function unsupported(namesByReason: Readonly<Record<string, string>>): MappingTable {
  const toMapping = (reason: string): SettingMapping => ({
    reason,
    arity: [0, Number.POSITIVE_INFINITY],
    apply() {
      throw new UnsupportedSettingError(reason);
    },
  });
  const rows = Object.entries(namesByReason);
  return Object.fromEntries(
    rows.flatMap(([reason, names]) => splitNames(names).map((name) => [name, toMapping(reason)])),
  );
}

/** A boolean setting whose value is fixed in Wax. It produces a notice only if the file asks for the opposite. */
export function alwaysSet(value: boolean, explanation: string): SettingMapping {
  return {
    becomes: `Always ${value ? 'on' : 'off'}: ${explanation}`,
    apply(_, text) {
      if (parseBooleanText(text) !== value) throw new UnsupportedSettingError(explanation);
    },
  };
}

function splitNames(names: string): string[] {
  return names.trim().split(/\s+/);
}

function localPath(path: string, { position }: MappingTarget): string {
  if (process.platform !== 'win32' && /^(?:[a-z]:[\\/]|\\\\)/i.test(path))
    throw new UnsupportedSettingError(`${path} is a path on Windows`);
  return resolve(dirname(position.file), path);
}

/** A server's configuration is often imported on a tester's machine, where its folders are missing or owned by root. */
export const writableFolder: ValueConverter = (path, target) => {
  let existingAncestor = localPath(path, target);
  while (!existsSync(existingAncestor) && existingAncestor !== dirname(existingAncestor))
    existingAncestor = dirname(existingAncestor);
  try {
    accessSync(existingAncestor, constants.W_OK);
  } catch {
    throw new UnsupportedSettingError(`${path} is not writable on this machine, so Wax uses its home folder`);
  }
  return path;
};

export const existingPath: ValueConverter = (path, target) => {
  if (!existsSync(localPath(path, target))) throw new UnsupportedSettingError(`there is no ${path} on this machine`);
  return path;
};
