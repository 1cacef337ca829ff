// The settings that an importer builds up, in Wax's format, with each value's position in the imported file.
import { isDeepStrictEqual } from 'node:util';
import { Problem } from '../../base/problem.ts';
import { isAdjustmentSetting } from '../../settings/adjustments.ts';
import type { ValidationIssue } from '../../settings/validation-issues.ts';
import {
  formatDiagnostic,
  type ParsedSettings,
  type SettingsDiagnostic,
  type SourcePosition,
} from '../parsed-settings.ts';
import { SETTING_GROUPS } from '../schema.ts';

export class Positioned<Value = unknown> {
  readonly value: Value;
  readonly position: SourcePosition;

  constructor(value: Value, position: SourcePosition) {
    this.value = value;
    this.position = position;
  }
}

/** An error in the imported file. It prevents Wax from starting. */
export class InvalidSettingError extends Error {}

/** A valid setting that Wax cannot apply. It produces a notice. */
export class UnsupportedSettingError extends Error {}

export function isRuleSetting(name: string): boolean {
  return name in SETTING_GROUPS.Rules.rules.unwrap().element.shape;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !(value instanceof RegExp);
}

/** The plain value, without positions. */
export function stripPositions(tree: unknown): unknown {
  if (tree instanceof Positioned) return stripPositions(tree.value);
  if (tree instanceof SettingsLayer) return stripPositions(tree.fields());
  if (Array.isArray(tree)) return tree.map(stripPositions);
  if (!isRecord(tree)) return tree;
  const defined = Object.entries(tree).filter(([, value]) => value !== undefined);
  return Object.fromEntries(defined.map(([name, value]) => [name, stripPositions(value)]));
}

function findPosition(tree: unknown, path: ValidationIssue['path'], nearest: SourcePosition): SourcePosition {
  if (tree instanceof Positioned) return findPosition(tree.value, path, tree.position);
  if (tree instanceof SettingsLayer) return findPosition(tree.fields(), path, nearest);
  const [step, ...rest] = path;
  const isMissing = typeof step === 'string' && isRecord(tree) && tree[step] === undefined;
  if (isMissing && nearest.name) return { ...nearest, name: `${nearest.name}: ${step}` };
  if (step !== undefined) return isRecord(tree) ? findPosition(tree[step], rest, nearest) : nearest;
  return Array.isArray(tree) && tree[0] instanceof Positioned ? tree[0].position : nearest;
}

/** The settings of one scope: the whole proxy, a rule, a protocol or an experiment. */
export class SettingsLayer {
  readonly values = new Map<string, Positioned>();
  readonly lists = new Map<string, Positioned[]>();
  /** For each filter that was named, whether it is enabled. */
  readonly filters = new Map<string, Positioned<boolean>>();

  set(name: string, value: unknown, position: SourcePosition): void {
    this.values.set(name, new Positioned(value, position));
  }

  /** Appends an entry to a list. A duplicate moves to the end, except in `rules`, where the first match wins. */
  add(name: string, entry: unknown, position: SourcePosition): void {
    const isSame = ({ value }: Positioned): boolean => name !== 'rules' && isDeepStrictEqual(value, entry);
    const others = (this.lists.get(name) ?? []).filter((other) => !isSame(other));
    this.lists.set(name, [...others, new Positioned(entry, position)]);
  }

  setFilter(filter: string, isOn: boolean, position: SourcePosition): void {
    this.filters.set(filter, new Positioned(isOn, position));
  }

  get(name: string): unknown {
    return this.values.get(name)?.value;
  }

  entries(): Positioned[] {
    return [...this.values.values(), ...this.filters.values(), ...[...this.lists.values()].flat()];
  }

  get isEmpty(): boolean {
    return this.entries().length === 0;
  }

  /** Whether it sets only filters and their options. */
  get hasOnlyFilterSettings(): boolean {
    return [...this.values.keys(), ...this.lists.keys()].every(isAdjustmentSetting);
  }

  /** Merges another layer into this one. The other layer's values win. */
  merge(other: SettingsLayer): this {
    for (const [name, value] of other.values) this.values.set(name, value);
    for (const [name, isOn] of other.filters) this.filters.set(name, isOn);
    for (const [name, entries] of other.lists)
      for (const { value, position } of entries) this.add(name, value, position);
    return this;
  }

  fields(): Record<string, unknown> {
    const signed = [...this.filters].map(
      ([name, { value, position }]) => new Positioned((value ? '+' : '-') + name, position),
    );
    const filters = signed.length > 0 ? { filters: signed } : {};
    return { ...Object.fromEntries(this.values), ...filters, ...Object.fromEntries(this.lists) };
  }
}

/** One import in progress: the top-level settings, and the notices and errors about the file. */
export class ImportDraft {
  readonly settings = new SettingsLayer();
  readonly included: string[] = [];
  readonly #file: string;
  readonly #notices = new Map<string, SettingsDiagnostic>();
  readonly #errors = new Map<string, SettingsDiagnostic>();

  constructor(file: string) {
    this.#file = file;
  }

  notice(position: SourcePosition, message: string): void {
    this.#notices.set(formatDiagnostic({ position, message }), { position, message });
  }

  skip(position: SourcePosition, reason: string): void {
    this.notice(position, `not applied: ${reason}.`);
  }

  error(position: SourcePosition, message: string): void {
    this.#errors.set(formatDiagnostic({ position, message }), { position, message });
  }

  /**
   * Runs one step of the import. A failure is recorded rather than thrown, so that all of a file's errors are reported
   * at once.
   */
  attempt<Result>(position: SourcePosition, step: () => Result): Result | undefined {
    try {
      return step();
    } catch (error) {
      if (error instanceof InvalidSettingError) this.error(position, error.message);
      else if (error instanceof UnsupportedSettingError) this.skip(position, error.message);
      else throw error;
      return undefined;
    }
  }

  finish(): ParsedSettings {
    const files = [this.#file, ...this.included];
    const sorted = (diagnostics: Map<string, SettingsDiagnostic>): SettingsDiagnostic[] =>
      [...diagnostics.values()].sort(
        ({ position: a }, { position: b }) =>
          files.indexOf(a.file) - files.indexOf(b.file) || (a.line ?? 0) - (b.line ?? 0),
      );
    if (this.#errors.size > 0) throw new Problem(sorted(this.#errors).map(formatDiagnostic).join('\n'));
    return {
      value: stripPositions(this.settings),
      positionOf: (path) => findPosition(this.settings, path, { file: this.#file }),
      notices: sorted(this.#notices),
      included: this.included,
    };
  }
}
