// A grid of square tiles over a screenshot, used to mark the areas that differ or are masked.
import type { Box } from '../report.ts';

export const TILE_PX = 16;

export function boxesOverlap(first: Box, second: Box): boolean {
  const isApart = (start: 'x' | 'y', length: 'width' | 'height'): boolean =>
    first[start] >= second[start] + second[length] || second[start] >= first[start] + first[length];
  return !isApart('x', 'width') && !isApart('y', 'height');
}

export interface TileRegion {
  readonly box: Box;
  readonly tiles: readonly number[];
}

/** Holds one small number per tile. 0 means unmarked. */
export class TileGrid {
  readonly columns: number;
  readonly rows: number;
  readonly cells: Uint8Array;
  readonly #size: Pick<Box, 'width' | 'height'>;

  constructor(size: Pick<Box, 'width' | 'height'>) {
    this.#size = size;
    this.columns = Math.ceil(size.width / TILE_PX);
    this.rows = Math.ceil(size.height / TILE_PX);
    this.cells = new Uint8Array(this.columns * this.rows);
  }

  get markedShare(): number {
    return this.cells.filter(Boolean).length / this.cells.length;
  }

  tileAt(x: number, y: number): number {
    return Math.floor(y / TILE_PX) * this.columns + Math.floor(x / TILE_PX);
  }

  boxOf(tile: number): Box {
    const x = (tile % this.columns) * TILE_PX;
    const y = Math.floor(tile / this.columns) * TILE_PX;
    return { x, y, width: Math.min(TILE_PX, this.#size.width - x), height: Math.min(TILE_PX, this.#size.height - y) };
  }

  /** The tiles that a box touches after it is expanded by `margin` on each side. */
  tilesIn({ x, y, width, height }: Box, margin = 0): number[] {
    const tiles: number[] = [];
    const right = Math.min(this.columns, Math.ceil((x + width + margin) / TILE_PX));
    const bottom = Math.min(this.rows, Math.ceil((y + height + margin) / TILE_PX));
    for (let row = Math.max(0, Math.floor((y - margin) / TILE_PX)); row < bottom; row++) {
      for (let column = Math.max(0, Math.floor((x - margin) / TILE_PX)); column < right; column++)
        tiles.push(row * this.columns + column);
    }
    return tiles;
  }

  mark(box: Box, margin = 0, value = 1): void {
    for (const tile of this.tilesIn(box, margin)) this.cells[tile] = value;
  }

  /**
   * Groups the marked tiles into regions, largest first. Tiles with at most one tile between them are in the same
   * region.
   */
  regions(): TileRegion[] {
    const unvisited = new Set([...this.cells.keys()].filter((tile) => this.cells[tile]));
    const regions: TileRegion[] = [];
    for (const start of unvisited) {
      const tiles = [start];
      unvisited.delete(start);
      for (const tile of tiles) {
        tiles.push(...this.tilesIn(this.boxOf(tile), 2 * TILE_PX).filter((neighbour) => unvisited.delete(neighbour)));
      }
      regions.push({ tiles, box: tiles.map((tile) => this.boxOf(tile)).reduce(boundingBoxOf) });
    }
    return regions.sort((first, second) => second.tiles.length - first.tiles.length);
  }
}

function boundingBoxOf(first: Box, second: Box): Box {
  const [x, y] = [Math.min(first.x, second.x), Math.min(first.y, second.y)];
  const right = Math.max(first.x + first.width, second.x + second.width);
  const bottom = Math.max(first.y + first.height, second.y + second.height);
  return { x, y, width: right - x, height: bottom - y };
}
