import type { CssPart, Filter, ImportPart, Stylesheet } from '../../api/index.ts';
import { applied, reasonOf, skipped } from '../../api/index.ts';

/** The imported rules, wrapped in blocks that keep the conditions of their @import. */
function inlined({ conditions: { supports, media, layer } }: ImportPart, { css }: Stylesheet): CssPart[] {
  const blocks = [
    ...(supports === undefined ? [] : [`@supports (${supports}){`]),
    ...(media === undefined ? [] : [`@media ${media}{`]),
    ...(layer === undefined ? [] : [`@layer ${layer}{`]),
  ];
  return [blocks.join(''), ...css.parts, '}'.repeat(blocks.length)];
}

export const flattenCssImports: Filter = {
  name: 'flatten_css_imports',
  summary: 'Replaces each @import with the rules that it imports.',
  risk: 'A file that several stylesheets import is sent once in each.',
  levels: ['core'],
  exposes: ['styleUrl'],
  example: { before: '@import "print.css" print;', after: '@media print{nav{display:none}}' },

  async cssRules(draft) {
    const { content: css, url, options } = draft;
    if (css.imports.length === 0) return;
    let obstacle = css.whyNotCombinableAt(url);
    if (obstacle) return skipped(obstacle);

    const load = async (rule: ImportPart) => ({ rule, sheet: await draft.load(rule).catch(reasonOf) });
    const replacements = new Map<CssPart, CssPart[]>();
    const flattened: Stylesheet[] = [];
    let size = css.textAt(url).length;
    // Last to first, because an @import that is not flattened must not end up after other rules.
    for (const { rule, sheet } of (await Promise.all(css.imports.map(load))).reverse()) {
      if (typeof sheet === 'string') {
        obstacle = `${rule.written} stays an import: ${sheet}`;
        break;
      }
      size += sheet.body.length;
      const tooLarge =
        size > options.cssFlattenMaxBytes ? 'the result would be larger than cssFlattenMaxBytes' : undefined;
      const nested = sheet.css.imports.length > 0 ? 'it has an @import that cannot be flattened' : undefined;
      obstacle = sheet.css.whyNotCombinableAt(url) ?? nested ?? tooLarge;
      if (obstacle) {
        obstacle = `${rule.written} stays an import: ${obstacle}`;
        break;
      }
      replacements.set(rule, inlined(rule, sheet));
      flattened.push(sheet);
    }
    if (flattened.length === 0) return skipped(obstacle ?? '');

    draft.content = css.withParts(
      replacements,
      flattened.map((sheet) => sheet.css),
    );
    for (const sheet of flattened.reverse()) draft.markInlined(sheet);
    return applied(`took in ${flattened.length} of ${css.imports.length} imports${obstacle ? `; ${obstacle}` : ''}`);
  },
};
