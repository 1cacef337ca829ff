// A small software rasterizer for the pots in the demo shop's photos.
import { setImmediate } from 'node:timers/promises';
import { shadeSurfacePoint } from './glaze.ts';
import { potHeightOf } from './pot-shapes.ts';
import { buildSurfaceRings, type SurfaceRing } from './rings.ts';
import type { PhotoScene, Pot } from './scenes.ts';

// Samples must lie less than 1/√2 of a pixel apart, or the surface has holes.
const sampleSpacing = 0.68;
const angleCount = 32768;
const cosines = Float32Array.from({ length: angleCount }, (_, angle) => Math.cos((2 * Math.PI * angle) / angleCount));
const sines = Float32Array.from({ length: angleCount }, (_, angle) => Math.sin((2 * Math.PI * angle) / angleCount));

// The shop shares its event loop with the proxy, so the work is split into slices of a few milliseconds.
const ringsPerSlice = 128;
const rowsPerSlice = 24;

/**
 * A depth buffer for one pot. For each pixel it holds the nearest sample's ring (counted from 1) and angle on that
 * ring.
 */
interface Samples {
  depths: Float32Array;
  rings: Uint16Array;
  angles: Uint16Array;
}

function plotRing(
  scene: PhotoScene,
  pot: Pot,
  ring: SurfaceRing,
  ringNumber: number,
  { depths, rings, angles }: Samples,
): void {
  const { width, height, zoom } = scene;
  const sine = Math.sin(scene.tilt);
  const cosine = Math.cos(scene.tilt);
  const radius = ring.radius * zoom;
  const left = scene.centre + (pot.x + ring.x) * zoom;
  const top = scene.baseline + (pot.z * sine - ring.y * cosine) * zoom;
  const stride = Math.max(1, Math.floor((angleCount * sampleSpacing) / (2 * Math.PI * Math.max(1, radius))));

  for (let angle = 0; angle < angleCount; angle += stride) {
    const spoke = radius * (cosines[angle] ?? 0);
    const z = radius * (sines[angle] ?? 0);
    const y = spoke * ring.spokeY;
    const column = (left + spoke * ring.spokeX) | 0;
    const row = (top + z * sine - y * cosine) | 0;
    if (column < 0 || column >= width || row < 0 || row >= height) continue;

    const pixel = row * width + column;
    const depth = z * cosine + (y + ring.y * zoom) * sine;
    if (rings[pixel] !== 0 && depth <= (depths[pixel] ?? 0)) continue;
    depths[pixel] = depth;
    rings[pixel] = ringNumber;
    angles[pixel] = angle;
  }
}

function shadeRow(
  scene: PhotoScene,
  pot: Pot,
  rings: SurfaceRing[],
  samples: Samples,
  row: number,
  pixels: Uint8ClampedArray,
) {
  const finish = { ...pot.glaze, height: potHeightOf(pot.form), bare: pot.form.bare };
  const sine = Math.sin(scene.tilt);
  const cosine = Math.cos(scene.tilt);

  for (let pixel = row * scene.width; pixel < (row + 1) * scene.width; pixel++) {
    const ringNumber = samples.rings[pixel];
    const ring = ringNumber && rings[ringNumber - 1];
    if (!ring) continue;
    const angle = samples.angles[pixel] ?? 0;
    const spoke = cosines[angle] ?? 0;
    const forward = sines[angle] ?? 0;
    const point = {
      x: ring.x + ring.radius * spoke * ring.spokeX,
      y: ring.y + ring.radius * spoke * ring.spokeY,
      z: ring.radius * forward,
      normalX: ring.outward * spoke * ring.spokeX,
      normalY: ring.outward * spoke * ring.spokeY + ring.upward,
      normalZ: ring.outward * forward,
      exposure: ring.exposure,
    };
    shadeSurfacePoint(point, finish, sine, cosine, pixels, pixel * 4);
  }
}

/** Renders a scene's pots, back to front, as RGBA pixels on a transparent background. */
export async function rasterizePots(scene: PhotoScene): Promise<Uint8ClampedArray> {
  const size = scene.width * scene.height;
  const pixels = new Uint8ClampedArray(size * 4);
  const samples = { depths: new Float32Array(size), rings: new Uint16Array(size), angles: new Uint16Array(size) };

  for (const pot of scene.pots.toSorted((a, b) => a.z - b.z)) {
    const rings = buildSurfaceRings(pot.form, sampleSpacing / scene.zoom);
    samples.rings.fill(0);
    for (const [index, ring] of rings.entries()) {
      plotRing(scene, pot, ring, index + 1, samples);
      if (index % ringsPerSlice === 0) await setImmediate();
    }
    for (let row = 0; row < scene.height; row++) {
      shadeRow(scene, pot, rings, samples, row, pixels);
      if (row % rowsPerSlice === 0) await setImmediate();
    }
  }
  return pixels;
}
