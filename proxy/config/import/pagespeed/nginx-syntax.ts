// Parses nginx's configuration syntax into a tree of statements.
import { createLineFinder } from '../../file-text.ts';
import { problemAt } from '../../parsed-settings.ts';
import { type ConfigStatement, MAX_SECTION_DEPTH, QUOTED_ARGUMENT, startsWithQuote, unquote } from './statements.ts';

const TOKEN = new RegExp(String.raw`#.*|(${QUOTED_ARGUMENT})|([{};])|(?:\$\{\w*\}|\\.|[^\s{};])+`, 'g');

/** IISpeed uses nginx's directives, one per line and without semicolons. */
function withSemicolons(text: string): string {
  const hasPunctuation = [...text.matchAll(TOKEN)].some(([, , punctuation]) => punctuation);
  return hasPunctuation
    ? text
    : text.replace(TOKEN, (token) => (token.startsWith('#') ? '' : token)).replace(/(?<=\S)(?=[^\S\r\n]*$)/gm, ';');
}

export function parseNginx(source: string, file: string): ConfigStatement[] {
  const text = withSemicolons(source);
  const lineAt = createLineFinder(text);
  const topLevel: ConfigStatement[] = [];
  const openBlocks: ConfigStatement[] = [];
  let words: string[] = [];
  let line = 1;
  const missingSemicolon = (): Error => problemAt({ file, line, name: words[0] }, 'lacks the ";" at its end.');

  for (const { 0: token, 1: inQuotes, 2: punctuation, index } of text.matchAll(TOKEN)) {
    if (token.startsWith('#')) continue;
    const tokenPosition = { file, line: lineAt(index) };
    if (!punctuation) {
      if (!inQuotes && startsWithQuote(token))
        throw problemAt(tokenPosition, `the quotation mark in ${token} is not closed.`);
      if (words.length === 0) line = tokenPosition.line;
      else if (token === 'pagespeed' && tokenPosition.line > line) throw missingSemicolon();
      words.push(inQuotes ? unquote(token) : token);
      continue;
    }
    if (punctuation === '}') {
      if (words.length > 0) throw missingSemicolon();
      if (!openBlocks.pop()) throw problemAt(tokenPosition, 'this "}" closes nothing.');
      continue;
    }
    const [name, ...args] = words;
    words = [];
    if (name === undefined && punctuation === ';') continue;
    if (name === undefined) throw problemAt(tokenPosition, 'this "{" opens a block without a name.');
    const statement = { name, args, position: { file, line, name }, block: punctuation === '{' ? [] : undefined };
    (openBlocks.at(-1)?.block ?? topLevel).push(statement);
    if (punctuation === '{' && openBlocks.push(statement) > MAX_SECTION_DEPTH)
      throw problemAt(tokenPosition, 'the blocks are nested too deeply.');
  }
  if (words.length > 0) throw missingSemicolon();
  const unclosed = openBlocks.at(-1);
  if (unclosed) throw problemAt(unclosed.position, 'is never closed. Add a "}".');
  return topLevel;
}
