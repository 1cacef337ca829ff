// Runs in the page and lists its visible elements. Invisible markup is left out, so the optimizer may change it freely.
import type { PageOutline, PageRect, VisibleElement } from '../probe-api.ts';

const MAX_ELEMENTS = 20_000;
const MAX_CLASSES = 2;
const RASTER_TAGS = ['img', 'video', 'canvas', 'iframe', 'object', 'embed'];
/** Elements whose children are not rendered as CSS boxes, or are not rendered at all. */
const OPAQUE_TAGS = ['svg', 'select', 'textarea', 'video', 'audio', 'canvas', 'iframe', 'object', 'noscript'];

function toPageCoordinates({ x, y, width, height }: DOMRect): PageRect {
  return { x: x + scrollX, y: y + scrollY, width, height };
}

function childrenOf(element: Element): Node[] {
  if (OPAQUE_TAGS.includes(element.localName)) return [];
  const assigned = element instanceof HTMLSlotElement ? element.assignedNodes() : [];
  return assigned.length > 0 ? assigned : [...(element.shadowRoot ?? element).childNodes];
}

function textOfControl(element: Element): string | undefined {
  if (element instanceof HTMLSelectElement) return [...element.selectedOptions].map(({ text }) => text).join(', ');
  if (element instanceof HTMLTextAreaElement) return element.value;
  if (element instanceof SVGSVGElement)
    return [...element.querySelectorAll('text')].map(({ textContent }) => textContent).join(' ');
  if (!(element instanceof HTMLInputElement)) return undefined;
  if (element.type === 'checkbox' || element.type === 'radio') return element.checked ? '[x]' : '[ ]';
  return element.type === 'password' ? '•'.repeat(element.value.length) : element.value;
}

function directTextOf(element: Element, children: readonly Node[]): Pick<VisibleElement, 'text' | 'textBox'> {
  const nodes = children.filter((node) => node instanceof Text && node.data.trim());
  const text = (textOfControl(element) ?? nodes.map(({ textContent }) => textContent).join(' ')).replace(/\s+/g, ' ');
  const [first] = nodes;
  if (!first) return { text: text.trim() };
  const range = new Range();
  range.setStart(first, 0);
  const last = nodes.at(-1) ?? first;
  range.setEnd(last, last.textContent?.length ?? 0);
  return { text: text.trim(), textBox: toPageCoordinates(range.getBoundingClientRect()) };
}

function hasRasterContent(element: Element, style: CSSStyleDeclaration): boolean {
  if (RASTER_TAGS.includes(element.localName) || element.matches('input[type=image], svg:has(image)')) return true;
  const styles = [style, getComputedStyle(element, '::before'), getComputedStyle(element, '::after')];
  return styles.some(({ backgroundImage, borderImageSource, content }) =>
    [backgroundImage, borderImageSource, content].some((value) => value.includes('url(')),
  );
}

function simpleSelectorOf(element: Element): string {
  // Read the attribute: a form's `id` property can be shadowed by a field named "id".
  const id = element.getAttribute('id');
  const classes = [...element.classList].slice(0, MAX_CLASSES).map((name) => `.${CSS.escape(name)}`);
  return element.localName + (id ? `#${CSS.escape(id)}` : classes.join(''));
}

/** Each element's `:nth-of-type` position. Elements with no sibling of the same tag are left out. */
function nthOfTypePositions(siblings: readonly Element[]): Map<Element, number> {
  const counts = new Map<string, number>();
  const positions = siblings.map((element): [Element, number] => {
    const position = (counts.get(element.localName) ?? 0) + 1;
    counts.set(element.localName, position);
    return [element, position];
  });
  return new Map(positions.filter(([{ localName }]) => counts.get(localName) !== 1));
}

function brokenImageOf(element: Element): string | undefined {
  const isBroken = element instanceof HTMLImageElement && element.complete && element.naturalWidth === 0;
  return isBroken && element.currentSrc ? element.currentSrc.slice(0, 300) : undefined;
}

function stopAnimations(): void {
  for (const animation of document.getAnimations()) {
    try {
      animation.finish();
    } catch {
      // finish() throws for an infinite animation.
      animation.cancel();
    }
  }
}

export function captureOutline(ignore: readonly string[]): PageOutline {
  stopAnimations();
  const elements: VisibleElement[] = [];

  const visit = (element: Element, parent: number, nth?: number): void => {
    const style = getComputedStyle(element);
    if (style.display === 'none' || style.opacity === '0' || elements.length >= MAX_ELEMENTS) return;
    const tag = element.localName;
    const box = toPageCoordinates(element.getBoundingClientRect());
    const children = childrenOf(element);
    const textFields = directTextOf(element, children);
    const ignoredBy = ignore.find((selector) => element.matches(selector));
    const hasArea = box.width > 0 && box.height > 0 && tag !== 'picture';
    const isVisible = (hasArea || textFields.text !== '') && element.checkVisibility({ visibilityProperty: true });
    const isListed = isVisible || parent < 0 || ignoredBy !== undefined;

    if (isListed) {
      const paint = {
        colour: style.color,
        background: style.backgroundColor,
        hasRasterContent: hasRasterContent(element, style),
      };
      const brokenImage = brokenImageOf(element);
      elements.push({
        parent,
        tag,
        name: simpleSelectorOf(element),
        nth,
        box,
        ...textFields,
        ...paint,
        brokenImage,
        ignoredBy,
      });
    }
    if (ignoredBy !== undefined) return;
    const index = isListed ? elements.length - 1 : parent;
    const siblings = children.filter((node) => node instanceof Element);
    const positions = nthOfTypePositions(siblings);
    for (const child of siblings) visit(child, index, positions.get(child));
  };

  const root = document.documentElement;
  visit(root, -1);
  const { scrollWidth: width, scrollHeight: height } = document.scrollingElement ?? root;
  return { title: document.title, width, height, elements, isTruncated: elements.length >= MAX_ELEMENTS };
}
