// Saves a report's screenshots to its folder, and draws the difference image.
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import { decodeRaster, type Raster } from '../diff/pixels.ts';
import type { SnapshotDiff } from '../diff/snapshot-differ.ts';
import type { TileGrid } from '../diff/tile-grid.ts';
import { type PageSnapshot, screenshotSizeOf } from '../harness/visit/inspect.ts';
import type { ImageFile, Screenshots } from '../report.ts';

export const REPORT_IMAGE_FOLDER = 'images';
const RED = [225, 29, 72];
const BLUE = [37, 99, 235];
/** A pixel whose channels all differ by no more than this only gets the light tint of its tile. */
const MIN_VISIBLE_DELTA = 12;

/** Saves an image. `name` must be unique within one page and device. */
export type SaveImage = (name: string, file: Buffer) => Promise<ImageFile>;

export function createImageSaver(folder: string, prefix: string): SaveImage {
  return async (name, file) => {
    const path = `${REPORT_IMAGE_FOLDER}/${prefix}-${name}`;
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await writeFile(join(folder, path), file);
    const { width, height } = await sharp(file).metadata();
    return { path, width, height };
  };
}

function tintTiles(
  canvas: Buffer,
  grid: TileGrid,
  { width }: Raster,
  colour: number[],
  strengthAt: (offset: number) => number,
): void {
  for (const tile of grid.cells.keys()) {
    if (!grid.cells[tile]) continue;
    const box = grid.boxOf(tile);
    for (let y = box.y; y < box.y + box.height; y++) {
      for (let offset = (y * width + box.x) * 4; offset < (y * width + box.x + box.width) * 4; offset += 4) {
        const strength = strengthAt(offset);
        for (const [channel, level] of colour.entries())
          canvas[offset + channel] = (canvas[offset + channel] ?? 0) * (1 - strength) + level * strength;
      }
    }
  }
}

async function drawDifference(a: Raster, b: Raster, { differing, masked }: SnapshotDiff): Promise<Buffer> {
  const canvas = Buffer.alloc(a.data.length, 255);
  for (let offset = 0; offset < canvas.length; offset += 4) {
    const faded = 180 + (a.data[offset + 1] ?? 0) * 0.29;
    canvas[offset] = faded;
    canvas[offset + 1] = faded;
    canvas[offset + 2] = faded;
  }
  const differsAt = (offset: number): boolean =>
    Math.abs((a.data[offset] ?? 0) - (b.data[offset] ?? 0)) > MIN_VISIBLE_DELTA;
  tintTiles(canvas, masked, a, BLUE, () => 0.3);
  tintTiles(canvas, differing, a, RED, (offset) =>
    differsAt(offset) || differsAt(offset + 1) || differsAt(offset + 2) ? 1 : 0.25,
  );
  const { width, height } = a;
  return sharp(canvas, { raw: { width, height, channels: 4 } })
    .removeAlpha()
    .png()
    .toBuffer();
}

export async function saveScreenshots(
  saveImage: SaveImage,
  name: string,
  a: PageSnapshot,
  b: PageSnapshot,
  snapshotDiff: SnapshotDiff,
): Promise<Screenshots> {
  const size = screenshotSizeOf(a.outline);
  const difference = await drawDifference(
    await decodeRaster(a.png, size),
    await decodeRaster(b.png, size),
    snapshotDiff,
  );
  return {
    a: await saveImage(`${name}-a.png`, a.png),
    b: await saveImage(`${name}-b.png`, b.png),
    difference: await saveImage(`${name}-difference.png`, difference),
  };
}
