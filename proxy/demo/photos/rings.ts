// Approximates a pot's surface with closely spaced circles, which the rasterizer then plots.

import { lerp } from './noise.ts';
import { type PotShape, type ProfilePoint, potHeightOf, smoothPath } from './pot-shapes.ts';

/** A circle around (x, y, 0), spanned by the direction (spokeX, spokeY, 0) and the z axis. */
export interface SurfaceRing {
  x: number;
  y: number;
  radius: number;
  spokeX: number;
  spokeY: number;
  /** The surface normal: its radial component and its vertical component. */
  outward: number;
  upward: number;
  /** How much of the room's light reaches the ring, from 0 to 1. */
  exposure: number;
}

interface PathSample {
  out: number;
  up: number;
  towardsOut: number;
  towardsUp: number;
}

const wallThickness = 0.45;

function samplePath(path: ProfilePoint[], spacing: number): PathSample[] {
  const steps: PathSample[] = [];
  let travelled = 0;
  for (const [index, [out, up]] of path.entries()) {
    const [nextOut, nextUp] = path[index + 1] ?? [out, up];
    const length = Math.hypot(nextOut - out, nextUp - up);
    const towardsOut = (nextOut - out) / length;
    const towardsUp = (nextUp - up) / length;
    for (; travelled < length; travelled += spacing) {
      steps.push({ out: out + towardsOut * travelled, up: up + towardsUp * travelled, towardsOut, towardsUp });
    }
    travelled -= length;
  }
  return steps;
}

function buildWallRings(form: PotShape, spacing: number): SurfaceRing[] {
  const height = potHeightOf(form);
  const mouth = form.wall.at(-1)?.[0] ?? 0;
  // The camera never sees deeper into a pot than the width of its opening.
  const inside = form.wall
    .filter(([, up], index, wall) => (wall[index + 1]?.[1] ?? up) > height - 2 * mouth)
    .map(([out, up]): ProfilePoint => [out - wallThickness, up]);
  const floor = inside.slice(0, 1).map(([, up]): ProfilePoint => [0, up + wallThickness]);
  const steps = samplePath(smoothPath([...form.wall, ...inside.reverse(), ...floor]), spacing);
  const rim = steps.reduce((highest, { up }) => Math.max(highest, up), 0);
  const rimIndex = steps.findIndex(({ up }) => up === rim);
  return steps.map(({ out: radius, up: y, towardsOut, towardsUp }, index) => ({
    x: 0,
    y,
    radius,
    spokeX: 1,
    spokeY: 0,
    outward: towardsUp,
    upward: -towardsOut,
    exposure: index > rimIndex ? Math.exp((-1.3 * (rim - y)) / (mouth + 0.1)) : 1,
  }));
}

/** Covers a shape with rings that are at most `spacing` centimetres apart. */
export function buildSurfaceRings(form: PotShape, spacing: number): SurfaceRing[] {
  const tubes = (form.tubes ?? []).flatMap(({ path, radii }) =>
    // Rings fan out on the outside of a bend, so a tube needs a smaller spacing.
    samplePath(smoothPath(path), spacing / 2.5).map((step, index, steps) => ({
      x: step.out,
      y: step.up,
      radius: lerp(...radii, index / steps.length),
      spokeX: step.towardsUp,
      spokeY: -step.towardsOut,
      outward: 1,
      upward: 0,
      exposure: step.out > 0 ? 0.8 : 1,
    })),
  );
  return [...buildWallRings(form, spacing), ...tubes];
}
