// The encoder settings and size limits of each image format.
import type { Sharp } from 'sharp';
import type { ImageSize } from '../../resources/image-options.ts';
import type { ImageConversion, ImageOutputFormat, RecompressOptions } from './options.ts';

const MAX_SIDES: Partial<Record<ImageOutputFormat, number>> = { webp: 16_383, avif: 8192, jpeg: 65_500 };
/** AVIF encoding takes about one second per million pixels. */
const MAX_AVIF_PIXELS = 12_000_000;
/** Above this size, encoders use a faster mode that costs a few percent more bytes. */
const LARGE_IMAGE_PIXELS = 1_500_000;

export interface EncoderSettings
  extends Omit<ImageConversion, 'for'>,
    Pick<RecompressOptions, 'progressive' | 'subsampled' | 'dropsHiddenColour'> {
  /** The pixel count of the whole image, over all frames. */
  readonly pixels: number;
  readonly hasPalette: boolean;
}

export function canEncodeSize(format: ImageOutputFormat, { width, height }: ImageSize): boolean {
  const isTooSlow = format === 'avif' && width * height > MAX_AVIF_PIXELS;
  return !isTooSlow && Math.max(width, height) <= (MAX_SIDES[format] ?? Number.POSITIVE_INFINITY);
}

export function encodeWithSharp(image: Sharp, settings: EncoderSettings): Promise<Buffer> {
  const { quality, progressive = false } = settings;
  const isLarge = settings.pixels > LARGE_IMAGE_PIXELS;
  const encoders: Record<ImageOutputFormat, () => Sharp> = {
    // In AVIF, 4:4:4 chroma gains at least as much quality as it costs in bytes.
    avif: () => image.avif({ quality, effort: isLarge ? 1 : 2, tune: 'iq', chromaSubsampling: '4:4:4' }),
    webp: () => image.webp(quality ? { quality } : { lossless: true, exact: !settings.dropsHiddenColour }),
    jpeg: () =>
      image.flatten({ background: 'white' }).jpeg({
        quality,
        progressive,
        optimiseScans: progressive,
        trellisQuantisation: true,
        overshootDeringing: true,
        quantisationTable: 3,
        chromaSubsampling: settings.subsampled ? '4:2:0' : '4:4:4',
      }),
    png: () => image.png({ compressionLevel: 9, adaptiveFiltering: !settings.hasPalette }),
    gif: () => image.gif(),
  };
  return encoders[settings.format]().toBuffer();
}
