// Parses Apache's configuration syntax into a tree of statements.
import { problemAt, type SourcePosition } from '../../parsed-settings.ts';
import { equalsIgnoreCase } from '../values.ts';
import { type ConfigStatement, MAX_SECTION_DEPTH, QUOTED_ARGUMENT, startsWithQuote, unquote } from './statements.ts';

const WORD = new RegExp(String.raw`(${QUOTED_ARGUMENT})|\S+`, 'g');

/** A backslash at the end of a line continues it on the next line. */
function* logicalLines(text: string): Generator<{ content: string; line: number }> {
  let content = '';
  let line = 1;
  for (const [index, part] of [...text.split(/\r\n|\r|\n/), ''].entries()) {
    if (content === '') line = index + 1;
    const trimmed = part.trimEnd();
    content += trimmed.replace(/\\$/, '');
    if (trimmed.endsWith('\\')) continue;
    yield { content: content.trim(), line };
    content = '';
  }
}

function splitWords(content: string, position: SourcePosition): string[] {
  const words: string[] = [];
  for (const [word, inQuotes] of content.matchAll(WORD)) {
    // Apache allows neither a comment nor a semicolon at the end of a line, but manuals show both.
    if (word.startsWith('#') || word === ';') break;
    if (!inQuotes && startsWithQuote(word) && /^ModPagespeed/i.test(content))
      throw problemAt(position, `the quotation mark in ${word} is not closed.`);
    words.push(inQuotes ? unquote(word) : word);
  }
  return words;
}

export function parseApache(text: string, file: string): ConfigStatement[] {
  const topLevel: ConfigStatement[] = [];
  const openSections: ConfigStatement[] = [];
  for (const { content, line } of logicalLines(text)) {
    if (content === '' || content.startsWith('#')) continue;
    const position = { file, line };
    const isTag = content.startsWith('<');
    const tag = /^<(\/?)(.*)>(?:\s*#.*)?$/.exec(content);
    if (isTag && !tag) throw problemAt(position, `${content.split(/\s/)[0]} lacks its closing ">".`);
    const [name = '', ...args] = splitWords(tag?.[2] ?? content.replace(/(?<=\w);$/, ''), position);

    if (tag?.[1]) {
      const closed = openSections.pop();
      if (!closed) throw problemAt(position, `</${name}> closes nothing.`);
      if (!equalsIgnoreCase(closed.name, name))
        throw problemAt(position, `</${name}> does not close the <${closed.name}> of line ${closed.position.line}.`);
      continue;
    }
    const statement = {
      name,
      args,
      position: { ...position, name: tag ? `<${name}>` : name },
      block: tag ? [] : undefined,
    };
    (openSections.at(-1)?.block ?? topLevel).push(statement);
    if (tag && openSections.push(statement) > MAX_SECTION_DEPTH)
      throw problemAt(position, 'the sections are nested too deeply.');
  }
  const unclosed = openSections.at(-1);
  if (unclosed) throw problemAt(unclosed.position, `is never closed. Add </${unclosed.name}>.`);
  return topLevel;
}
