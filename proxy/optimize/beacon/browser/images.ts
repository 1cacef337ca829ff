// Tests, in the browser, which images could be resized or lazy-loaded without changing the layout.
import {
  type CssSize,
  type ImageMeasurement,
  intrinsicSizeCss,
  type LayoutBeacon,
  MARK_ATTRIBUTE,
} from '../layout-beacon.ts';
import { visibilityOf } from './first-screen.ts';

type Marked = readonly (readonly [HTMLImageElement, string])[];

const TOLERANCE = 0.1;
/** Smaller images are tracking pixels, and must load whether or not they are visible. */
const MIN_PIXELS = 16;

function naturalSize({ naturalWidth, naturalHeight }: HTMLImageElement): CssSize {
  return { width: naturalWidth, height: naturalHeight };
}

/** The size at which the whole image is drawn. With `object-fit: cover` that is larger than its box. */
function drawnSize(image: HTMLImageElement): CssSize {
  const { width, height } = image.getBoundingClientRect();
  const ratio = image.naturalWidth / image.naturalHeight;
  const needed = Math.ceil(
    Math.max(width, image.clientWidth, Math.max(height, image.clientHeight) * ratio) - TOLERANCE,
  );
  const drawn = getComputedStyle(image).objectFit === 'none' ? image.naturalWidth : Math.max(1, needed);
  return { width: drawn, height: drawn / ratio };
}

function sizesAround(image: Element): number[] {
  return [image, image.parentElement, image.parentElement?.parentElement].flatMap((element) => {
    const box = element?.getBoundingClientRect();
    return box ? [box.width, box.height] : [];
  });
}

/**
 * The images whose box, and whose parents' boxes, stay the same when laid out at another natural size. No frame is
 * painted meanwhile.
 */
function keepingLayoutAt(images: Marked, sizeOf: (image: HTMLImageElement) => CssSize): Set<Element> {
  const before = images.map(([image]) => sizesAround(image));
  const testSheet = new CSSStyleSheet();
  testSheet.replaceSync(
    images.map(([image, mark]) => `:where([${MARK_ATTRIBUTE}="${mark}"]){${intrinsicSizeCss(sizeOf(image))}}`).join(''),
  );

  const pageSheets = [...document.adoptedStyleSheets];
  for (const [image, mark] of images) image.setAttribute(MARK_ATTRIBUTE, mark);
  document.adoptedStyleSheets = [testSheet, ...pageSheets];
  const unmoved = images.filter(([image], index) =>
    sizesAround(image).every((length, at) => Math.abs(length - (before[index]?.[at] ?? 0)) <= TOLERANCE),
  );
  document.adoptedStyleSheets = pageSheets;
  for (const [image] of images) image.removeAttribute(MARK_ATTRIBUTE);
  return new Set(unmoved.map(([image]) => image));
}

/**
 * What an `earlier` measurement ruled out stays ruled out, and so does what any clone with the same mark rules out.
 * Carousels make such clones.
 */
export function measureImages(marks: Map<Element, string>, earlier: LayoutBeacon['images']): LayoutBeacon['images'] {
  const images = [...marks].filter(
    (pair): pair is [HTMLImageElement, string] =>
      pair[0] instanceof HTMLImageElement &&
      pair[0].isConnected &&
      pair[0].naturalWidth * pair[0].naturalHeight >= MIN_PIXELS,
  );
  const shrinkable = keepingLayoutAt(images, drawnSize);
  const reservable = keepingLayoutAt(images, naturalSize);

  const measure = (image: HTMLImageElement, before: ImageMeasurement | undefined): ImageMeasurement => {
    const isShrinkable = image.clientWidth > 0 && shrinkable.has(image) && (!before || before.drawnWidth !== undefined);
    const isStretched = getComputedStyle(image).objectFit === 'fill';
    return {
      natural: naturalSize(image),
      drawnWidth: isShrinkable ? Math.max(drawnSize(image).width, before?.drawnWidth ?? 0) : undefined,
      canBePinned: isStretched && reservable.has(image) && before?.canBePinned !== false,
      canWait: visibilityOf(image) !== 'first screen' && reservable.has(image) && before?.canWait !== false,
    };
  };
  const measurements: Record<string, ImageMeasurement> = {};
  for (const [image, mark] of images) measurements[mark] = measure(image, measurements[mark] ?? earlier[mark]);
  return measurements;
}
