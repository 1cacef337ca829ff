export interface ImageSize {
  readonly width: number;
  readonly height: number;
}

/** The image formats that a client accepts, and its preferences. */
export interface ClientCapabilities {
  readonly webp: boolean;
  readonly avif: boolean;
  readonly savesData: boolean;
  readonly isPhone: boolean;
}

/** For an image that must be the same for every browser. */
export const BASELINE_CAPABILITIES: ClientCapabilities = { webp: false, avif: false, savesData: false, isPhone: false };

/**
 * How the image under a versioned URL differs from the origin's, for every client. The layout must not depend on it:
 * the image is served at full size when it is not ready in time, cannot be scaled, or would not get smaller.
 */
export interface ImageVariant {
  /** The minimum number of pixels on each side. The image keeps its aspect ratio, and is never enlarged. */
  readonly cover?: ImageSize;
}

/** How much wider than necessary an image may stay, in order to keep its aspect ratio. */
const MAX_EXTRA_WIDTH = 1.08;
/** Browsers lay out in sixty-fourths of a pixel. */
const LAYOUT_UNIT = 1 / 64;

/**
 * The size to which an image is scaled for `cover`: exactly that size if it has the image's aspect ratio. Otherwise the
 * slightly larger size whose ratio is closest, so that a height derived from the width hardly changes.
 */
export function coveringSize(natural: ImageSize, cover: ImageSize): ImageSize {
  const ratio = natural.height / natural.width;
  const hasSameRatio = Number.isInteger(cover.width) && cover.height === Math.round(cover.width * ratio);
  if (hasSameRatio && cover.height > 0 && cover.width < natural.width) return cover;
  const least = Math.max(1, Math.ceil(Math.max(cover.width, cover.height / ratio) - 1e-6));
  if (least >= natural.width) return natural;

  const errorAt = (width: number): number => Math.abs(width * ratio - Math.round(width * ratio));
  const most = Math.min(natural.width, least * MAX_EXTRA_WIDTH);
  let best = least;
  for (let width = least + 1; width <= most && errorAt(best) > LAYOUT_UNIT; width++) {
    if (errorAt(width) < errorAt(best) - 1e-6) best = width;
  }
  return { width: best, height: Math.max(1, Math.round(best * ratio)) };
}
