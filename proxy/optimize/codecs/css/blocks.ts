// Finds the style rules or `@font-face` rules of a stylesheet, with their offsets, so that a filter can splice changes
// into the text.
import { type AtRule, parse, type Rule } from 'postcss';

export interface CssBlockDeclaration {
  /** In lower case. */
  readonly name: string;
  readonly value: string;
  readonly isImportant: boolean;
}

export interface CssBlock {
  readonly start: number;
  readonly end: number;
  /** The selector, or `@font-face`. */
  readonly head: string;
  readonly declarations: readonly CssBlockDeclaration[];
}

export type CssBlockKind = 'fontFaces' | 'styleRules';

/** Grouping at-rules that do not change the meaning of the rules inside them. */
const GROUPING_RULES = /^(?:media|supports|layer|container)$/i;

function isInGroupingRulesOnly(node: Rule | AtRule): boolean {
  const { parent } = node;
  if (parent?.type === 'root') return true;
  return parent?.type === 'atrule' && GROUPING_RULES.test(parent.name) && isInGroupingRulesOnly(parent);
}

function toBlock(node: Rule | AtRule, head: string): CssBlock[] {
  const { source, nodes = [] } = node;
  const isFlat = nodes.every(({ type }) => type === 'decl' || type === 'comment');
  if (!source?.start || !source.end || !isFlat || !isInGroupingRulesOnly(node)) return [];
  const declarations = nodes
    .filter((child) => child.type === 'decl')
    .map(({ prop, value, important, raws }) => ({
      // PostCSS puts the prefix of the hacks `*zoom` and `_height` in `before`. Keep it, since browsers ignore such a
      // declaration.
      name: (raws.before ?? '').replace(/[\s;]/g, '') + prop.toLowerCase(),
      value,
      isImportant: Boolean(important),
    }));
  return [{ start: source.start.offset, end: source.end.offset, head, declarations }];
}

export function findCssBlocks(css: string, kind: CssBlockKind): CssBlock[] {
  const blocks: CssBlock[] = [];
  parse(css, { map: false }).walk((node) => {
    if (kind === 'styleRules' && node.type === 'rule') blocks.push(...toBlock(node, node.selector));
    if (kind === 'fontFaces' && node.type === 'atrule' && /^font-face$/i.test(node.name) && !node.params)
      blocks.push(...toBlock(node, '@font-face'));
  });
  return blocks.filter(({ end }) => css[end - 1] === '}');
}
