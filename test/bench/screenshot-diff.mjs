import sharp from 'sharp';

/** Averaging over a square of this size cancels a lossy codec's noise, but not a missing glyph or a moved edge. */
const CELL = 4;
/** Out of 255, in any one channel. */
const TOLERANCE = 24;

async function cellsOf(screenshot) {
  const { data, info } = await sharp(screenshot).removeAlpha().raw().toBuffer({ resolveWithObject: true });
  const columns = Math.ceil(info.width / CELL);
  const cells = new Float32Array(columns * Math.ceil(info.height / CELL) * 3);
  for (let y = 0; y < info.height; y++) {
    for (let x = 0; x < info.width; x++) {
      const cell = Math.floor(y / CELL) * columns + Math.floor(x / CELL);
      for (let channel = 0; channel < 3; channel++) {
        cells[cell * 3 + channel] += data[(y * info.width + x) * 3 + channel] / CELL ** 2;
      }
    }
  }
  return cells;
}

/** The fraction of two screenshots that looks different. Returns 1 if their sizes differ. */
export async function differingShare(first, second) {
  const [one, other] = await Promise.all([first, second].map(cellsOf));
  if (one.length !== other.length) return 1;
  let differing = 0;
  for (let at = 0; at < one.length; at += 3) {
    if ([0, 1, 2].some((channel) => Math.abs(one[at + channel] - other[at + channel]) > TOLERANCE)) differing++;
  }
  return differing / (one.length / 3);
}
