// Generates what every app shares and the repository does not hold: photos, a logo and a stylesheet of a usual size.
import { readFileSync } from 'node:fs';
import sharp from 'sharp';

const PHOTO_SIZES = {
  hero: [1600, 700],
  p1: [800, 800],
  p2: [800, 800],
  p3: [800, 800],
  p4: [800, 800],
};
/** For the slider and the wall, which need several shapes. */
const GALLERY_SIZES = { kiln: [1600, 700], wheel: [1600, 700], vase: [600, 900], plate: [900, 500] };
const NOISE_LAYERS = [
  { cell: 200, weight: 0.55, saturation: 1 },
  { cell: 40, weight: 0.22, saturation: 0.2 },
  { cell: 10, weight: 0.13, saturation: 0.2 },
  { cell: 3, weight: 0.1, saturation: 0.2 },
];

function noise(width, height, seed) {
  const data = Buffer.alloc(width * height * 3);
  let state = seed;
  for (let index = 0; index < data.length; index++) {
    state = Math.imul(state, 1664525) + 1013904223;
    data[index] = state >>> 24;
  }
  return sharp(data, { raw: { width, height, channels: 3 } });
}

/** Noise at several scales, which compresses about as a photo does. */
async function photo(width, height, seed) {
  const sum = new Float32Array(width * height * 3);
  for (const { cell, weight, saturation } of NOISE_LAYERS) {
    const layer = noise(Math.ceil(width / cell), Math.ceil(height / cell), seed * 7919 + cell).modulate({ saturation });
    const pixels = await layer.resize(width, height, { fit: 'fill' }).raw().toBuffer();
    for (let index = 0; index < sum.length; index++) sum[index] += pixels[index] * weight;
  }
  return sharp(Uint8Array.from(sum), { raw: { width, height, channels: 3 } })
    .jpeg({ quality: 85 })
    .toBuffer();
}

/** The images by file name. */
export async function createImages({ withGallery }) {
  const logo = sharp({ create: { width: 32, height: 32, channels: 3, background: '#0b6b5c' } });
  const images = new Map([['logo.png', await logo.png().toBuffer()]]);
  for (const [name, [width, height]] of Object.entries({ ...PHOTO_SIZES, ...(withGallery && GALLERY_SIZES) }))
    images.set(`${name}.jpg`, await photo(width, height, images.size));
  return images;
}

export function createStylesheet() {
  const rule = (n) => `.u-${n} { margin: ${n % 37}px; color: #${(0x100000 + n * 30011).toString(16)}; }\n`;
  const unusedRules = Array.from({ length: 400 }, (_, n) => rule(n));
  return readFileSync(new URL('apps/shop.css', import.meta.url), 'utf8') + unusedRules.join('');
}
