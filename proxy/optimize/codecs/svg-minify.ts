// Minifies SVG. Most svgo plugins round numbers, merge elements or drop ids; the few used here only remove what is
// never rendered.
import { isAscii, isUtf8 } from 'node:buffer';
import { type CustomPlugin, optimize, type PluginConfig } from 'svgo';

const tightenPaths: CustomPlugin = {
  name: 'tightenPaths',
  fn: () => ({
    element: {
      enter({ name, attributes }) {
        if (name !== 'path' || !attributes.d) return;
        attributes.d = attributes.d.replace(/[\t\n\r ]+/g, ' ').replace(/ ?([a-df-z,]) ?| (-)/gi, '$1$2');
      },
    },
  }),
};

const PLUGINS: PluginConfig[] = [
  'removeDoctype',
  'removeXMLProcInst',
  'removeComments',
  'removeMetadata',
  'removeEditorsNSData',
  tightenPaths,
];

const UNSAFE_PATTERNS: Readonly<Record<string, RegExp>> = {
  'it has a script, which may look for anything in it': /<(?:\w+:)?script\b|\son[a-z]+\s*=/,
  'it holds HTML, in which whitespace counts': /<(?:\w+:)?foreignObject\b/,
  'it has declarations of its own': /<!(?:ENTITY|ATTLIST)|<\?xml-stylesheet/,
  // svgo tolerates these errors, and would repair an image that browsers reject.
  'it is not well-formed': /^\s+<\?xml|&(?!#|(?:amp|lt|gt|quot|apos);)\w+;/,
};
const STYLE = /<(?:\w+:)?style\b[^>]*>(?:\s*<!\[CDATA\[)?([^<]*)/g;
const STRUCTURAL_SELECTOR =
  /:(?:nth|first|last|only|empty|has)\b|\[[^\]]{1,200}\][^{};]{0,200}\{|[+~][^{};]{0,200}\{|@import/;
const ENCODING = /^<\?xml[^>]*encoding\s*=\s*["']([^"']*)/;

function findReasonNotToMinify(file: Buffer, text: string): string | undefined {
  const claimsUtf8 = /^utf-?8$/i.test(ENCODING.exec(text)?.[1] ?? 'utf-8');
  if (!(claimsUtf8 ? isUtf8(file) : isAscii(file))) return 'it is not in UTF-8';
  if (!/<\/(?:\w+:)?svg\s*>|<svg[^>]*\/>/.test(text)) return 'it is cut off';
  if ([...text.matchAll(STYLE)].some(([, css = '']) => STRUCTURAL_SELECTOR.test(css)))
    return 'its styles depend on neighbours or attributes';
  return Object.entries(UNSAFE_PATTERNS).find(([, pattern]) => pattern.test(text))?.[0];
}

/** Throws the reason if minifying might change how the image looks. */
export function minifySvgFile(file: Buffer): Buffer {
  const text = new TextDecoder().decode(file);
  const skipReason = findReasonNotToMinify(file, text);
  if (skipReason) throw new Error(skipReason);
  return Buffer.from(optimize(text, { plugins: PLUGINS }).data);
}
