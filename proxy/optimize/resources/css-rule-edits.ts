// Rewrites single rules of a stylesheet, and leaves the rest of its text byte for byte.
import type { CssBlock, CssBlockDeclaration } from '../codecs/css/blocks.ts';

/** The value of the last declaration with that name in a rule. */
export function declaredValue({ declarations }: CssBlock, name: string): string | undefined {
  return declarations.findLast((declaration) => declaration.name === name)?.value;
}

/** The rule's text, with these declarations replacing any of the same name. */
export function withDeclarations({ head, declarations }: CssBlock, changes: Readonly<Record<string, string>>): string {
  const write = ({ name, value, isImportant }: CssBlockDeclaration): string =>
    `${name}:${value}${isImportant ? '!important' : ''}`;
  const kept = declarations.filter(({ name }) => !Object.hasOwn(changes, name)).map(write);
  const added = Object.entries(changes).map(([name, value]) => `${name}:${value}`);
  return `${head}{${[...kept, ...added].join(';')}}`;
}

export function replaceRules(css: string, replacements: ReadonlyMap<CssBlock, string>): string {
  const lastFirst = [...replacements].sort(([a], [b]) => b.start - a.start);
  return lastFirst.reduce((text, [{ start, end }, rule]) => text.slice(0, start) + rule + text.slice(end), css);
}

/** A `url()` token for a URL that Wax generated, and that is therefore ASCII. */
export function cssUrl(url: string): string {
  return `url("${url.replace(/["\\]/g, '\\$&')}")`;
}
