// Extracts the CSS rules that can change the size at which an image is drawn.
import type { Container, Declaration, Document, Rule } from 'postcss';
import parseLeniently from 'postcss-safe-parser';
import type { Selector } from '../selector.ts';
import { parseSelectors } from './parse-selectors.ts';

export type BoxDeclaration = readonly [property: string, value: string];

export interface BoxRule {
  readonly selectors: readonly Selector[];
  readonly declarations: readonly BoxDeclaration[];
}

const SIZING = '(?:m(?:in|ax)-)?(?:width|height|inline-size|block-size)|aspect-ratio|flex(?:-grow|-basis)?';
const FITTING = 'object-(?:fit|view-box)|transform|scale|zoom|background(?:-[a-z]+)?|all';
const BOX_PROPERTY = new RegExp(`^(?:${SIZING}|${FITTING})$`, 'i');

/** Skips at-rules such as `@media`, since the rule may apply in some viewport. */
function enclosingRule(node: Declaration): Rule | undefined {
  let parent: Container | Document | undefined = node.parent;
  while (parent && parent.type !== 'rule') parent = parent.parent;
  return parent as Rule | undefined;
}

/** A nested rule's `&` may be any element. */
export function findBoxRules(css: string): BoxRule[] {
  const declarationsByRule = new Map<Rule, BoxDeclaration[]>();
  parseLeniently(css, { map: false }).walkDecls(BOX_PROPERTY, (declaration) => {
    const rule = enclosingRule(declaration);
    if (!rule) return;
    const earlier = declarationsByRule.get(rule) ?? [];
    declarationsByRule.set(rule, [...earlier, [declaration.prop.toLowerCase(), declaration.value.toLowerCase()]]);
  });
  return [...declarationsByRule].map(([rule, declarations]) => ({
    selectors: parseSelectors(rule.selector)
      .filter(({ hasPseudoElement }) => !hasPseudoElement)
      .map(({ subject }) => subject),
    declarations,
  }));
}
