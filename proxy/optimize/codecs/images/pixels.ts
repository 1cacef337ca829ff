// Works with raw pixels: converts to and from sharp, detects photos, and samples large images.
import sharp, { type Sharp } from 'sharp';
import type { RawImage } from './similarity.ts';

const MIN_PHOTO_PIXELS = 10_000;
/** A greyscale photo has at most 256 colours. */
const MIN_PHOTO_COLOURS = 150;
const MAX_PREDICTABLE_SHARE = 0.5;
const MAX_SAMPLED_PIXELS = 250_000;
/**
 * Tiles are aligned with the codecs' block grid. Their seams still add a little error, which errs towards a higher
 * quality.
 */
const TILE = 64;
const TILES_ACROSS = 6;

/** Returns RGB or RGBA pixels. */
export async function toRawImage(image: Sharp): Promise<RawImage> {
  const { data, info } = await image.toColourspace('srgb').raw().toBuffer({ resolveWithObject: true });
  return { data, width: info.width, height: info.height, channels: info.channels };
}

export function fromRawImage({ data, width, height, channels }: RawImage): Sharp {
  return sharp(data, { raw: { width, height, channels } });
}

export function isOpaque({ data, channels }: RawImage): boolean {
  for (let offset = 3; channels === 4 && offset < data.length; offset += 4) {
    if (data[offset] !== 255) return false;
  }
  return true;
}

/** In a drawing, most pixels repeat a neighbour or continue a gradient exactly. Camera noise rarely does. */
export function looksLikePhoto({ data, width, height, channels }: RawImage): boolean {
  const colours = new Set<number>();
  const rowStep = Math.ceil((width * height) / MAX_SAMPLED_PIXELS);
  let sampled = 0;
  let predictable = 0;
  for (let y = 1; y < height; y += rowStep) {
    for (let x = 1; x < width; x++) {
      const offset = (y * width + x) * channels;
      if (channels === 4 && data[offset + 3] === 0) continue;
      const here = data.readUIntBE(offset, 3);
      const left = data.readUIntBE(offset - channels, 3);
      const above = data.readUIntBE(offset - width * channels, 3);
      const corner = data.readUIntBE(offset - (width + 1) * channels, 3);
      if (colours.size < MIN_PHOTO_COLOURS) colours.add(here);
      if (here === left || here === above || here === left + above - corner) predictable++;
      sampled++;
    }
  }
  return (
    sampled * rowStep >= MIN_PHOTO_PIXELS &&
    colours.size >= MIN_PHOTO_COLOURS &&
    predictable < MAX_PREDICTABLE_SHARE * sampled
  );
}

/** Builds a mosaic of tiles from all over a large image, as a sample of it. A small image is returned as it is. */
export function buildSampleMosaic(image: RawImage): RawImage {
  const { width, height, channels } = image;
  const count = TILES_ACROSS ** 2;
  if (width * height <= count * TILE ** 2) return image;

  const tile = Math.min(TILE, width, height);
  const [columns, rows] = [Math.floor(width / tile), Math.floor(height / tile)];
  const side = TILES_ACROSS * tile;
  const data = Buffer.alloc(side * side * channels);
  for (let index = 0; index < count; index++) {
    // Golden-ratio steps spread the tiles evenly, whatever the image's aspect ratio.
    const left = Math.floor(((index * 0.618 + 0.5) % 1) * columns) * tile;
    const top = Math.floor(((index + 0.5) / count) * rows) * tile;
    const [x, y] = [(index % TILES_ACROSS) * tile, Math.floor(index / TILES_ACROSS) * tile];
    for (let line = 0; line < tile; line++) {
      const from = ((top + line) * width + left) * channels;
      image.data.copy(data, ((y + line) * side + x) * channels, from, from + tile * channels);
    }
  }
  return { data, width: side, height: side, channels };
}
