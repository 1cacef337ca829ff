// Reads and applies scroll positions, to keep two side-by-side tabs in sync.
import type { ScrollPosition } from '../model/messages.ts';

/**
 * The offsets last applied to each element on behalf of the partner tab. The resulting scroll event must not be sent
 * back.
 */
const mirroredOffsets = new WeakMap<Element, string>();

function offsetsOf(element: Element): string {
  return `${element.scrollLeft} ${element.scrollTop}`;
}

function scrollRangeOf(element: Element): { x: number; y: number } {
  return { x: element.scrollWidth - element.clientWidth, y: element.scrollHeight - element.clientHeight };
}

/** Uses `:nth-of-type`, because the optimized page has a different number of links, styles and scripts. */
function selectorOf(element: Element): string {
  const parent = element.parentElement;
  if (!parent) return ':root';
  const position = [...parent.children].filter(({ localName }) => localName === element.localName).indexOf(element) + 1;
  return `${selectorOf(parent)} > ${CSS.escape(element.localName)}:nth-of-type(${position})`;
}

/** The position after a scroll event; undefined if the partner tab caused the event. */
export function readScrollPosition({ target }: Event): ScrollPosition | undefined {
  const element = target instanceof Element ? target : document.scrollingElement;
  if (!element || mirroredOffsets.get(element) === offsetsOf(element)) return undefined;
  mirroredOffsets.delete(element);

  const range = scrollRangeOf(element);
  return {
    selector: target instanceof Element ? selectorOf(target) : null,
    x: range.x && element.scrollLeft / range.x,
    y: range.y && element.scrollTop / range.y,
  };
}

export function applyScrollPosition({ selector, x, y }: ScrollPosition): void {
  const element = selector ? document.querySelector(selector) : document.scrollingElement;
  if (!element) return;
  const range = scrollRangeOf(element);
  element.scrollTo({ left: x * range.x, top: y * range.y, behavior: 'instant' });
  mirroredOffsets.set(element, offsetsOf(element));
}
