const MAX_WINDOW_PIXELS = 16_384;

/** `innerWidth` follows a phone's zoom, and `clientWidth` leaves out the scroll bar. Media queries do neither. */
export function mediaSize(side: 'width' | 'height'): number {
  let [low, high] = [0, MAX_WINDOW_PIXELS];
  while (high - low > 1) {
    const middle = (low + high) / 2;
    if (matchMedia(`(min-${side}: ${middle}px)`).matches) low = middle;
    else high = middle;
  }
  return low;
}

/** Where an element is when the page is scrolled to its top. */
export function visibilityOf(element: Element): 'first screen' | 'below' | 'hidden' {
  const { top, left, right, width, height } = element.getBoundingClientRect();
  if (width * height === 0) return 'hidden';
  if (top + scrollY >= innerHeight) return 'below';
  return left + scrollX < innerWidth && right + scrollX > 0 ? 'first screen' : 'hidden';
}

export function findFold(marks: Map<Element, string>): string | undefined {
  let fold: string | undefined;
  for (const [element, mark] of marks) {
    const visibility = visibilityOf(element);
    if (visibility === 'first screen') fold = undefined;
    else if (visibility === 'below' && element.localName !== 'img') fold ??= mark;
  }
  return fold;
}
