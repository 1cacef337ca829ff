// Computes the edits for transformations that select elements of a page.
import { type LocatedElement, PageTree } from './page-tree.ts';
import type { TextEdit, TextRange } from './splice.ts';
import { applySkipAndTake, type ElementStep, type PageStep, type TransformChanges } from './step.ts';
import { buildReplacement, findMatches } from './text-edits.ts';

const VOID_ELEMENT = /^(?:area|base|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/;

const deletion = (range: TextRange): TextEdit => ({ range, parts: [] });
const insertion = (at: number, ...parts: TextEdit['parts']): TextEdit => ({ range: [at, at], parts });

/** `id` is an element id, or `attribute=value`. A URL attribute also matches by its path suffix, without the query. */
function matchesId({ attributes }: LocatedElement, id: string): boolean {
  const [, name = 'id', wanted = id] = /^([\w:-]+)=(.*)$/s.exec(id) ?? [];
  const value = attributes[name.toLowerCase()];
  if (value === wanted || attributes.id === id) return true;
  const path = /^(?:href|src)$/i.test(name) ? value?.split(/[?#]/, 1)[0] : undefined;
  return path !== undefined && `/${path}`.endsWith(wanted.startsWith('/') ? wanted : `/${wanted}`);
}

/**
 * The range that a pattern is matched against: the element's content, or its tags if it has none, as for `<script
 * src>`.
 */
function matchRangeOf({ whole, content }: LocatedElement, text: string): TextRange {
  return text.slice(...content).trim() ? content : whole;
}

function selectElements(tree: PageTree, text: string, step: ElementStep): LocatedElement[] {
  const { name, id, selector = '*', pattern } = step;
  const matches = tree
    .elements(selector)
    .filter((element) => !name || element.name.toLowerCase() === name.toLowerCase())
    .filter((element) => !id || matchesId(element, id))
    .filter((element) => !pattern || findMatches(text.slice(...matchRangeOf(element, text)), pattern).length > 0);
  return applySkipAndTake(matches, step);
}

/** Drops the elements that are nested in another element of the list. */
function outermost(elements: readonly LocatedElement[]): LocatedElement[] {
  const result: LocatedElement[] = [];
  for (const element of elements) if (element.whole[0] >= (result.at(-1)?.whole[1] ?? 0)) result.push(element);
  return result;
}

function removeTags({ whole, content }: LocatedElement): TextEdit[] {
  return [deletion([whole[0], content[0]]), deletion([content[1], whole[1]])];
}

function insertIn(element: LocatedElement, step: Extract<ElementStep, { type: 'insertElement' }>): TextEdit[] {
  const [start, end] = VOID_ELEMENT.test(element.name) ? element.whole : element.content;
  const edit = insertion(step.insertionPoint === 'Start' ? start : end, step.content);
  return step.removeContainer ? [edit, ...removeTags(element)] : [edit];
}

function replaceIn(
  element: LocatedElement,
  text: string,
  step: Extract<ElementStep, { type: 'replaceElement' }>,
): TextEdit[] {
  const { pattern, content, removeContainer } = step;
  const isEmpty = matchRangeOf(element, text) === element.whole;
  if (!pattern || (isEmpty && removeContainer)) {
    const isWhole = removeContainer || VOID_ELEMENT.test(element.name);
    return [{ range: isWhole ? element.whole : element.content, parts: [content] }];
  }
  const [start, end] = matchRangeOf(element, text);
  const edits = findMatches(text.slice(start, end), pattern).map((match) => buildReplacement(match, content, start));
  return removeContainer ? [...edits, ...removeTags(element)] : edits;
}

function move(elements: readonly LocatedElement[], point: number): TextEdit[] {
  const ranges = elements.map(({ whole }) => whole);
  const containing = ranges.find(([start, end]) => start < point && point < end);
  return [insertion(containing?.[0] ?? point, ...ranges), ...ranges.map(deletion)];
}

function buildEdits(tree: PageTree, elements: readonly LocatedElement[], text: string, step: ElementStep): TextEdit[] {
  switch (step.type) {
    case 'clearElement':
      return elements.map(({ content }) => deletion(content));
    case 'removeElement':
      return elements.map(({ whole }) => deletion(whole));
    case 'insertElement':
      return elements.flatMap((element) => insertIn(element, step));
    case 'replaceElement':
      return elements.flatMap((element) => replaceIn(element, text, step));
    case 'moveElement':
      return move(elements, tree.offsetOf(step.insertionPoint));
  }
}

export function computePageChanges(text: string, step: PageStep): TransformChanges {
  const tree = new PageTree(text);
  if (step.type === 'insertHtml')
    return { edits: [insertion(tree.offsetOf(step.insertionPoint), step.content)], count: 1 };
  const selected = selectElements(tree, text, step);
  const elements = step.type === 'insertElement' ? selected : outermost(selected);
  return { edits: buildEdits(tree, elements, text, step), count: elements.length };
}
