// Which of the page's elements an expression may be.
import type { AnyNode } from 'acorn';
import { memoizeByObject } from '../../../base/memoize.ts';
import { RESOURCE_TAGS, type Selector } from '../selector.ts';
import { parseSelectors } from '../styles/parse-selectors.ts';
import type { ScriptIndex } from './script-index.ts';
import type { ElementsValue } from './values.ts';

export const ANY_IMAGE: Selector = { tag: 'img' };

/** Scripts add classes and move elements, so only the tag, the id and the attributes of a selector are relied on. */
export const subjectsOf = memoizeByObject(({ selector = '' }: ElementsValue): Selector[] =>
  parseSelectors(selector).map(({ subject: { tag, id, attributes } }) => ({ tag, id, attributes })),
);

/** The selectors that name an id or the tag of a resource, among those by which an expression was found. */
export function knownSelectors(script: ScriptIndex, node: AnyNode | undefined): Selector[] {
  return script.flow
    .valuesOf(node, 'elements')
    .flatMap(subjectsOf)
    .filter(({ tag, id }) => (tag ? RESOURCE_TAGS.includes(tag) : id));
}

/** The selectors for the images that an expression may be. Any image, if it is not known where it comes from. */
export function imageSelectors(script: ScriptIndex, node: AnyNode | undefined): Selector[] {
  const { flow } = script;
  const mayBeImage = ({ tag = 'img' }: Selector): boolean => tag === 'img';
  const found = flow.valuesOf(node, 'elements').filter((value) => !value.isGuess || subjectsOf(value).some(mayBeImage));
  if (found.length === 0) {
    const isSomethingElse = (['created', 'window', 'document', 'currentScript'] as const).some(
      (kind) => flow.valuesOf(node, kind).length > 0,
    );
    return isSomethingElse ? [] : [ANY_IMAGE];
  }
  return found
    .flatMap((value) => (value.selector === undefined ? [{}] : subjectsOf(value)))
    .filter(mayBeImage)
    .map((selector) => ({ ...selector, ...ANY_IMAGE }));
}
