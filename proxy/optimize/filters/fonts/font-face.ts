// The `@font-face` rules of a stylesheet, as the font filters see them.

import type { CssBlock, FilterOutcome, TextDraft } from '../../api/index.ts';
import { applied, declaredValue, reasonOf, replaceRules, resolveReference, Skip, skipped } from '../../api/index.ts';

export interface FontFace {
  readonly block: CssBlock;
  /** The entries of its `src`, as written. */
  readonly sources: readonly string[];
  /** The index of the first entry that a browser would download. */
  readonly chosen: number;
  readonly url: URL;
  readonly isWoff2: boolean;
  /** An installed font is tried first. */
  readonly prefersLocal: boolean;
}

/** Each font is fetched and parsed, although a page may use few of them. */
const MAX_FONTS = 48;
const LOCATION = /local\([^()]*\)|url\(\s*(?:"([^"\\]*)"|'([^'\\]*)'|([^\s"'()\\]*))\s*\)/.source;
const FORMAT = /\s*format\(\s*["']?([\w-]+)["']?\s*\)/.source;
const SOURCE = new RegExp(String.raw`\s*((?:${LOCATION})(?:${FORMAT})?(\s*tech\([^()]*\))?)\s*(?:,|$)`, 'giy');
const OBSOLETE = /^(?:embedded-opentype|eot|svg)$/i;
const CURRENT = /^(?:woff2?|truetype|opentype)(?:-variations)?$/i;

function parseFontFace(block: CssBlock, base: URL): FontFace {
  const src = declaredValue(block, 'src') ?? '';
  const matches = [...src.matchAll(SOURCE)];
  if (matches.map(([all]) => all).join('') !== src) throw new Skip('Wax cannot read its src');

  const entries = matches.map(([, text = '', double, single, bare, format, tech]) => {
    const written = double ?? single ?? bare;
    const isObsolete = OBSOLETE.test(format ?? /\.(\w+)(?:[?#]|$)/.exec(written ?? '')?.[1] ?? '');
    return { text, written, format, tech, isObsolete };
  });
  const chosen = entries.findIndex(({ written, isObsolete }) => written !== undefined && !isObsolete);
  const { written = '', format, tech } = entries[chosen] ?? {};
  if (tech || (format && !CURRENT.test(format))) throw new Skip('browsers differ in the file that they choose');
  const url = resolveReference(written, base);
  if (!url || /#(?!iefix$|$)/.test(written)) throw new Skip('it names no font file of its own');

  return {
    block,
    sources: entries.map(({ text }) => text),
    chosen,
    url,
    isWoff2: format ? /^woff2/i.test(format) : /\.woff2$/i.test(url.pathname),
    prefersLocal: entries.slice(0, chosen).some((entry) => entry.written === undefined),
  };
}

/**
 * Replaces each `@font-face` rule with the result of `rewrite`, which returns undefined for a face it does not apply
 * to, and throws the reason to skip one. `verb` describes the change in the record.
 */
export async function rewriteFaces(
  draft: TextDraft,
  verb: string,
  rewrite: (face: FontFace) => Promise<string | undefined>,
): Promise<FilterOutcome> {
  if (!/@font-face/i.test(draft.content)) return undefined;
  const { meta: blocks } = await draft.codecs.run('findBlocks', draft.content, 'fontFaces');
  // The subsets of one font share their last source.
  const files = new Set(blocks.map((block) => declaredValue(block, 'src')?.split(',').at(-1)));
  if (files.size > MAX_FONTS) return skipped(`it has more than ${MAX_FONTS} fonts`);

  const replacements = new Map<CssBlock, string>();
  const reasons = await Promise.all(
    blocks.map(async (block) => {
      try {
        const rules = await rewrite(parseFontFace(block, draft.url));
        if (rules) replacements.set(block, rules);
        return [];
      } catch (error) {
        return [`${declaredValue(block, 'font-family')?.replace(/["']/g, '')} stays: ${reasonOf(error)}`];
      }
    }),
  );
  const left = [...new Set(reasons.flat())];
  if (replacements.size === 0) return left.length > 0 ? skipped(left.join('; ')) : undefined;
  draft.content = replaceRules(draft.content, replacements);
  return applied([`${verb} ${replacements.size} of ${files.size} fonts`, ...left].join('; '));
}
