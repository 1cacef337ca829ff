// Reserves the space of each lazy image, and restores the full-size source of a resized image when the page needs it.
import { intrinsicSizeCss } from '../../../beacon/layout-beacon.ts';
import { LAZY_ATTRIBUTE, RESIZED_ATTRIBUTE } from '../attributes.ts';

const script = document.currentScript as HTMLScriptElement;
const { sizes = '', known = '', ask } = script.dataset;
const owners = new Map<string | null, Element>();
const resizeObserver = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    if (contentRect.width > (target as HTMLImageElement).naturalWidth + 1) restore(target);
  }
});

function restore(image: Element, keepsSrcset = false): void {
  if (!image.hasAttribute(RESIZED_ATTRIBUTE)) return;
  if (image.getAttribute('sizes')?.includes('<=width<')) image.removeAttribute('sizes');
  if (!keepsSrcset) {
    // Chrome keeps the density of the last candidate when a srcset is taken away.
    image.setAttribute('srcset', `${(image as HTMLImageElement).src} 1x`);
    image.removeAttribute('srcset');
  }
  image.removeAttribute(RESIZED_ATTRIBUTE);
  resizeObserver.unobserve(image);
}

function onImageLoaded({ target: image }: Event): void {
  if (!(image instanceof HTMLImageElement)) return;
  image.removeAttribute(LAZY_ATTRIBUTE);
  const name = image.getAttribute(RESIZED_ATTRIBUTE);
  if (name === null) return;
  if (!owners.has(name)) owners.set(name, image);
  // A clone is made to be shown somewhere else, often larger.
  if (owners.get(name) === image && image.naturalWidth > 0) resizeObserver.observe(image);
  else restore(image);
}

/** A script that checks whether an image has loaded may then wait for it, and the visitor may never scroll to it. */
function loadOnAccess(member: 'complete' | 'decode', part: 'get' | 'value'): void {
  const original = Object.getOwnPropertyDescriptor(HTMLImageElement.prototype, member)?.[part];
  Object.defineProperty(HTMLImageElement.prototype, member, {
    [part](this: HTMLImageElement): unknown {
      if (this.hasAttribute(LAZY_ATTRIBUTE)) this.loading = 'eager';
      return original.call(this);
    },
  });
}

script.remove();
loadOnAccess('complete', 'get');
loadOnAccess('decode', 'value');
if (ask && self === top && !matchMedia(known).matches) navigator.sendBeacon(ask);
for (const type of ['load', 'error']) document.addEventListener(type, onImageLoaded, true);
document.addEventListener(
  'click',
  ({ target }) => target instanceof Element && !target.closest('a[href]') && restore(target),
  true,
);
// A srcset takes precedence over the src that a script sets.
new MutationObserver((changes) => {
  const changed = changes.filter(
    ({ target, attributeName, oldValue }) => (target as Element).getAttribute(attributeName ?? '') !== oldValue,
  );
  for (const { target } of changed) {
    restore(
      target as Element,
      changed.some((change) => change.target === target && change.attributeName === 'srcset'),
    );
  }
}).observe(document, { subtree: true, attributeFilter: ['src', 'srcset'], attributeOldValue: true });

const sizeRules = new CSSStyleSheet();
for (const size of sizes.split(' ').filter(Boolean)) {
  const [width = 0, height = 0] = size.split('x').map(Number);
  const rules = intrinsicSizeCss({ width, height });
  sizeRules.insertRule(`:where([${LAZY_ATTRIBUTE}="${size}"]){${rules}}`);
  sizeRules.insertRule(`@media ${known}{:where([${RESIZED_ATTRIBUTE}~="${size}"]){${rules}}}`);
}
if (sizes) document.adoptedStyleSheets = [sizeRules, ...document.adoptedStyleSheets];
