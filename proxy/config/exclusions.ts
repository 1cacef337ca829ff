// Resources that a tester excludes from optimization at run time. Each is a rule, kept in memory or saved to the
// settings file.
import jsonc, { type JSONPath } from 'jsonc-parser';
import type { Exclusion } from '../../shared/api/control.ts';
import { escapeRegex } from '../../shared/rules/wildcard.ts';
import { ConcurrencyLimiter } from '../base/concurrency.ts';
import { Problem } from '../base/problem.ts';
import type { Settings } from '../settings/schema.ts';
import { isImportedFormat, SETTINGS_FORMAT_LABELS } from './formats.ts';
import { detectFileFormat } from './load.ts';
import { readTextOrTemplate, writeSettingsText } from './settings-editor.ts';

type Rule = Settings['rules'][number];

function exclusionRule(url: string): Rule {
  if (!url.includes('*')) return { path: url, matchType: 'Wildcard', action: 'Exclude' };
  return { path: `^${escapeRegex(url)}$`, matchType: 'Regex', action: 'Exclude' };
}

/** The URL that a rule excludes, if the rule does nothing but exclude that one URL. */
function excludedUrlOf(rule: Partial<Rule>): string | undefined {
  const { path = '', matchType } = rule;
  const url = matchType === 'Regex' ? path.slice(1, -1).replace(/\\(.)/g, '$1') : path;
  const expected = Object.entries(exclusionRule(url));
  const isSame =
    Object.keys(rule).length === expected.length && expected.every(([key, value]) => rule[key as keyof Rule] === value);
  return isSame && /^https?:\/\//.test(url) ? url : undefined;
}

export class ExclusionStore {
  readonly #file: string;
  readonly #onChange: (rules: Rule[]) => void;
  readonly #edits = new ConcurrencyLimiter(1);
  readonly #unsaved = new Set<Rule>();
  #rules: Rule[];

  /** `file` is the settings file, which need not exist yet. */
  constructor(rules: readonly Rule[], file: string, onChange: (rules: Rule[]) => void) {
    this.#rules = [...rules];
    this.#file = file;
    this.#onChange = onChange;
  }

  /** Takes the rules of reloaded settings, and returns them with the unsaved exclusions in front. */
  mergeReloadedRules(rules: readonly Rule[]): Rule[] {
    this.#rules = [...this.#rules.filter((rule) => this.#unsaved.has(rule)), ...rules];
    return this.#rules;
  }

  list(): Exclusion[] {
    return this.#rules.flatMap((rule) => {
      const url = excludedUrlOf(rule);
      return url ? [{ url, saved: !this.#unsaved.has(rule) }] : [];
    });
  }

  add(url: string, save: boolean): Promise<void> {
    return this.#edits.run(async () => {
      if (this.list().some((existing) => existing.url === url && existing.saved)) return;
      const rule = exclusionRule(url);
      // The first matching rule wins, so the new rule goes first.
      if (save) await this.#editFile(() => [['rules', 0], rule]);
      else this.#unsaved.add(rule);
      this.#setRules([rule, ...this.#rulesWithout(url)]);
    });
  }

  remove(url: string): Promise<void> {
    return this.#edits.run(async () => {
      if (this.list().some((existing) => existing.url === url && existing.saved)) {
        await this.#editFile((rules) => {
          const index = rules.findIndex((rule) => excludedUrlOf(rule) === url);
          return index < 0 ? undefined : [['rules', index], undefined];
        });
      }
      this.#setRules(this.#rulesWithout(url));
    });
  }

  #rulesWithout(url: string): Rule[] {
    return this.#rules.filter((rule) => excludedUrlOf(rule) !== url);
  }

  #setRules(rules: Rule[]): void {
    this.#rules = rules;
    this.#onChange(rules);
  }

  /** Inserts or removes one entry of the file's `rules`, preserving its comments and formatting. */
  async #editFile(planEdit: (rules: Partial<Rule>[]) => [JSONPath, Rule | undefined] | undefined): Promise<void> {
    const format = detectFileFormat(this.#file);
    if (format !== 'json') {
      const alternative = isImportedFormat(format) ? ', or turn it into JSON with "wax config import"' : '';
      throw new Problem(
        `Wax does not edit ${this.#file}, which is ${SETTINGS_FORMAT_LABELS[format]}. Change it by hand${alternative}.`,
      );
    }
    const text = readTextOrTemplate(this.#file);
    const errors: jsonc.ParseError[] = [];
    const parsed = jsonc.parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true }) as
      | Partial<Settings>
      | undefined;
    if (errors.length > 0) throw new Problem(`${this.#file} is no longer valid JSON. Fix it, then try again.`);

    const change = planEdit(Array.isArray(parsed?.rules) ? parsed.rules : []);
    if (!change) return;
    const options = {
      isArrayInsertion: change[1] !== undefined,
      formattingOptions: { insertSpaces: true, tabSize: 2 },
    };
    await writeSettingsText(this.#file, jsonc.applyEdits(text, jsonc.modify(text, change[0], change[1], options)));
  }
}
