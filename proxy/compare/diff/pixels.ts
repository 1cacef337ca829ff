// Compares two screenshots tile by tile. What the browser renders itself must match; an image only has to look the
// same.
import pixelmatch from 'pixelmatch';
import sharp from 'sharp';
import type { Box } from '../report.ts';
import { TileGrid } from './tile-grid.ts';

/** The possible results for a tile. Recompression may leave a few tiles `altered` or `blurred`, but none `changed`. */
export const TILE_RESULT = { same: 0, altered: 1, blurred: 2, changed: 3 } as const;

/** The pixelmatch threshold outside images, where 1 is black against white. */
const EXACT_THRESHOLD = 0.02;
const MIN_CHANGED_PIXELS = 4;
/** The side of the blocks whose mean colours are compared in an image. Averaging cancels out codec noise. */
const BLOCK_PX = 8;
const ALTERED_LEVELS = 14;
const CHANGED_LEVELS = 48;
/**
 * The mean squared difference between neighbouring pixels, at half size, above which a tile has edges and not just
 * grain.
 */
const MIN_EDGE_ENERGY = 50;
const BLURRED_SHARE = 0.4;
const MAX_SMOOTH_ENERGY = 15;
const BANDED_LEVELS = 4;
const MIN_BANDED_TILES = 12;
const BANDED_SHARE = 0.15;

export interface Raster {
  /** RGBA. */
  readonly data: Buffer;
  readonly width: number;
  readonly height: number;
}

/** Decodes a screenshot, and crops it or pads it with white to the given size. */
export async function decodeRaster(png: Buffer, { width, height }: Pick<Raster, 'width' | 'height'>): Promise<Raster> {
  const actual = await sharp(png).metadata();
  const data = await sharp(png)
    .extract({ left: 0, top: 0, width: Math.min(width, actual.width), height: Math.min(height, actual.height) })
    .extend({
      right: Math.max(0, width - actual.width),
      bottom: Math.max(0, height - actual.height),
      background: 'white',
    })
    .ensureAlpha()
    .raw()
    .toBuffer();
  return { data, width, height };
}

/** The largest difference, in any channel, between the mean colours of one block in the two screenshots. */
function colourDistance(a: Raster, b: Raster, left: number, top: number): number {
  let [red, green, blue] = [0, 0, 0];
  for (let y = top; y < Math.min(a.height, top + BLOCK_PX); y++) {
    for (let x = left; x < Math.min(a.width, left + BLOCK_PX); x++) {
      const offset = (y * a.width + x) * 4;
      red += (a.data[offset] ?? 0) - (b.data[offset] ?? 0);
      green += (a.data[offset + 1] ?? 0) - (b.data[offset + 1] ?? 0);
      blue += (a.data[offset + 2] ?? 0) - (b.data[offset + 2] ?? 0);
    }
  }
  return Math.max(Math.abs(red), Math.abs(green), Math.abs(blue)) / BLOCK_PX ** 2;
}

function edgeEnergy({ data, width }: Raster, tile: Box): number {
  // Green approximates luminance, since it is the largest component.
  const halfSizeLuminance = (x: number, y: number): number => {
    const offset = (y * width + x) * 4 + 1;
    return (
      ((data[offset] ?? 0) +
        (data[offset + 4] ?? 0) +
        (data[offset + width * 4] ?? 0) +
        (data[offset + width * 4 + 4] ?? 0)) /
      4
    );
  };
  let sum = 0;
  let count = 0;
  for (let y = tile.y; y + 4 <= tile.y + tile.height; y += 2) {
    for (let x = tile.x; x + 4 <= tile.x + tile.width; x += 2) {
      const here = halfSizeLuminance(x, y);
      sum += (halfSizeLuminance(x + 2, y) - here) ** 2 + (halfSizeLuminance(x, y + 2) - here) ** 2;
      count++;
    }
  }
  return count === 0 ? 0 : sum / count;
}

interface ImageTileResult {
  readonly verdict: number;
  readonly isSmooth: boolean;
  readonly isBanded: boolean;
}

function compareImageTile(a: Raster, b: Raster, tile: Box): ImageTileResult {
  let distance = 0;
  for (let y = tile.y; y < tile.y + tile.height; y += BLOCK_PX) {
    for (let x = tile.x; x < tile.x + tile.width; x += BLOCK_PX)
      distance = Math.max(distance, colourDistance(a, b, x, y));
  }
  const energy = edgeEnergy(a, tile);
  const isSmooth = energy < MAX_SMOOTH_ENERGY;
  const texture = { isSmooth, isBanded: isSmooth && distance > BANDED_LEVELS };
  if (distance > CHANGED_LEVELS) return { ...texture, verdict: TILE_RESULT.changed };
  const isBlurred = energy > MIN_EDGE_ENERGY && edgeEnergy(b, tile) < energy * BLURRED_SHARE;
  if (isBlurred) return { ...texture, verdict: TILE_RESULT.blurred };
  return { ...texture, verdict: distance > ALTERED_LEVELS ? TILE_RESULT.altered : TILE_RESULT.same };
}

/**
 * Finds banding: an error that detail would hide is visible as blocks in a smooth area, such as a sky or a wall. One
 * such tile is chance; many in one image are real damage.
 */
function findBandedTiles(tiles: readonly number[], tileResults: ReadonlyMap<number, ImageTileResult>): number[] {
  const smooth = tiles.filter((tile) => tileResults.get(tile)?.isSmooth);
  const banded = smooth.filter((tile) => tileResults.get(tile)?.isBanded);
  return banded.length >= MIN_BANDED_TILES && banded.length > BANDED_SHARE * smooth.length ? banded : [];
}

/** `imageBoxes` are the areas whose pixels may have been re-encoded. */
export function compareRasters(a: Raster, b: Raster, imageBoxes: readonly Box[]): TileGrid {
  const { width, height } = a;
  const result = new TileGrid(a);
  const imageTiles = new TileGrid(a);
  for (const box of imageBoxes) imageTiles.mark(box);

  const tileResults = new Map<number, ImageTileResult>();
  const ignoreMask = new Uint8Array(width * height);
  for (const tile of imageTiles.cells.keys()) {
    if (!imageTiles.cells[tile]) continue;
    const box = result.boxOf(tile);
    const tileResult = compareImageTile(a, b, box);
    tileResults.set(tile, tileResult);
    result.cells[tile] = tileResult.verdict;
    for (let y = box.y; y < box.y + box.height; y++)
      ignoreMask.fill(1, y * width + box.x, y * width + box.x + box.width);
  }
  for (const tile of imageBoxes.flatMap((box) => findBandedTiles(result.tilesIn(box), tileResults)))
    result.cells[tile] ||= TILE_RESULT.altered;

  const diffMask = new Uint8Array(a.data.length);
  const options = { threshold: EXACT_THRESHOLD, diffMask: true, ignoreMask };
  if (pixelmatch(a.data, b.data, diffMask, width, height, options) === 0) return result;
  const counts = new Uint16Array(result.cells.length);
  for (let pixel = 0; pixel < width * height; pixel++) {
    if (!diffMask[pixel * 4 + 3]) continue;
    const tile = result.tileAt(pixel % width, pixel / width);
    counts[tile] = (counts[tile] ?? 0) + 1;
    if (counts[tile] === MIN_CHANGED_PIXELS) result.cells[tile] = TILE_RESULT.changed;
  }
  return result;
}
