// The 3D shape of each product, as a profile curve that is rotated around the pot's axis.
import type { ShopProduct } from '../catalogue.ts';

/** Centimetres from the pot's axis, and above the table. */
export type ProfilePoint = readonly [out: number, up: number];

export interface PotShape {
  /** The outside of the wall, from the foot to the rim. */
  wall: ProfilePoint[];
  /** The height below which the clay is left unglazed. */
  bare: number;
  /** A handle or a spout: a tube along a path, with its radius at each end. */
  tubes?: { path: ProfilePoint[]; radii: [number, number] }[];
}

function parsePoints(pairs: string): ProfilePoint[] {
  return pairs.split(' ').map((pair) => {
    const [out = 0, up = 0] = pair.split(',').map(Number);
    return [out, up];
  });
}

export const potShapes: Record<ShopProduct['id'], PotShape> = {
  'morning-mug': {
    wall: parsePoints('3.5,0 4.5,0.5 4.8,3 4.4,7.5 4.3,9.3 4.5,10'),
    bare: 1.9,
    tubes: [{ path: parsePoints('4.05,8.1 5,8.2 6.6,8.7 8.3,7.5 8,4.6 5.8,3.2 4.3,3.1'), radii: [0.56, 0.46] }],
  },
  'moon-jar': { wall: parsePoints('4.6,0 4.7,1 9,3.8 11.3,10.5 9.4,17 4.7,19.6 4.6,20.3 4.9,21.2'), bare: 1.6 },
  'noodle-bowl': { wall: parsePoints('3.6,0 3.7,1 3.7,1.2 6.6,2.6 8.5,5.8 9,8.6'), bare: 2 },
  'stem-bottle': { wall: parsePoints('3.8,0 5.6,1.6 6.9,6.5 5.2,11.6 1.6,14.8 1.25,21 1.4,23 2,24'), bare: 2.6 },
  'round-teapot': {
    wall: parsePoints(
      '4.4,0 6.6,1.4 7.8,5.4 6.6,9.4 4,10.8 3.7,10.9 4.2,11.1 4.2,11.4 2.6,12.2 0.6,12.4 0.6,12.9 1.4,13.4 1,14.2 0,14.3',
    ),
    bare: 1.5,
    tubes: [
      { path: parsePoints('5.6,8.2 8.4,10.4 11.4,9.2 11.3,5.2 8.6,3.4 6.4,3.4'), radii: [0.58, 0.5] },
      { path: parsePoints('-5.6,4 -8.8,4.8 -9.8,8.2 -11.7,10.4'), radii: [1.8, 0.55] },
    ],
  },
  'table-jug': {
    wall: parsePoints('4.6,0 5.8,0.9 6.7,5.5 5.6,11 3.8,15 3.9,17.4 4.8,19'),
    bare: 3.4,
    tubes: [{ path: parsePoints('3.6,16 4.8,16 7.2,16.8 9.8,14.8 9.5,10.4 7.2,8 5.6,7.6'), radii: [0.72, 0.56] }],
  },
  'tea-cups': { wall: parsePoints('2.2,0 2.3,0.7 3.5,1.4 3.9,4 3.9,8'), bare: 2.5 },
  'shoulder-vase': { wall: parsePoints('4,0 4.5,0.8 6,8 8.2,17 7,22 2.8,23.6 2.7,24.8 3.4,26'), bare: 2.4 },
};

export function potHeightOf(form: PotShape): number {
  return Math.max(...form.wall.map(([, up]) => up));
}

/** Rounds the corners of a path by Chaikin's method, and keeps its ends. */
export function smoothPath(path: ProfilePoint[], passes = 6): ProfilePoint[] {
  if (passes === 0) return path;
  const cut = path.flatMap(([out, up], index): ProfilePoint[] => {
    const next = path[index + 1];
    if (!next) return [[out, up]];
    return [0.25, 0.75].map((share) => [out + (next[0] - out) * share, up + (next[1] - up) * share]);
  });
  return smoothPath([...path.slice(0, 1), ...cut], passes - 1);
}
