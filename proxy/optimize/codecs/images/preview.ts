import { fromRawImage, isOpaque, toRawImage } from './pixels.ts';
import { openSourceImage } from './source-image.ts';

const SIDE = 24;
const QUALITY = 40;

/**
 * Builds a tiny WebP placeholder, which the browser stretches into a blurred image. A browser without WebP support
 * shows nothing.
 */
export async function previewImage(file: Buffer, maxPixels: number): Promise<Buffer> {
  const original = await openSourceImage(file, maxPixels);
  if (original.kind === 'animation') throw new Error('it is animated');
  if (original.metadata.hasAlpha && !isOpaque(await toRawImage(original.open()))) {
    throw new Error('a preview would show through it');
  }
  const pixels = await toRawImage(original.open().resize(SIDE, SIDE, { fit: 'inside' }).removeAlpha());
  return fromRawImage(pixels).webp({ quality: QUALITY }).toBuffer();
}
