// Pairs up the elements of two loads of a page, so that one missing element does not make all later ones look changed.
import type { VisibleElement } from '../harness/probe-api.ts';

const CONTENT_LENGTH = 200;
const SELECTOR_DEPTH = 3;

export interface ElementAlignment {
  /** Maps an element's index in the reference to its index in the other load. */
  readonly pairs: ReadonlyMap<number, number>;
  /** The roots of the subtrees that the other load lacks, by their index in the reference. */
  readonly missing: readonly number[];
  /** The roots of the subtrees that only the other load has, each with its parent's index in the reference. */
  readonly extra: readonly { readonly index: number; readonly parent: number }[];
}

function listChildIndexes(elements: readonly VisibleElement[]): number[][] {
  const children = elements.map((): number[] => []);
  for (const [index, { parent }] of elements.entries()) children[parent]?.push(index);
  return children;
}

/** The start of each element's text, including that of its descendants. */
export function textContentsOf(elements: readonly VisibleElement[]): string[] {
  const children = listChildIndexes(elements);
  const contents = elements.map(({ text }) => text);
  for (let index = elements.length - 1; index >= 0; index--) {
    const parts = [index, ...(children[index] ?? [])].map((part) => contents[part]);
    contents[index] = parts.filter(Boolean).join(' ').slice(0, CONTENT_LENGTH);
  }
  return contents;
}

/** The keys by which each element is matched, from the strictest to the loosest. */
function buildMatchKeys(elements: readonly VisibleElement[]): string[][] {
  const contents = textContentsOf(elements);
  return elements.map(({ name, tag }, index) => [`${name} ${contents[index]}`, name, `${tag} ${contents[index]}`, tag]);
}

export function alignElements(
  reference: readonly VisibleElement[],
  other: readonly VisibleElement[],
): ElementAlignment {
  const [referenceChildren, otherChildren] = [listChildIndexes(reference), listChildIndexes(other)];
  const [referenceKeys, otherKeys] = [buildMatchKeys(reference), buildMatchKeys(other)];
  const pairs = new Map(reference.length > 0 && other.length > 0 ? [[0, 0]] : []);
  const missing: number[] = [];
  const extra: ElementAlignment['extra'][number][] = [];

  // A Map iterator also visits the entries that are added during the loop, so this walks the whole tree.
  for (const [parent, counterpart] of pairs) {
    const unmatchedReference = new Set(referenceChildren[parent]);
    const unmatchedOther = new Set(otherChildren[counterpart]);
    for (const level of referenceKeys[parent]?.keys() ?? []) {
      const candidatesByKey = new Map<string | undefined, number[]>();
      for (const index of unmatchedOther) {
        const key = otherKeys[index]?.[level];
        if (!candidatesByKey.get(key)?.push(index)) candidatesByKey.set(key, [index]);
      }
      for (const index of unmatchedReference) {
        const match = candidatesByKey.get(referenceKeys[index]?.[level])?.shift();
        if (match === undefined) continue;
        pairs.set(index, match);
        unmatchedReference.delete(index);
        unmatchedOther.delete(match);
      }
    }
    missing.push(...unmatchedReference);
    extra.push(...[...unmatchedOther].map((index) => ({ index, parent })));
  }
  return { pairs, missing, extra };
}

/** The indexes of an element and its ancestors: the element first, the root last. */
export function ancestorIndexesOf(elements: readonly VisibleElement[], index: number): number[] {
  const indexes: number[] = [];
  for (let at = index; at >= 0; at = elements[at]?.parent ?? -1) indexes.push(at);
  return indexes;
}

/** A selector that is short enough to read, and specific enough to find the element. */
export function buildElementSelector(elements: readonly VisibleElement[], index: number): string {
  const parts: string[] = [];
  for (const { name, nth, tag } of ancestorIndexesOf(elements, index).flatMap((at) => elements[at] ?? [])) {
    const hasId = name.startsWith(`${tag}#`);
    if (parts.length === SELECTOR_DEPTH || (parts.length > 0 && (tag === 'body' || tag === 'html'))) break;
    parts.unshift(nth && !hasId ? `${name}:nth-of-type(${nth})` : name);
    if (hasId) break;
  }
  return parts.join(' ');
}
