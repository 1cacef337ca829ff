// The beacon that a browser sends about a rendered page, and the names that the proxy and its page scripts share.

export const LAYOUT_SCRIPT_PATH = '/wax.axd/study.js';
export const LAYOUT_BEACON_PATH = '/wax.axd/sighting';

/** Identifies an element in an instrumented view. Its value is a hash of the page's structure up to that element. */
export const MARK_ATTRIBUTE = 'data-wax-mark';
/** The prefix of the comment that ends an instrumented view. The rest is the hash of the whole structure. */
export const STRUCTURE_COMMENT = 'wax-shape:';
export const MAX_MARKS = 500;

export interface CssSize {
  readonly width: number;
  readonly height: number;
}

export interface ImageMeasurement {
  /** In CSS pixels, as is every size here. */
  readonly natural: CssSize;
  /** The width at which it is drawn, if the layout stays the same with an image of that width. */
  readonly drawnWidth?: number;
  /** Its appearance and position stay the same when it is laid out by its natural size, whichever source it shows. */
  readonly canBePinned?: boolean;
  /** It is hidden or below the fold, and its space can be reserved before it loads. */
  readonly canWait: boolean;
}

/** One browser's measurement of a page. `shape` is the hash of the page's structure. */
export interface LayoutBeacon {
  readonly shape: string;
  /** The viewport, as media queries see it. */
  readonly window: CssSize;
  /** The mark of the first element after everything that is above the fold. */
  readonly fold?: string;
  /** The classes of `<html>` and `<body>`, where scripts set a theme. */
  readonly rootClasses: readonly string[];
  /** The largest contentful paint: the mark of an `<img>`, or the URL of a background. */
  readonly largest?: { readonly mark?: string; readonly url?: string };
  /** By mark. */
  readonly images: Readonly<Record<string, ImageMeasurement>>;
}

/** Declarations that lay out an image, loaded or not, as if it had this natural size. */
export function intrinsicSizeCss({ width, height }: CssSize): string {
  return `contain:size;contain-intrinsic-size:${width}px ${height}px;aspect-ratio:${width}/${height}`;
}

/** A media query that matches the viewports for which a beacon is valid. */
export function viewportQuery({ window: { width, height } }: LayoutBeacon): string {
  return `(${width}px<=width<${width + 1}px) and (height<${height + 1}px)`;
}
