/** A deterministic pseudo-random value from 0 to 1 for each point of an integer grid. */
export function hashGridPoint(x: number, y: number, z: number): number {
  let bits = Math.imul(x, 374761393) ^ Math.imul(y, 668265263) ^ Math.imul(z, 1440662683);
  bits = Math.imul(bits ^ (bits >>> 13), 1274126177);
  return ((bits ^ (bits >>> 16)) & 0xffff) / 0xffff;
}

export function lerp(from: number, to: number, share: number): number {
  return from + (to - from) * share;
}

/** Rises smoothly from 0 at `start` to 1 at `end`. */
export function smoothstep(start: number, end: number, value: number): number {
  const share = Math.min(1, Math.max(0, (value - start) / (end - start)));
  return share * share * (3 - 2 * share);
}

const side = 32;
const wrap = side - 1;
const grid = Float32Array.from({ length: side ** 3 }, (_, index) => hashGridPoint(index, 1, 2));

function interpolateRow(x: number, y: number, z: number, share: number): number {
  const row = ((z & wrap) * side + (y & wrap)) * side;
  return lerp(grid[row + (x & wrap)] ?? 0, grid[row + ((x + 1) & wrap)] ?? 0, share);
}

/** Smooth noise from 0 to 1, with features about one unit across. */
export function valueNoise(x: number, y: number, z: number): number {
  const i = Math.floor(x);
  const j = Math.floor(y);
  const k = Math.floor(z);
  const near = lerp(interpolateRow(i, j, k, x - i), interpolateRow(i, j + 1, k, x - i), y - j);
  const far = lerp(interpolateRow(i, j, k + 1, x - i), interpolateRow(i, j + 1, k + 1, x - i), y - j);
  return lerp(near, far, z - k);
}
