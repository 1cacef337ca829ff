// Parses a Speed Kit script, which may be wrapped in HTML or contain curly quotes.
import { type Program, parse } from 'acorn';
import { errorMessageOf } from '../../../base/problem.ts';
import { CURLY_DOUBLE, CURLY_SINGLE, createLineFinder } from '../../file-text.ts';
import { problemAt } from '../../parsed-settings.ts';

const MAX_REPAIRED_QUOTES = 2000;

/** Replaces the markup around the scripts in an HTML snippet with spaces, preserving line numbers. */
function extractScripts(text: string): string {
  if (!text.trimStart().startsWith('<')) return text;
  const markup = /(?:^|<\/script\s*>)[\s\S]*?(?:<script\b[^>]*>|$)/gi;
  return text.replace(markup, (found) => found.replace(/[^\r\n]/g, ' ').replace(' ', ';'));
}

/** Straightens the pair of curly quotes at the offset of a syntax error. Undefined if there is none. */
function repairQuotesAt(text: string, offset: number): string | undefined {
  for (const [straight, curly] of [
    ['"', CURLY_DOUBLE],
    ["'", CURLY_SINGLE],
  ]) {
    const pair = new RegExp(`[${straight}${curly}](.*?)[${straight}${curly}]`, 'y');
    pair.lastIndex = offset;
    const repaired = text.replace(pair, (_, content) => straight + content + straight);
    if (repaired !== text) return repaired;
  }
  return undefined;
}

export function parseSpeedKitScript(source: string, file: string): Program {
  let text = extractScripts(source);
  const sourceType = /^\s*export\s/m.test(text) ? 'module' : 'script';
  for (let repairs = 0; ; repairs++) {
    try {
      return parse(text, { ecmaVersion: 'latest', sourceType, locations: true });
    } catch (error) {
      const offset = (error as { pos?: number }).pos ?? 0;
      const next = repairs < MAX_REPAIRED_QUOTES && repairQuotesAt(text, offset);
      if (next) text = next;
      else {
        const description = errorMessageOf(error).replace(/ \(\d+:\d+\)$/, '');
        const excerpt = JSON.stringify(text.slice(offset, offset + 30).split(/[\r\n]/)[0]);
        throw problemAt(
          { file, line: createLineFinder(text)(offset) },
          `this is not JavaScript: ${description} at ${excerpt}.`,
        );
      }
    }
  }
}
