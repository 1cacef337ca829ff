// Computes the edits for transformations that treat any content as plain text.
import type { TextEdit, TextRange } from './splice.ts';
import { applySkipAndTake, type SerializedRegExp, type TextStep, type TransformChanges } from './step.ts';

/** Matches `$$`, `$&`, `$1`, and a named group in .NET syntax, `${name}`, or JavaScript syntax, `$<name>`. */
const SUBSTITUTION = /(\$(?:[$&]|\d+|\{\w+\}|<\w+>))/;

export function findMatches(text: string, { source, flags }: SerializedRegExp): RegExpExecArray[] {
  return [...text.matchAll(new RegExp(source, `${flags.replace(/[dgy]/g, '')}dg`))];
}

/**
 * Builds the edit that replaces a match with `template`. The matched text starts at `offset`. `overrides` replace the
 * values of groups.
 */
export function buildReplacement(
  match: RegExpExecArray,
  template: string,
  offset = 0,
  overrides: Readonly<Record<string, string>> = {},
): TextEdit {
  const shift = ([start, end]: TextRange = [0, 0]): TextRange => [offset + start, offset + end];
  const groups = match.indices?.groups ?? {};
  const parts = template.split(SUBSTITUTION).map((token, index) => {
    if (index % 2 === 0) return token;
    if (token === '$$') return '$';
    const name = token === '$&' ? '0' : token.replace(/\W/g, '');
    if (Object.hasOwn(overrides, name)) return overrides[name] ?? '';
    if (Object.hasOwn(groups, name)) return shift(groups[name]);
    // Anything else is kept literally, as a template literal in a script must be.
    return /^\d+$/.test(name) && Number(name) < match.length ? shift(match.indices?.[Number(name)]) : token;
  });
  return { range: shift(match.indices?.[0]), parts };
}

function buildEdits(text: string, step: TextStep): TextEdit[] {
  switch (step.type) {
    case 'clear':
      return [{ range: [0, text.length], parts: [] }];
    case 'insert': {
      const at = step.insertionPoint === 'Start' ? 0 : text.length;
      return [{ range: [at, at], parts: [step.content] }];
    }
    case 'replace':
      return applySkipAndTake(findMatches(text, step.pattern), step).map((match) =>
        buildReplacement(match, step.content),
      );
    case 'autoUrlVersion': {
      const urls = new Map(step.urls);
      return findMatches(text, step.pattern).flatMap((match) => {
        const range = match.indices?.groups?.url;
        const url = urls.get(match.groups?.url ?? '');
        if (!url || !range) return [];
        return [step.with === undefined ? { range, parts: [url] } : buildReplacement(match, step.with, 0, { url })];
      });
    }
  }
}

export function computeTextChanges(text: string, step: TextStep): TransformChanges {
  const edits = buildEdits(text, step);
  return { edits, count: edits.length };
}
