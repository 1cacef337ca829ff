// Shades the surface of a pot: glaze colours, texture and lighting.
import type { GlazeId } from '../catalogue.ts';
import { lerp, smoothstep, valueNoise } from './noise.ts';

interface Colour {
  red: number;
  green: number;
  blue: number;
}

export interface Glaze {
  body: Colour;
  /** A second coat, dipped at the rim, that runs down in the kiln. */
  run: Colour;
  gloss: number;
}

/** A point on a pot's surface, in centimetres from the centre of its foot, with its normal. */
export interface SurfacePoint {
  x: number;
  y: number;
  z: number;
  normalX: number;
  normalY: number;
  normalZ: number;
  exposure: number;
}

export interface PotFinish extends Glaze {
  height: number;
  bare: number;
}

// Light is mixed in linear space. Squaring approximates the sRGB curve well enough, and is much faster.
function toLinear(rgb: number): Colour {
  const channel = (shift: number) => (((rgb >> shift) & 255) / 255) ** 2;
  return { red: channel(16), green: channel(8), blue: channel(0) };
}

export const glazes: Record<GlazeId, Glaze> = {
  oat: { body: toLinear(0xe0d5c0), run: toLinear(0xf0ebe0), gloss: 0.5 },
  tide: { body: toLinear(0x24485f), run: toLinear(0x93b2b8), gloss: 1 },
  moss: { body: toLinear(0x566846), run: toLinear(0xa3ad88), gloss: 0.9 },
  ember: { body: toLinear(0xa24d2c), run: toLinear(0x4b2820), gloss: 0.8 },
  honey: { body: toLinear(0xc48c38), run: toLinear(0xe8d6ae), gloss: 0.9 },
  slate: { body: toLinear(0x36383b), run: toLinear(0x505356), gloss: 0.4 },
};

const clay = toLinear(0xbf9a76);
const iron = toLinear(0x4a2e1c);

function blend(colour: Colour, other: Colour, share: number): void {
  colour.red = lerp(colour.red, other.red, share);
  colour.green = lerp(colour.green, other.green, share);
  colour.blue = lerp(colour.blue, other.blue, share);
}

/** How much of the window on the left of the room is visible in a direction. */
function windowVisibility(x: number, y: number, z: number, blur: number): number {
  const across = smoothstep(0.24 + blur, 0.24 - blur, Math.abs(z - 0.42));
  const upright = smoothstep(0.42 + blur, 0.42 - blur, Math.abs(y - 0.15));
  return across * upright * (x < 0 ? 1 : 0.05);
}

/** Writes the RGBA colour of a surface point. `sine` and `cosine` are those of the camera's downward angle. */
export function shadeSurfacePoint(
  point: SurfacePoint,
  finish: PotFinish,
  sine: number,
  cosine: number,
  pixels: Uint8ClampedArray,
  offset: number,
) {
  const { x, y, z } = point;
  const cloud = valueNoise(x * 0.45, y * 0.45, z * 0.45);
  const streak = valueNoise(x * 3.5, y * 0.3, z * 3.5);
  const grit = valueNoise((x + y) * 8, (y - z) * 8, (z - x) * 8);
  const fleck = valueNoise((x - y * 0.6) * 5.3, (y + z * 0.7) * 5.3, (z - x * 0.4) * 5.3);
  const ridge = Math.sin(y * 6.5 + cloud * 2.5);

  const colour = { red: finish.body.red, green: finish.body.green, blue: finish.body.blue };
  const run = smoothstep(
    0.55,
    1.12,
    y / finish.height + (streak - 0.5) * 0.17 + (cloud - 0.5) * 0.22 + (grit - 0.5) * 0.1,
  );
  blend(colour, finish.run, run * run);
  blend(colour, iron, 0.7 * smoothstep(0.3, 0, finish.height - y + (fleck - 0.5) * 0.2));
  const shielded = point.exposure < 1;
  const aboveClay = shielded ? 1 : y - finish.bare + (cloud - 0.5) * 0.7 + x * 0.03;
  const glazed = smoothstep(-0.03, 0.03, aboveClay);
  blend(colour, clay, 1 - glazed);
  blend(
    colour,
    iron,
    0.6 * smoothstep(0.14, 0, Math.abs(aboveClay)) + 0.8 * smoothstep(0.8, 0.9, fleck * 0.75 + grit * 0.25),
  );

  const normalX = point.normalX + (fleck - 0.5) * 0.035;
  const normalY = point.normalY + ridge * 0.04 + (grit - 0.5) * lerp(0.3, 0.04, glazed);
  const { normalZ } = point;
  const direct = smoothstep(-0.3, 1.15, -0.7 * normalX + 0.52 * normalY + 0.49 * normalZ);
  const open = point.exposure * lerp(0.4, 1, smoothstep(-0.8, 1.6, y));
  const light = (0.2 + 0.06 * normalY + 0.92 * direct) * open * (0.88 + 0.14 * cloud + 0.1 * grit);
  const bounce = (0.1 * smoothstep(0.3, -0.9, normalY) + 0.07 * smoothstep(0.5, 1, normalX)) * open;

  const facing = Math.max(0, normalY * sine + normalZ * cosine);
  const grazing = (1 - facing) * (1 - facing) * (1 - facing);
  const blur = 0.34 - 0.27 * finish.gloss;
  const seen = windowVisibility(normalX, 2 * facing * normalY - sine, 2 * facing * normalZ - cosine, blur);
  const shine = (seen * 0.5 * finish.gloss + grazing * 0.2 + 0.008) * finish.gloss * glazed * open;

  pixels[offset] = 255 * Math.sqrt(colour.red * (light + bounce) + shine);
  pixels[offset + 1] = 255 * Math.sqrt(colour.green * (light + bounce * 0.8) + shine * 0.98);
  pixels[offset + 2] = 255 * Math.sqrt(colour.blue * (light + bounce * 0.6) + shine * 0.95);
  pixels[offset + 3] = 255;
}
