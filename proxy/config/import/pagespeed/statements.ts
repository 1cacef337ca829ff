// The syntax that Apache and nginx share: directives with arguments, some of them with a block.
import { CURLY_DOUBLE, CURLY_SINGLE } from '../../file-text.ts';
import type { SourcePosition } from '../../parsed-settings.ts';

export interface ConfigStatement {
  readonly name: string;
  readonly args: readonly string[];
  readonly position: SourcePosition;
  readonly block?: ConfigStatement[];
}

export const MAX_SECTION_DEPTH = 40;

const quotedPattern = (straight: string, curly: string): string =>
  String.raw`${straight}(?:[^${straight}\\]|\\[^])*${straight}|[${straight}${curly}][^${straight}${curly}]*[${straight}${curly}]`;

/** The source of a regular expression for an argument in straight or curly quotes. */
export const QUOTED_ARGUMENT = `${quotedPattern('"', CURLY_DOUBLE)}|${quotedPattern("'", CURLY_SINGLE)}`;

const QUOTES = `"'${CURLY_DOUBLE}${CURLY_SINGLE}`;

export function startsWithQuote(word: string): boolean {
  return QUOTES.includes(word.charAt(0));
}

/** Removes the quotes and escapes from an argument that `QUOTED_ARGUMENT` matched. */
export function unquote(word: string): string {
  return word.slice(1, -1).replace(/\\(["'\\])/g, '$1');
}
