// Opens a source image, and rejects one that would look different after re-encoding.
import sharp, { type Metadata, type Sharp } from 'sharp';
import type { ImageSize } from '../../resources/image-options.ts';
import { decodeBmp } from './bmp.ts';
import { type ImageChunk, readImageChunks } from './chunks.ts';
import { hasCustomColourSpace, isSrgbProfile } from './colour.ts';
import { hasDensityCorrectedSize } from './exif.ts';
import { type ImageConversion, type ImageSourceFormat, sniffImageFormat } from './options.ts';

// Each image is read only a few times, and each codec process already uses one core.
sharp.cache(false);
sharp.concurrency(1);

export interface SourceImage {
  readonly file: Buffer;
  readonly format: ImageSourceFormat;
  readonly kind: ImageConversion['for'];
  /** The size as a browser shows it: after EXIF orientation, and of one frame. */
  readonly size: ImageSize;
  readonly metadata: Metadata;
  readonly chunks: readonly ImageChunk[];
  /** Browsers assume sRGB, so that profile can be dropped. Any other has colours that a conversion would clip. */
  readonly profile?: 'srgb' | 'other';
  /** Opens the pixels with EXIF orientation applied and without colour conversion. */
  open(): Sharp;
}

function findReasonNotToEncode(metadata: Metadata, chunks: readonly ImageChunk[]): string | undefined {
  if (chunks.some(({ type }) => type === 'acTL')) return 'it is an animated PNG';
  if (metadata.space === 'cmyk' || metadata.depth !== 'uchar') return 'its colours would change in 8-bit RGB';
  if (metadata.xmp?.includes('hdrgm') || metadata.gainMap) return 'its HDR gain map would be lost';
  if (metadata.exif && hasDensityCorrectedSize(metadata.exif, metadata.width))
    return 'its EXIF data gives it a size that would be lost';
  if (metadata.format === 'webp' && (metadata.orientation ?? 1) > 1) return 'browsers disagree on which way up it is';
  return hasCustomColourSpace(chunks) ? 'it has a colour space that would be lost' : undefined;
}

/** Throws the reason if the image must not be re-encoded. */
export async function openSourceImage(file: Buffer, maxPixels: number): Promise<SourceImage> {
  const format = sniffImageFormat(file);
  if (!format) throw new Error('it is not a JPEG, PNG, GIF, WebP or BMP');
  const bitmap = format === 'bmp' ? decodeBmp(file, maxPixels) : undefined;
  const metadata = await (bitmap
    ? sharp(bitmap.data, { raw: bitmap }).removeAlpha()
    : sharp(file, { limitInputPixels: false })
  ).metadata();
  const frames = metadata.pages ?? 1;
  if (metadata.width * metadata.height * frames > maxPixels)
    throw new Error('it is larger than imageResolutionLimitBytes');
  const chunks = readImageChunks(file, format);
  const skipReason = findReasonNotToEncode(metadata, chunks);
  if (skipReason) throw new Error(skipReason);

  const icc = metadata.space === 'srgb' ? metadata.icc : undefined;
  const isLossy = format === 'jpeg' || chunks.some(({ type }) => type === 'VP8 ');
  const stillKind = isLossy ? 'photo' : 'graphic';
  const options = { limitInputPixels: maxPixels, animated: frames > 1, ignoreIcc: icc !== undefined, autoOrient: true };
  return {
    file,
    format,
    kind: frames > 1 ? 'animation' : stillKind,
    size: metadata.autoOrient,
    metadata,
    chunks,
    profile: icc && (isSrgbProfile(icc) ? 'srgb' : 'other'),
    open: () => (bitmap ? sharp(bitmap.data, { raw: bitmap }).removeAlpha() : sharp(file, options)),
  };
}
