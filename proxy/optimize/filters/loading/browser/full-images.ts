// Gives a resized image its full-size source back when it is enlarged, copied, printed or given another `src`.
import { RESIZED_ATTRIBUTE } from '../attributes.ts';

/** A slight enlargement, as in a hover effect, does not show the missing pixels. */
const MAX_ENLARGEMENT = 1.15;
/** After these, a style or a script may have scaled an image, which no observer reports. */
const MAY_SCALE = ['pointerover', 'pointermove', 'focusin', 'click', 'keyup', 'wheel', 'transitionend', 'animationend'];

/** Every `srcset` that Wax has written. A script may save one, and put it back later. */
const ownSrcsets = new Set<string | null>();
const firstWithId = new Map<string, Element>();
let isCheckScheduled = false;

function resizedImages(): HTMLImageElement[] {
  return Array.from(document.querySelectorAll<HTMLImageElement>(`img[${RESIZED_ATTRIBUTE}]`));
}

function unmark(image: HTMLImageElement): void {
  if (image.sizes.includes('<=width<')) image.removeAttribute('sizes');
  image.removeAttribute(RESIZED_ATTRIBUTE);
}

function removeSrcset(image: HTMLImageElement): void {
  unmark(image);
  // Chrome keeps the density of the last candidate when a srcset is taken away.
  image.srcset = `${image.src} 1x`;
  image.removeAttribute('srcset');
}

function loadFull(image: EventTarget | null): void {
  if (!(image instanceof HTMLImageElement) || !image.hasAttribute(RESIZED_ATTRIBUTE)) return;
  ownSrcsets.add(image.srcset);
  const full = image.srcset.split(' ').slice(-2)[0] ?? '';
  if (new URL(full, document.baseURI).href === image.src) {
    removeSrcset(image);
    return;
  }
  // After `pushState` the relative `src` leads elsewhere, so the browser must not fall back to it.
  unmark(image);
  image.srcset = `${full} 1x`;
  ownSrcsets.add(image.srcset);
}

function loadEnlarged(): void {
  isCheckScheduled = false;
  const zoom = visualViewport?.scale ?? 1;
  for (const image of resizedImages()) {
    const { width, top, bottom } = image.getBoundingClientRect();
    const shownWidth = bottom > 0 && top < innerHeight ? width * zoom : width;
    if (image.naturalWidth > 0 && shownWidth > image.naturalWidth * MAX_ENLARGEMENT) loadFull(image);
  }
}

function scheduleCheck(): void {
  if (!isCheckScheduled) requestAnimationFrame(loadEnlarged);
  isCheckScheduled = true;
}

/** A `srcset` takes precedence over the `src` that a script sets. */
function onSourceChanges(records: MutationRecord[]): void {
  for (const image of new Set(records.map(({ target }) => target))) {
    if (!(image instanceof HTMLImageElement)) continue;
    const firstChange = (name: string): MutationRecord | undefined =>
      records.find(({ target, attributeName }) => target === image && attributeName === name);
    const [srcChange, srcsetChange] = [firstChange('src'), firstChange('srcset')];
    const hasNewSrc = srcChange !== undefined && srcChange.oldValue !== image.getAttribute('src');
    const hasNewSrcset = srcsetChange !== undefined && srcsetChange.oldValue !== image.getAttribute('srcset');
    if (!hasNewSrc && !hasNewSrcset) continue;

    if (image.hasAttribute(RESIZED_ATTRIBUTE)) {
      ownSrcsets.add(srcsetChange ? srcsetChange.oldValue : image.srcset);
      unmark(image);
    }
    const isFullSize = image.srcset.endsWith(' 1x');
    if (ownSrcsets.has(image.srcset) && (hasNewSrc || !isFullSize)) removeSrcset(image);
  }
}

export function loadFullImagesWhenNeeded(): void {
  const resizeObserver = new ResizeObserver((entries) => {
    for (const { target, contentRect } of entries) {
      if (contentRect.width > (target as HTMLImageElement).naturalWidth + 1) loadFull(target);
    }
  });
  const onSettled = ({ target }: Event): void => {
    const id = target instanceof HTMLImageElement && target.getAttribute(RESIZED_ATTRIBUTE);
    if (!id) return;
    if (!firstWithId.has(id)) firstWithId.set(id, target);
    // A clone is made to be shown somewhere else, often larger.
    if (firstWithId.get(id) === target && target.naturalWidth > 0) resizeObserver.observe(target);
    else loadFull(target);
  };
  const listen = (types: string[], listener: (event: Event) => void): void => {
    for (const type of types) document.addEventListener(type, listener, { capture: true, passive: true });
  };
  listen(['load', 'error'], onSettled);
  listen(MAY_SCALE, scheduleCheck);
  listen(['contextmenu', 'dragstart'], ({ target }) => loadFull(target));
  listen(['click'], ({ target }) => target instanceof Element && !target.closest('a[href]') && loadFull(target));
  visualViewport?.addEventListener('resize', scheduleCheck);
  addEventListener('beforeprint', () => resizedImages().forEach(loadFull));
  new MutationObserver(onSourceChanges).observe(document, {
    subtree: true,
    attributeFilter: ['src', 'srcset'],
    attributeOldValue: true,
  });
}
