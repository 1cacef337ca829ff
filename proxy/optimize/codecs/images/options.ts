// The options and results of the image codec. This file does not load sharp.
// Property names are part of cache keys and cache entries, so renaming one invalidates the cache.
import type { ImageSize } from '../../resources/image-options.ts';

/** Sorted by compression efficiency, best first. */
export const IMAGE_OUTPUT_FORMATS = ['avif', 'webp', 'jpeg', 'png', 'gif'] as const;
export type ImageOutputFormat = (typeof IMAGE_OUTPUT_FORMATS)[number];
export type ImageSourceFormat = Exclude<ImageOutputFormat, 'avif'> | 'bmp';

/** One output format that an image may be converted to. */
export interface ImageConversion {
  readonly format: ImageOutputFormat;
  /** The kind of image that it applies to. A photo is a JPEG or a lossy WebP; a graphic is any other still image. */
  readonly for: 'photo' | 'graphic' | 'animation';
  /** If unset, the encoding is lossless. */
  readonly quality?: number;
}

export interface RecompressOptions {
  readonly routes: readonly ImageConversion[];
  /** Used instead of `routes`, even if the result is larger. */
  readonly forced?: Omit<ImageConversion, 'for'>;
  /** A graphic whose pixels look photographic may be treated as a photo. */
  readonly findsPhotos?: boolean;
  /** The minimum similarity score for a photo. Its quality is lowered as far as that allows. */
  readonly target?: number;
  readonly progressive?: boolean;
  readonly subsampled?: boolean;
  readonly dropsMetadata?: boolean;
  readonly dropsProfile?: boolean;
  /** The colour of fully transparent pixels may be discarded. Only WebGL can see it. */
  readonly dropsHiddenColour?: boolean;
  /** Scales the image down to the smallest size that covers this, if that saves bytes. */
  readonly cover?: ImageSize;
  /** Scales the image to exactly this size. */
  readonly size?: ImageSize;
  /** The quality for a photo that is scaled but matches none of the `routes`. */
  readonly fallbackQuality: number;
  readonly limits: { readonly pixels: number; readonly bytesPercent: number; readonly areaPercent: number };
}

/** Describes how an image was encoded. */
export interface RecompressResult {
  /** Unset if the body is the original, with only metadata or a profile stripped. */
  readonly route?: ImageConversion;
  /** Lower than the quality of `route` if the similarity target allowed that. */
  readonly quality?: number;
  readonly scaledTo?: ImageSize;
  /** What was stripped, if `route` is unset. */
  readonly droppedMetadata?: boolean;
  readonly droppedProfile?: boolean;
}

const SIGNATURES: readonly (readonly [ImageSourceFormat, RegExp])[] = [
  ['jpeg', /^\xff\xd8\xff/],
  ['png', /^\x89PNG/],
  ['gif', /^GIF8[79]a/],
  ['webp', /^RIFF.{4}WEBP/s],
  ['bmp', /^BM/],
];

/** Browsers detect an image's format from its first bytes, regardless of its media type. */
export function sniffImageFormat(file: Buffer): ImageSourceFormat | undefined {
  const start = file.toString('latin1', 0, 12);
  return SIGNATURES.find(([, signature]) => signature.test(start))?.[0];
}
