// A lenient parser for hand-written XML. A library would not report the line of an attribute, and would reject what
// WAX's own guide prints: curly quotes, and an unescaped "<" or "&" in a pattern.
import { decodeXML } from 'entities';
import { CURLY_DOUBLE, CURLY_SINGLE, createLineFinder } from '../../file-text.ts';
import { problemAt, type SourcePosition } from '../../parsed-settings.ts';
import { equalsIgnoreCase } from '../values.ts';

export interface XmlAttribute {
  readonly name: string;
  readonly value: string;
  readonly position: SourcePosition;
}

export interface XmlElement {
  /** The name without its namespace prefix. */
  readonly name: string;
  readonly position: SourcePosition;
  readonly attributes: XmlAttribute[];
  readonly children: XmlElement[];
  /** Its text and CDATA sections, without the text nodes that are only white space. */
  text: string;
}

const MAX_DEPTH = 20;
const NAME = String.raw`[\p{L}_][\p{L}\d_.:-]*`;

/**
 * A curly quote ends a value only if another attribute or the end of the tag follows, because a pattern may contain one
 * too.
 */
const quotedPattern = (straight: string, curly: string): string =>
  String.raw`[${straight}${curly}][^${straight}]*?(?:${straight}|[${curly}](?=\s+${NAME}\s*=|\s*/?>))`;

const SKIPPED = /<!--[\s\S]*?-->|<\?[\s\S]*?\?>|<!DOCTYPE[^>[]*>/iy;
const CDATA = /<!\[CDATA\[([\s\S]*?)\]\]>/y;
const TEXT = /[^<]+/y;
const OPENING = new RegExp(`<(${NAME})`, 'uy');
const CLOSING = new RegExp(String.raw`</(${NAME})\s*>`, 'uy');
const ATTRIBUTE = new RegExp(
  String.raw`(${NAME})\s*=\s*(${quotedPattern('"', CURLY_DOUBLE)}|${quotedPattern("'", CURLY_SINGLE)})`,
  'uy',
);
const SPACE = /\s*/y;
const TAG_END = /(\/?)>/y;

const localName = (name: string): string => name.replace(/^.*:/, '');

/** Returns the root element. */
export function parseXml(source: string, file: string): XmlElement {
  const text = source.replace(/\r\n?/g, '\n');
  const lineAt = createLineFinder(text);
  let offset = 0;
  const currentPosition = (name?: string): SourcePosition => ({ file, line: lineAt(offset), name });
  const excerpt = (): string => JSON.stringify(text.slice(offset, offset + 30).split('\n')[0]);
  const consume = (pattern: RegExp): string[] | undefined => {
    pattern.lastIndex = offset;
    const found = pattern.exec(text);
    if (found) offset = pattern.lastIndex;
    return found?.slice();
  };

  /** Reads to the end of the start tag, and returns whether the element has content. */
  const readAttributes = ({ attributes, position: tag }: XmlElement): boolean => {
    for (;;) {
      consume(SPACE);
      const end = consume(TAG_END);
      if (end) return !end[1];
      const start = currentPosition(tag.name);
      const [, name, value] = consume(ATTRIBUTE) ?? [];
      if (!name || !value)
        throw problemAt(
          start,
          `expected name="value" or the end of the tag at ${excerpt()}. Within a value, " is &quot;.`,
        );
      const position = { ...start, name };
      if (attributes.some((other) => equalsIgnoreCase(other.name, name)))
        throw problemAt(position, 'is set twice. Keep one.');
      attributes.push({ name, value: decodeXML(value.slice(1, -1).replace(/[\n\t]/g, ' ')), position });
    }
  };

  /** Reads up to a closing tag or the end of the file. */
  const readContent = (parent: XmlElement, depth: number): void => {
    while (offset < text.length && !text.startsWith('</', offset)) {
      if (consume(SKIPPED)) continue;
      const start = currentPosition();
      const [characters] = consume(TEXT) ?? [];
      if (depth === 0 && characters?.trim())
        throw problemAt(start, `"${characters.trim().slice(0, 30)}" is outside any element.`);
      const content = characters === undefined ? consume(CDATA)?.[1] : characters.trim() && decodeXML(characters);
      if (content === undefined) parent.children.push(readElement(depth + 1));
      else parent.text += content;
    }
  };

  const readElement = (depth: number): XmlElement => {
    const [, name] = consume(OPENING) ?? [];
    if (!name) throw problemAt(currentPosition(), `this is not XML, or is not closed: ${excerpt()}.`);
    if (depth > MAX_DEPTH) throw problemAt(currentPosition(), 'the elements are nested too deeply.');
    const element = {
      name: localName(name),
      position: currentPosition(`<${name}>`),
      attributes: [],
      children: [],
      text: '',
    };
    if (!readAttributes(element)) return element;
    readContent(element, depth);
    const [, closing] = consume(CLOSING) ?? [];
    if (!closing) throw problemAt(element.position, `is never closed. Add </${name}>.`);
    if (!equalsIgnoreCase(localName(closing), element.name))
      throw problemAt(
        currentPosition(),
        `</${closing}> does not close the <${name}> of line ${element.position.line}.`,
      );
    return element;
  };

  const document: XmlElement = { name: '', position: { file }, attributes: [], children: [], text: '' };
  readContent(document, 0);
  const [root, second] = document.children;
  if (offset < text.length) throw problemAt(currentPosition(), `${excerpt()} closes nothing.`);
  if (second) throw problemAt(second.position, 'is outside the root element.');
  if (!root) throw problemAt({ file }, 'holds no element.');
  return root;
}
