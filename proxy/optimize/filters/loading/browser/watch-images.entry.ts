// Reserves the space of each lazy image, and restores the full-size source of a resized image when the page needs it.
import { intrinsicSizeCss } from '../../../beacon/layout-beacon.ts';
import { LAZY_ATTRIBUTE, RESIZED_ATTRIBUTE } from '../attributes.ts';
import { loadFullImagesWhenNeeded } from './full-images.ts';
import { keepLazyUrls } from './lazy-urls.ts';

const script = document.currentScript as HTMLScriptElement;
const { sizes = '', known = '', ask } = script.dataset;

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

function reserveSpace(): void {
  const sizeRules = new CSSStyleSheet();
  for (const size of sizes.split(' ')) {
    const [width = 0, height = 0] = size.split('x').map(Number);
    const rules = intrinsicSizeCss({ width, height });
    sizeRules.insertRule(`:where([${LAZY_ATTRIBUTE}="${size}"]){${rules}}`);
    sizeRules.insertRule(`@media ${known}{:where([${RESIZED_ATTRIBUTE}~="${size}"]){${rules}}}`);
  }
  document.adoptedStyleSheets = [sizeRules, ...document.adoptedStyleSheets];
}

script.remove();
loadOnAccess('complete', 'get');
loadOnAccess('decode', 'value');
loadFullImagesWhenNeeded();
keepLazyUrls();
if (sizes) reserveSpace();
if (ask && self === top && !matchMedia(known).matches) navigator.sendBeacon(ask);
for (const type of ['load', 'error']) {
  document.addEventListener(type, ({ target }) => (target as Element).removeAttribute?.(LAZY_ATTRIBUTE), true);
}
