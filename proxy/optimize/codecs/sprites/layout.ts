// Computes each image's position in a sprite. The layout depends only on the image sizes, so a page and its sprite
// always agree.
import type { ImageSize } from '../../resources/image-options.ts';

export interface SpriteSlot extends ImageSize {
  readonly left: number;
  readonly top: number;
}

export interface SpriteLayout extends ImageSize {
  readonly slots: readonly SpriteSlot[];
}

/** Each image's edge pixels are repeated this far, so that interpolation at any zoom never picks up a neighbour. */
export const SPRITE_MARGIN = 2;
/** Cells are aligned to this grid, so that no JPEG block contains parts of two images. */
const GRID = 8;

export function spriteCellSizeOf({ width, height }: ImageSize): ImageSize {
  const padToGrid = (side: number): number => Math.ceil((side + 2 * SPRITE_MARGIN) / GRID) * GRID;
  return { width: padToGrid(width), height: padToGrid(height) };
}

/** Fills rows from the left, the tallest images first. */
export function layOutSprite(sizes: readonly ImageSize[]): SpriteLayout {
  const cells = sizes.map((size, index) => ({ size, index, ...spriteCellSizeOf(size) }));
  const area = cells.reduce((sum, { width, height }) => sum + width * height, 0);
  const rowWidth = Math.max(Math.sqrt(area), ...cells.map(({ width }) => width));

  const slots: SpriteSlot[] = [];
  let [left, top, width, height] = [0, 0, 0, 0];
  for (const cell of cells.toSorted((a, b) => b.height - a.height)) {
    if (left + cell.width > rowWidth) [left, top] = [0, height];
    slots[cell.index] = {
      width: cell.size.width,
      height: cell.size.height,
      left: left + SPRITE_MARGIN,
      top: top + SPRITE_MARGIN,
    };
    left += cell.width;
    width = Math.max(width, left);
    height = Math.max(height, top + cell.height);
  }
  return { width, height, slots };
}
