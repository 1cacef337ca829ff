// Renders the demo shop's scenes and icons to image files.
import sharp from 'sharp';
import { drawBackdrop } from './backdrop.ts';
import { hashGridPoint } from './noise.ts';
import { rasterizePots } from './rasterize.ts';
import type { PhotoScene } from './scenes.ts';

const grainSide = 256;
const grain = Buffer.from(
  Uint8Array.from(
    { length: grainSide * grainSide * 3 },
    (_, index) => 121 + 14 * hashGridPoint(Math.floor(index / 3), 7, 11),
  ),
);

/**
 * Renders a scene as a high-quality JPEG, as a photographer would export it, or as a PNG if it has a transparent
 * background.
 */
export async function renderPhotoScene(scene: PhotoScene): Promise<Buffer> {
  const { width, height } = scene;
  const raw = { width, height, channels: 4 } as const;
  const [background, pots] = await Promise.all([
    sharp(drawBackdrop(scene)).png().toBuffer(),
    rasterizePots(scene).then((pixels) => sharp(pixels, { raw }).blur(0.85).raw().toBuffer()),
  ]);
  const picture = sharp(background).resize(width, height, { fit: 'fill', kernel: 'cubic' });
  if (!scene.room) {
    picture.composite([{ input: pots, raw }]);
    return picture.png().toBuffer();
  }

  picture.composite([
    { input: pots, raw },
    { input: grain, raw: { width: grainSide, height: grainSide, channels: 3 }, tile: true, blend: 'overlay' },
  ]);
  return picture.jpeg({ quality: 92 }).toBuffer();
}

export function renderIconPng(svg: string): Promise<Buffer> {
  return sharp(Buffer.from(svg)).png().toBuffer();
}
