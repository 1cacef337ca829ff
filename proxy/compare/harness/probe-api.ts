// The API of the probe script that the comparer injects into each page. Node and browser code both import this file, so
// it has no imports.

export const PROBE_NAME = 'waxProbe';

export interface PageRect {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** An element that takes up space on the screen. */
export interface VisibleElement {
  /** The parent's index in `PageOutline.elements`, or -1 for the root. A parent comes before its children. */
  readonly parent: number;
  readonly tag: string;
  /** The tag with its id or classes, as a CSS selector. */
  readonly name: string;
  /** The `:nth-of-type` position, if the element has siblings with the same tag. */
  readonly nth?: number;
  readonly box: PageRect;
  /** The element's direct text, without that of its children. `textBox` is its bounding box. */
  readonly text: string;
  readonly textBox?: PageRect;
  readonly colour: string;
  readonly background: string;
  /** The element shows an image, video or similar pixels that the optimizer may re-encode. */
  readonly hasRasterContent: boolean;
  /** The URL of an image that failed to load. */
  readonly brokenImage?: string;
  /** The `--ignore` selector that excludes the element from the comparison. */
  readonly ignoredBy?: string;
}

export interface PageOutline {
  readonly title: string;
  readonly width: number;
  readonly height: number;
  readonly elements: readonly VisibleElement[];
  /** The page has more elements than the list can hold. */
  readonly isTruncated: boolean;
}

/** Times are in milliseconds since `timeOrigin`, which is an epoch time. CLS has no unit. */
export interface PageTimings {
  readonly timeOrigin: number;
  readonly ttfb?: number;
  readonly fcp?: number;
  readonly lcp?: number;
  /** `size` is the painted area, in square CSS pixels. */
  readonly lcpElement?: { readonly selector: string; readonly size: number };
  readonly domContentLoaded?: number;
  readonly load?: number;
  readonly tbt: number;
  readonly cls: number;
}

export interface Probe {
  timings(): PageTimings;
  /** Resolves once the page has painted its current state. */
  waitForPaint(): Promise<void>;
  /** Resolves once the DOM has not changed for `stableMs`, or after `limitMs`. */
  waitForStableDom(stableMs: number, limitMs: number): Promise<void>;
  /** Scrolls to the bottom and back. Returns false if the page has nothing to scroll. */
  scrollThrough(maxHeight: number): Promise<boolean>;
  /** Scrolls to `top`, and returns the previous position. */
  scrollWindowTo(top: number): Promise<number>;
  /** A full-page screenshot briefly resizes the window. While this is on, the page receives no `resize` events. */
  blockResizeEvents(isBlocked: boolean): void;
  /** Lists the visible elements. It first finishes or cancels all animations. */
  captureOutline(ignore: readonly string[]): PageOutline;
  invalidSelectors(selectors: readonly string[]): string[];
  listLinks(): string[];
}
