// Parses selector lists into the plain data of `selector.ts`.
import selectorParser, { type Node, type Selector as SelectorNode } from 'postcss-selector-parser';
import { type AttributeTest, COMPUTED, type Compound, type Selector } from '../selector.ts';

const MAX_SELECTOR_LENGTH = 5000;
const PSEUDO_ELEMENT = /^::|^:(?:before|after|first-line|first-letter)$/i;
const POSITIONAL = /^:(?:nth-|first-|last-|only-|empty$)/i;

export interface ParsedSelector {
  /** The elements that the selector selects. */
  readonly subject: Selector;
  /** Every compound in it. Those inside `:not()`, `:is()` and the like inherit the tag of the compound around them. */
  readonly compounds: readonly Compound[];
  readonly hasPseudoElement: boolean;
  /** It depends on an element's position among its siblings. */
  readonly isPositional: boolean;
}

function toCompound(nodes: readonly Node[]): Compound {
  const valuesOf = (type: Node['type']): string[] =>
    nodes
      .filter((node) => node.type === type && !node.value?.includes(COMPUTED))
      .map((node) => node.value?.toLowerCase() ?? '');
  const attributes = nodes
    .filter((node) => node.type === 'attribute')
    .filter(({ attribute }) => !attribute.includes(COMPUTED))
    .map(
      ({ attribute, operator, value }): AttributeTest => ({
        name: attribute.toLowerCase(),
        operator,
        value: value?.toLowerCase(),
      }),
    );
  const tag = valuesOf('pseudo').includes(':root') ? 'html' : valuesOf('tag')[0];
  return { tag, id: valuesOf('id')[0], classes: valuesOf('class'), attributes };
}

function nestedCompounds(nodes: readonly Node[]): Compound[] {
  const { tag } = toCompound(nodes);
  return nodes
    .filter((node) => node.type === 'pseudo')
    .filter(({ value }) => !POSITIONAL.test(value))
    .flatMap(({ value, nodes: list }) =>
      list
        .flatMap((selector) => convert(selector).compounds)
        .map((compound) => (value.toLowerCase() === ':has' ? compound : { ...compound, tag: compound.tag ?? tag })),
    );
}

function convert({ nodes }: SelectorNode): ParsedSelector {
  // From the subject outwards. Each step has the combinator on its right.
  const steps: { combinator: string; nodes: Node[] }[] = [{ combinator: '', nodes: [] }];
  for (const node of nodes.toReversed()) {
    if (node.type === 'combinator') steps.push({ combinator: node.value.trim(), nodes: [] });
    else steps.at(-1)?.nodes.push(node);
  }
  const [own, ...others] = steps;
  const ancestors = others.filter(({ combinator }) => combinator === '' || combinator === '>');
  const hasPseudo = (pattern: RegExp): boolean =>
    nodes.some((node) => node.type === 'pseudo' && pattern.test(node.value));
  return {
    subject: {
      ...toCompound(own?.nodes ?? []),
      ancestors: ancestors.map((step) => toCompound(step.nodes)),
      isChild: ancestors[0]?.combinator === '>',
    },
    compounds: steps.flatMap((step) => [toCompound(step.nodes), ...nestedCompounds(step.nodes)]),
    hasPseudoElement: hasPseudo(PSEUDO_ELEMENT),
    isPositional: hasPseudo(POSITIONAL) || ancestors.length < others.length,
  };
}

/** Empty for text that is not a selector list. */
export function parseSelectors(text: string): ParsedSelector[] {
  if (text.length > MAX_SELECTOR_LENGTH || !text.trim()) return [];
  try {
    return selectorParser().astSync(text).nodes.map(convert);
  } catch {
    return [];
  }
}
