// Draws images into a sprite.
import sharp from 'sharp';
import type { ImageSize } from '../../resources/image-options.ts';
import { openSourceImage, type SourceImage } from '../images/source-image.ts';
import { layOutSprite, SPRITE_MARGIN, type SpriteSlot, spriteCellSizeOf } from './layout.ts';

export type SpriteFormat = 'png' | 'gif' | 'jpeg';

export interface SpriteTileInfo extends ImageSize {
  readonly isPhoto: boolean;
}

export interface DrawSpriteOptions {
  readonly format: SpriteFormat;
  readonly quality: number;
  /** The job's input is the tiles' files, concatenated. A tile with 0 bytes leaves its slot empty. */
  readonly tiles: readonly (ImageSize & { readonly bytes: number })[];
}

const MAX_TILE_PIXELS = 4_000_000;
const CHANNELS = 4;

async function openTile(file: Buffer): Promise<SourceImage> {
  const original = await openSourceImage(file, MAX_TILE_PIXELS);
  if (original.kind === 'animation') throw new Error('it is animated');
  if (original.profile === 'other') throw new Error('it has a colour profile of its own');
  return original;
}

/** Throws the reason if the image would look different in a sprite. */
export async function measureTile(file: Buffer): Promise<SpriteTileInfo> {
  const { size, kind, metadata, open } = await openTile(file);
  // Decode it, to detect a corrupt file now, while the page can still refer to the image separately.
  await open().raw().toBuffer();
  return { width: size.width, height: size.height, isPhoto: kind === 'photo' && !metadata.hasAlpha };
}

async function renderCell(file: Buffer, { width, height }: SpriteSlot): Promise<Buffer> {
  const cell = spriteCellSizeOf({ width, height });
  const { open } = await openTile(file);
  const pixels = await open()
    .resize(width, height, { fit: 'fill' })
    .toColourspace('srgb')
    .ensureAlpha()
    .raw()
    .toBuffer();
  const [right, bottom] = [cell.width - width - SPRITE_MARGIN, cell.height - height - SPRITE_MARGIN];
  return sharp(pixels, { raw: { width, height, channels: CHANNELS } })
    .extend({ left: SPRITE_MARGIN, top: SPRITE_MARGIN, right, bottom, extendWith: 'copy' })
    .raw()
    .toBuffer();
}

export async function drawSprite(files: Buffer, { format, quality, tiles }: DrawSpriteOptions): Promise<Buffer> {
  const { width, height, slots } = layOutSprite(tiles);
  const canvas = Buffer.alloc(width * height * CHANNELS);
  let offset = 0;
  for (const [index, slot] of slots.entries()) {
    const file = files.subarray(offset, offset + (tiles[index]?.bytes ?? 0));
    offset += file.length;
    if (file.length === 0) continue;
    // Copy rows instead of compositing, which would round the colours of semi-transparent pixels.
    const pixels = await renderCell(file, slot);
    const row = spriteCellSizeOf(slot).width * CHANNELS;
    for (let y = 0; y * row < pixels.length; y++)
      pixels.copy(
        canvas,
        ((slot.top - SPRITE_MARGIN + y) * width + slot.left - SPRITE_MARGIN) * CHANNELS,
        y * row,
        (y + 1) * row,
      );
  }

  const image = sharp(canvas, { raw: { width, height, channels: CHANNELS } });
  if (format === 'png') return image.png({ compressionLevel: 9 }).toBuffer();
  if (format === 'gif') return image.gif({ dither: 0 }).toBuffer();
  return image.flatten({ background: 'white' }).jpeg({ quality, mozjpeg: true, chromaSubsampling: '4:4:4' }).toBuffer();
}
