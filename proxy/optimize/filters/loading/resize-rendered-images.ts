import type { CssSize, Element, ElementReference, Filter, Image, PageContext } from '../../api/index.ts';
import { applied, coveringSize, viewportQuery } from '../../api/index.ts';
import { RESIZED_ATTRIBUTE } from './attributes.ts';
import { addImageScript } from './image-script.ts';

type ImageReference = ElementReference<Image>;

const NAME = 'resize_rendered_image_dimensions';
const DENSITIES = [1, 1.5, 2, 3];
/** A smaller reduction is not worth the markup and another file. */
const MAX_SHARE_OF_WIDTH = 0.85;
const MIN_BYTES = 4096;

/** The size to request for each candidate, and the resulting width, smallest first. */
function sizesFor(natural: CssSize, drawnWidths: readonly number[]): { cover: CssSize; width: number }[] {
  const wanted = drawnWidths.flatMap((width) => DENSITIES.map((density) => Math.ceil(width * density)));
  const sizes: { cover: CssSize; width: number }[] = [];
  for (const least of wanted.sort((a, b) => b - a)) {
    const cover = { width: least, height: 1 };
    const { width } = coveringSize(natural, cover);
    if (width <= (sizes[0] ?? natural).width * MAX_SHARE_OF_WIDTH) sizes.unshift({ cover, width });
  }
  return sizes;
}

function isPlain({ element, asset }: ImageReference): boolean {
  const hasNoSources = ['srcset', 'sizes', 'usemap', 'ismap'].every((name) => element.current(name) === undefined);
  const isListable = /^[^\s,]\S*[^\s,]$/.test(element.current('src') ?? '');
  return hasNoSources && isListable && element.place.parent?.name !== 'picture' && !asset.payload.variant?.cover;
}

/** The browser chooses from a `srcset` again later, when `pushState` may have changed what a relative URL means. */
function fromRoot(written: string, { scope: { base } }: Element): string {
  const { origin, pathname, href } = new URL(written, base);
  return origin === base.origin && !pathname.startsWith('//') ? href.slice(origin.length) : href;
}

/** All uses of one image get the same candidates, or the browser would download it several times. */
function addSrcset(all: readonly ImageReference[], page: PageContext): boolean {
  const { layout } = page;
  const isMeasured = (use: ImageReference): boolean =>
    isPlain(use) && layout.measurementsOf(use.element).some((seen) => seen?.drawnWidth);
  const uses = all.filter((use) => isMeasured(use) || use.element.current('loading') !== 'lazy');
  const natural = uses[0] && layout.measurementsOf(uses[0].element).find(Boolean)?.natural;
  if (!natural || !uses.every(isMeasured)) return false;

  const viewports = layout.beacons.flatMap((beacon, index) => {
    const width = Math.max(
      ...uses.map(({ element }) => layout.measurementsOf(element)[index]?.drawnWidth ?? natural.width),
    );
    return width <= natural.width * MAX_SHARE_OF_WIDTH ? [{ condition: viewportQuery(beacon), width }] : [];
  });
  const sizes = sizesFor(
    natural,
    viewports.map(({ width }) => width),
  );
  for (const use of sizes.length > 0 ? uses : []) {
    const { element } = use;
    const smaller = sizes.map(({ cover, width }) => `${fromRoot(use.variantUrl({ cover }), element)} ${width}w`);
    element.set(
      'srcset',
      [...smaller, `${fromRoot(element.current('src') ?? '', element)} ${natural.width}w`].join(', '),
    );
    // In any other viewport the last entry applies, and the browser loads the full image at its natural size.
    element.set(
      'sizes',
      [...viewports.map(({ condition, width }) => `${condition} ${width}px`), `${natural.width}px`].join(', '),
    );
    // With `max-width`, a smaller image could not grow with its container, so the layout uses the full image's size.
    const isPinned = layout.measurementsOf(element).every((seen) => seen?.canBePinned);
    element.set(RESIZED_ATTRIBUTE, `${layout.markOf(element)}${isPinned ? ` ${natural.width}x${natural.height}` : ''}`);
    use.notes.push({
      filter: NAME,
      outcome: 'done',
      detail: `offered from ${sizes[0]?.width} pixels across, of ${natural.width}`,
    });
  }
  return sizes.length > 0;
}

export const resizeRenderedImages: Filter = {
  name: NAME,
  summary: 'Offers each image at the size at which it was seen, for each density. Other windows get the whole picture.',
  risk: 'An image is softer for a moment when it is enlarged, until the full one has loaded.',
  levels: ['max', 'testing'],
  exposes: ['markup', 'imageAttribute', 'imagePixels'],
  needsScript: true,
  changesImages: true,
  spoilsPrint: true,
  loads: ['layout', 'style', 'image'],
  example: {
    before: '<img src="a.jpg">',
    after:
      '<script …>…</script><img srcset="/a.jpg?wax-srv=HASH 200w, …, /a.jpg 640w" sizes="(1280px<=width<1281px) and (height<801px) 200px, 640px" … src="a.jpg">',
  },

  finish(flushWindow, page) {
    const { beacons, isMeasuring } = page.layout;
    const mayApply = beacons.some(({ images }) =>
      Object.values(images).some(
        ({ natural, drawnWidth = natural.width }) => drawnWidth <= natural.width * MAX_SHARE_OF_WIDTH,
      ),
    );
    if (isMeasuring || !mayApply || !addImageScript(page)) return;

    const usesByUrl = new Map<string, ImageReference[]>();
    // An image that must keep its pixels would be downloaded in full anyway.
    const kept = flushWindow
      .allElements('img')
      .filter((image) => flushWindow.isProtected(image))
      .flatMap(({ references }) => references.map(({ url }) => url.href));
    for (const { references } of flushWindow.elements('img')) {
      const use = references.find(({ attribute }) => attribute === 'src') as ImageReference | undefined;
      const isWorthIt = use?.allows(resizeRenderedImages) && use.asset.body.length >= MIN_BYTES;
      if (!use || !isWorthIt || kept.includes(use.url.href) || !/^image\/(?:jpeg|png|webp)/.test(use.asset.contentType))
        continue;
      usesByUrl.set(use.url.href, [...(usesByUrl.get(use.url.href) ?? []), use]);
    }
    const count = [...usesByUrl.values()].filter((uses) => addSrcset(uses, page)).length;
    return count > 0 ? applied(`${count} of its images are offered at the size at which they are shown`) : undefined;
  },
};
