// Perceptual similarity of two images. As in SSIM, an error weighs less where detail masks it.

export interface RawImage {
  readonly data: Buffer;
  readonly width: number;
  readonly height: number;
  readonly channels: 1 | 2 | 3 | 4;
}

interface Plane {
  readonly values: Float32Array;
  readonly width: number;
  readonly height: number;
}

const WINDOW = 8;
const STRIDE = 4;
/** The variance that the eye tolerates even on a flat surface. SSIM calls it C2. */
const NOISE_FLOOR = 58;
const LUMA = [0.299, 0.587, 0.114] as const;
const CHROMA_BLUE = [-0.169, -0.331, 0.5] as const;
const CHROMA_RED = [0.5, -0.419, -0.081] as const;
/**
 * The weight of each plane's errors at full, half and quarter size. Fine grain and fine colour detail are hard to see.
 */
const WEIGHTS = [
  [LUMA, [0.2, 0.45, 0.35]],
  [CHROMA_BLUE, [0, 0.1, 0.1]],
  [CHROMA_RED, [0, 0.1, 0.1]],
] as const;
/** Calibrated so that a photo in WebP at quality 80 scores about 80. */
const STEEPNESS = 8;

/** The side of the patches in which detail is measured, at half size. */
const PATCH = 8;
/**
 * An area is a patch and the patches within this distance. Its worst few patches are ignored, and the next gives its
 * score.
 */
const AREA_RADIUS = 2;
const IGNORED_PATCHES = 2;
/** The mean squared difference between neighbouring pixels above which a patch has detail and not just grain. */
const MIN_DETAIL = 45;
/** A patch that keeps 45% of its detail scores 70. */
const DETAIL_SCORE = 155;

/** Transparent pixels are blended onto grey. */
function extractPlane(
  { data, width, height, channels }: RawImage,
  [red, green, blue]: readonly [number, number, number],
): Plane {
  const values = new Float32Array(width * height);
  const grey = 128 * (red + green + blue);
  for (let index = 0, offset = 0; index < values.length; index++, offset += channels) {
    const value = red * (data[offset] ?? 0) + green * (data[offset + 1] ?? 0) + blue * (data[offset + 2] ?? 0);
    values[index] = channels === 4 ? grey + ((value - grey) * (data[offset + 3] ?? 0)) / 255 : value;
  }
  return { values, width, height };
}

function downscaleByTwo({ values, width, height }: Plane): Plane {
  const half = { width: width >> 1, height: height >> 1, values: new Float32Array((width >> 1) * (height >> 1)) };
  for (let y = 0; y < half.height; y++) {
    for (let x = 0; x < half.width; x++) {
      const offset = 2 * (y * width + x);
      const sum =
        (values[offset] ?? 0) +
        (values[offset + 1] ?? 0) +
        (values[offset + width] ?? 0) +
        (values[offset + width + 1] ?? 0);
      half.values[y * half.width + x] = sum / 4;
    }
  }
  return half;
}

function errorInWindow(a: Plane, b: Plane, left: number, top: number): number {
  let sumA = 0;
  let sumB = 0;
  let squares = 0;
  let errors = 0;
  for (let y = top; y < top + WINDOW; y++) {
    for (let offset = y * a.width + left, end = offset + WINDOW; offset < end; offset++) {
      const first = a.values[offset] ?? 0;
      const second = b.values[offset] ?? 0;
      sumA += first;
      sumB += second;
      squares += first * first + second * second;
      errors += (first - second) ** 2;
    }
  }
  const count = WINDOW ** 2;
  const variances = squares / count - (sumA / count) ** 2 - (sumB / count) ** 2;
  return errors / count / (variances + NOISE_FLOOR);
}

/** Uses a cubic mean, so that an error-free sky does not make up for a smeared face. */
function planeErrorOf(a: Plane, b: Plane): number {
  let cubes = 0;
  let count = 0;
  for (let top = 0; top + WINDOW <= a.height; top += STRIDE) {
    for (let left = 0; left + WINDOW <= a.width; left += STRIDE) {
      cubes += errorInWindow(a, b, left, top) ** 3;
      count++;
    }
  }
  return count === 0 ? 0 : Math.cbrt(cubes / count);
}

function patchDetailOf({ values, width }: Plane, left: number, top: number): number {
  let steps = 0;
  for (let y = top; y < top + PATCH; y++) {
    for (let offset = y * width + left, end = offset + PATCH; offset < end; offset++) {
      const here = values[offset] ?? 0;
      steps += ((values[offset + 1] ?? 0) - here) ** 2 + ((values[offset + width] ?? 0) - here) ** 2;
    }
  }
  return steps / PATCH ** 2;
}

/**
 * Scores the area that has lost the most detail. Codecs can erase faint texture or grain while causing little error.
 */
export function scoreDetailRetention(original: RawImage, other: RawImage): number {
  const [a, b] = [downscaleByTwo(extractPlane(original, LUMA)), downscaleByTwo(extractPlane(other, LUMA))];
  const [columns, rows] = [Math.floor((a.width - 1) / PATCH), Math.floor((a.height - 1) / PATCH)];
  const scores = Array.from({ length: rows }, (_, row) =>
    Array.from({ length: columns }, (_, column) => {
      const detail = patchDetailOf(a, column * PATCH, row * PATCH);
      return detail > MIN_DETAIL ? (DETAIL_SCORE * patchDetailOf(b, column * PATCH, row * PATCH)) / detail : 100;
    }),
  );
  const scoreOfArea = (row: number, column: number): number =>
    scores
      .slice(Math.max(0, row - AREA_RADIUS), row + AREA_RADIUS + 1)
      .flatMap((line) => line.slice(Math.max(0, column - AREA_RADIUS), column + AREA_RADIUS + 1))
      .sort((first, second) => first - second)[IGNORED_PATCHES] ?? 100;

  let lowest = 100;
  for (const [row, line] of scores.entries()) {
    for (const [column, score] of line.entries()) {
      if (score < lowest) lowest = Math.min(lowest, scoreOfArea(row, column));
    }
  }
  return lowest;
}

/** Takes two RGB or RGBA images of the same size. Returns 100 if they are identical, and falls towards 0. */
export function scoreSimilarity(original: RawImage, other: RawImage): number {
  let error = 0;
  for (const [coefficients, weights] of WEIGHTS) {
    let [a, b] = [extractPlane(original, coefficients), extractPlane(other, coefficients)];
    for (const weight of weights) {
      if (weight > 0) error += weight * planeErrorOf(a, b);
      [a, b] = [downscaleByTwo(a), downscaleByTwo(b)];
    }
  }
  return 100 * Math.exp(-STEEPNESS * error);
}
