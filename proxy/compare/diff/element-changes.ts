// Finds how the elements of one load differ from those of the reference: presence, text, colour, size and position.
import { extractParameters } from '../../plan/request/wax-params.ts';
import type { PageOutline, VisibleElement } from '../harness/probe-api.ts';
import type { Box, Difference } from '../report.ts';
import { alignElements, buildElementSelector, textContentsOf } from './align.ts';

/** A resized image can round to a different whole pixel. */
const TOLERANCE_PX = 1.5;
/** A minifier may round a colour channel. */
const CHANNEL_TOLERANCE = 2;
const QUOTED_LENGTH = 60;

export type ElementChangeType = 'missing' | 'extra' | 'broken' | 'text' | 'paint' | 'size' | 'place' | 'title';

export interface ElementChange {
  /** Identifies the same change across loads. */
  readonly key: string;
  readonly aspect: ElementChangeType;
  /** The element's index in the reference. For an extra element, the index of its parent. */
  readonly index: number;
  /** Where the change is visible, in either load. */
  readonly boxes: readonly Box[];
  readonly difference: Difference;
}

type PropertyChange = Pick<Difference, 'kind' | 'a' | 'b'> & {
  readonly aspect: ElementChangeType;
  readonly description: string;
};

function quoteExcerpt(text: string, from = 0): string {
  const part = text.slice(from, from + QUOTED_LENGTH);
  return `"${from > 0 ? '…' : ''}${part}${from + QUOTED_LENGTH < text.length ? '…' : ''}"`;
}

function roundBox({ x, y, width, height }: Box): Box {
  return { x: Math.round(x), y: Math.round(y), width: Math.round(width), height: Math.round(height) };
}

function isSameColour(first: string, second: string): boolean {
  if (first === second || !first.startsWith('rgb') || !second.startsWith('rgb')) return first === second;
  const channelsOf = (colour: string): number[] => {
    const [red = 0, green = 0, blue = 0, alpha = 1] = colour.match(/[\d.]+/g)?.map(Number) ?? [];
    return [red * alpha, green * alpha, blue * alpha, alpha * 255];
  };
  const others = channelsOf(second);
  return channelsOf(first).every((channel, index) => Math.abs(channel - (others[index] ?? 0)) <= CHANNEL_TOLERANCE);
}

function describeTextChange(a: string, b: string): PropertyChange {
  let common = 0;
  while (common < a.length && a[common] === b[common]) common++;
  const from = common > QUOTED_LENGTH / 2 ? common - QUOTED_LENGTH / 3 : 0;
  return {
    aspect: 'text',
    kind: 'text',
    description: `reads ${quoteExcerpt(b, from)} instead of ${quoteExcerpt(a, from)}`,
    a,
    b,
  };
}

function findContentChanges(a: VisibleElement, b: VisibleElement): PropertyChange[] {
  const changes: PropertyChange[] = [];
  if (a.text !== b.text) changes.push(describeTextChange(a.text, b.text));
  if (Boolean(a.brokenImage) !== Boolean(b.brokenImage)) {
    const url = extractParameters(b.brokenImage ?? '').rest;
    const description = url ? `shows no image: ${url} did not load` : 'shows an image that did not load before';
    changes.push({ aspect: 'broken', kind: 'element', description });
  }
  const colours = [
    { part: 'background', a: a.background, b: b.background },
    ...(a.text ? [{ part: 'text colour', a: a.colour, b: b.colour }] : []),
  ];
  const paint = colours.find((colour) => !isSameColour(colour.a, colour.b));
  if (paint) {
    const description = `has the ${paint.part} ${paint.b} instead of ${paint.a}`;
    changes.push({ aspect: 'paint', kind: 'pixels', description, a: paint.a, b: paint.b });
  }
  return changes;
}

/** Positions are relative to the parent, so that the descendants of a moved element are not reported as moved too. */
function findLayoutChanges(a: Box, b: Box, parentOfA: Box, parentOfB: Box): PropertyChange[] {
  const sizeOf = ({ width, height }: Box): string => `${Math.round(width)}×${Math.round(height)}`;
  const exceeds = (distance: number): boolean => Math.abs(distance) > TOLERANCE_PX;
  const changes: PropertyChange[] = [];
  if (exceeds(b.width - a.width) || exceeds(b.height - a.height)) {
    const description = `measures ${sizeOf(b)} instead of ${sizeOf(a)}`;
    changes.push({ aspect: 'size', kind: 'layout', description, a: sizeOf(a), b: sizeOf(b) });
  }
  const axes = [
    { distance: b.x - a.x, within: b.x - parentOfB.x - (a.x - parentOfA.x), directions: ['left', 'right'] },
    { distance: b.y - a.y, within: b.y - parentOfB.y - (a.y - parentOfA.y), directions: ['up', 'down'] },
  ];
  const moves = axes
    .filter(({ distance, within }) => exceeds(distance) && exceeds(within))
    .map(({ distance, directions }) => `${Math.round(Math.abs(distance))} px ${directions[distance < 0 ? 0 : 1]}`);
  if (moves.length > 0)
    changes.push({ aspect: 'place', kind: 'layout', description: `has moved ${moves.join(' and ')}` });
  return changes;
}

export function findElementChanges(reference: PageOutline, other: PageOutline): ElementChange[] {
  const { pairs, missing, extra } = alignElements(reference.elements, other.elements);
  const elementChanges: ElementChange[] = [];

  const addUnpaired = (
    aspect: 'missing' | 'extra',
    elements: readonly VisibleElement[],
    at: number,
    index: number,
  ): void => {
    const element = elements[at];
    if (!element || element.ignoredBy !== undefined) return;
    const selector = buildElementSelector(elements, at);
    const content = contents[aspect][at];
    const message = `${selector}${content ? ` (${quoteExcerpt(content)})` : ''} is ${aspect === 'extra' ? 'new' : aspect}.`;
    const difference: Difference = { kind: 'element', message, selector, box: roundBox(element.box) };
    elementChanges.push({ key: `${aspect} ${index} ${element.tag}`, aspect, index, boxes: [element.box], difference });
  };
  const contents = { missing: textContentsOf(reference.elements), extra: textContentsOf(other.elements) };
  for (const index of missing) addUnpaired('missing', reference.elements, index, index);
  for (const { index, parent } of extra) addUnpaired('extra', other.elements, index, parent);

  for (const [index, counterpart] of [...pairs].sort(([first], [second]) => first - second)) {
    const [a, b] = [reference.elements[index], other.elements[counterpart]];
    if (!a || !b || a.ignoredBy !== undefined || b.ignoredBy !== undefined) continue;
    const parents = [(reference.elements[a.parent] ?? a).box, (other.elements[b.parent] ?? b).box] as const;
    for (const { aspect, description, ...sides } of [
      ...findContentChanges(a, b),
      ...findLayoutChanges(a.box, b.box, ...parents),
    ]) {
      const selector = buildElementSelector(reference.elements, index);
      const boxes = [a, b].map(({ box, textBox }) => (aspect === 'text' && textBox) || box);
      const difference = {
        ...sides,
        message: `${selector} ${description}.`,
        selector,
        box: roundBox(boxes[0] ?? a.box),
      };
      elementChanges.push({ key: `${aspect} ${index}`, aspect, index, boxes, difference });
    }
  }

  if (reference.title !== other.title) {
    const { description, aspect: _aspect, ...sides } = describeTextChange(reference.title, other.title);
    const difference = { ...sides, message: `The title ${description}.` };
    elementChanges.push({ key: 'title', aspect: 'title', index: -1, boxes: [], difference });
  }
  return elementChanges;
}
