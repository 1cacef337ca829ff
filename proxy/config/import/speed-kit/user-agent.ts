// Converts a script's tests of `navigator.userAgent` into regular expressions.

import { escapeRegex } from '../../../../shared/rules/wildcard.ts';
import { inlineIgnoreCase, isBackreference, isCapturingGroup, removeCapturingGroups, tokenizeRegex } from '../regex.ts';
import type { BranchDecider, ExecutionPath } from './execution-paths.ts';
import {
  CannotEvaluateError,
  type ScriptValue,
  type StringRelation,
  SymbolicInteger,
  SymbolicString,
  UnknownValue,
} from './script-values.ts';

const DIGITS = String.raw`\((?:\\d|\[0-9\])(?:\+|\{\d+(?:,\d*)?\})\)`;

/** The source of a regular expression for the integers from 0 up to, but not including, `limit`. */
function numbersBelow(limit: number): string {
  const digits = String(limit);
  const shorter = digits.length > 1 ? [`\\d{1,${digits.length - 1}}`] : [];
  const sameLength = [...digits].flatMap((digit, index) =>
    digit === '0' ? [] : `${digits.slice(0, index)}[0-${Number(digit) - 1}]${'\\d'.repeat(digits.length - index - 1)}`,
  );
  return `(?:${[...shorter, ...sameLength].join('|')})(?!\\d)`;
}

function parseRegexLiteral(test: string): RegExp {
  const end = test.lastIndexOf('/');
  return new RegExp(test.slice(1, end), test.slice(end + 1));
}

/** Each test on the user agent is identified by a regular expression literal, such as `/Edge/i`. */
export class SymbolicUserAgent extends SymbolicString {
  readonly #decide: BranchDecider;
  readonly #isLowered: boolean;

  constructor(decide: BranchDecider, isLowered = false) {
    super();
    this.#decide = decide;
    this.#isLowered = isLowered;
  }

  toLowerCase(): SymbolicString {
    return new SymbolicUserAgent(this.#decide, true);
  }

  has(relation: StringRelation, text: string): boolean {
    if (text === '') return relation !== 'equals';
    if (this.#isLowered && text !== text.toLowerCase()) return false;
    const start = relation === 'equals' || relation === 'startsWith' ? '^' : '';
    const end = relation === 'equals' || relation === 'endsWith' ? '$' : '';
    return this.#matches(start + escapeRegex(text) + end, false);
  }

  match({ source, flags, ignoreCase }: RegExp): ScriptValue {
    if (/[uvy]/.test(flags)) throw new CannotEvaluateError(`a regular expression with the flags ${flags}`);
    const tokens = tokenizeRegex(source);
    if (tokens.some(isBackreference))
      throw new CannotEvaluateError('a regular expression that refers to its own groups');
    if (!this.#matches(source, ignoreCase)) return null;
    const groups = tokens.flatMap((token, index): ScriptValue[] => {
      if (!isCapturingGroup(token)) return [];
      const rest = tokens.slice(index).join('');
      const digits = new RegExp(`^${DIGITS}(?![?*])`).exec(rest)?.[0];
      if (!digits) return [new UnknownValue('a part of the user agent that is not a whole number')];
      const [before, after] = [tokens.slice(0, index).join(''), rest.slice(digits.length)];
      const isBelow = (limit: number): boolean =>
        limit > 0 && (limit > 1e9 || this.#matches(`${before}(?<!\\d)${numbersBelow(limit)}${after}`, ignoreCase));
      return [new SymbolicInteger(isBelow)];
    });
    return [new UnknownValue('the matched part of the user agent'), ...groups];
  }

  #matches(source: string, ignoreCase: boolean): boolean {
    return this.#decide(String(new RegExp(removeCapturingGroups(source), ignoreCase || this.#isLowered ? 'i' : '')));
  }
}

function toConjunction(decisions: ReadonlyMap<string, boolean>): RegExp {
  const tests = [...decisions].map(([test, isMet]) => ({ pattern: parseRegexLiteral(test), isMet }));
  const [first] = tests;
  if (tests.length === 1 && first?.isMet) return first.pattern;
  const ignoresCase = tests.every(({ pattern }) => pattern.ignoreCase);
  const parts = tests.map(
    ({ pattern, isMet }) => `(?${isMet ? '=' : '!'}.*(?:${ignoresCase ? pattern.source : inlineIgnoreCase(pattern)}))`,
  );
  return new RegExp(`^${parts.join('')}`, ignoresCase ? 'i' : '');
}

/** Returns patterns that together match exactly the user agents whose path has the result true. */
export function buildUserAgentPatterns(paths: readonly ExecutionPath<boolean>[]): RegExp[] {
  const falsePaths = paths.filter(({ result }) => !result).map(({ decisions }) => decisions);
  const patterns = paths
    .filter(({ result }) => result)
    .map(({ decisions }) => {
      // Drop a test if the remaining ones already distinguish this path from every false path.
      const needed = new Map(decisions);
      for (const [test, decision] of decisions) {
        needed.delete(test);
        const stillDiffers = falsePaths.every((other) =>
          [...needed].some(([neededTest, neededDecision]) => other.get(neededTest) === !neededDecision),
        );
        if (!stillDiffers) needed.set(test, decision);
      }
      return toConjunction(needed);
    });
  return [...new Map(patterns.map((pattern) => [String(pattern), pattern])).values()];
}
