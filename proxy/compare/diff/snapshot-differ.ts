// Diffs snapshots against one snapshot of the reference variant, and masks whatever also differs between loads of the
// reference itself.
import type { VisibleElement } from '../harness/probe-api.ts';
import { type PageSnapshot, screenshotSizeOf } from '../harness/visit/inspect.ts';
import type { Box, Difference, Mask } from '../report.ts';
import { ancestorIndexesOf, buildElementSelector } from './align.ts';
import { type ElementChange, findElementChanges } from './element-changes.ts';
import { compareRasters, decodeRaster, TILE_RESULT } from './pixels.ts';
import { selectRootCauses } from './root-causes.ts';
import { boxesOverlap, TILE_PX, TileGrid, type TileRegion } from './tile-grid.ts';

/** A region with fewer tiles than this is a codec artifact, unless one of its tiles is `changed`. */
const MIN_FAINT_TILES = 4;
const MAX_MASKS = 50;

/** How one load differs from the reference, before masking. */
export interface RawSnapshotDiff {
  readonly changes: readonly ElementChange[];
  readonly tiles: TileGrid;
  readonly ignored: readonly Box[];
}

export interface SnapshotDiff {
  readonly differences: Difference[];
  /** The tiles in which the screenshots differ, and the tiles that are excluded from the comparison. */
  readonly differing: TileGrid;
  readonly masked: TileGrid;
}

function boxesWhere({ outline }: PageSnapshot, test: (element: VisibleElement) => boolean): Box[] {
  return outline.elements.filter(test).map(({ box }) => box);
}

function isLayoutChange({ aspect }: ElementChange): boolean {
  return aspect === 'size' || aspect === 'place';
}

export class SnapshotDiffer {
  readonly snapshot: PageSnapshot;
  readonly #unstable = new Map<string, ElementChange>();
  readonly #unstableTiles: TileGrid;
  readonly #elements: readonly VisibleElement[];

  constructor(snapshot: PageSnapshot) {
    this.snapshot = snapshot;
    this.#elements = snapshot.outline.elements;
    this.#unstableTiles = this.#newGrid();
  }

  async diff(other: PageSnapshot): Promise<RawSnapshotDiff> {
    const { outline, png } = this.snapshot;
    const changes = findElementChanges(outline, other.outline);
    const ignored = [this.snapshot, other].flatMap((item) =>
      boxesWhere(item, (element) => element.ignoredBy !== undefined),
    );
    if (png.equals(other.png)) return { changes, ignored, tiles: this.#newGrid() };

    const size = screenshotSizeOf(outline);
    const [a, b] = await Promise.all([decodeRaster(png, size), decodeRaster(other.png, size)]);
    const imageBoxes = boxesWhere(this.snapshot, (element) => element.hasRasterContent);
    return { changes, ignored, tiles: compareRasters(a, b, imageBoxes) };
  }

  /** Takes another load of the reference variant, and masks whatever differs in it from now on. */
  async maskUnstable(other: PageSnapshot): Promise<void> {
    const { changes, tiles } = await this.diff(other);
    for (const change of changes) this.#unstable.set(change.key, change);
    for (const change of changes.filter((item) => item.aspect !== 'size' && item.aspect !== 'place')) {
      for (const box of change.boxes) this.#unstableTiles.mark(box, TILE_PX);
    }
    for (const region of tiles.regions()) {
      // A video or a canvas may change anywhere, even if these two loads differ in only one corner.
      const element = this.#elements[this.#findContainingElement(region.box)];
      if (element?.hasRasterContent && !this.#elements.some(({ parent }) => this.#elements[parent] === element))
        this.#unstableTiles.mark(element.box);
      for (const tile of region.tiles) this.#unstableTiles.mark(tiles.boxOf(tile), TILE_PX);
    }
  }

  /** A difference counts only if every raw diff has it, and it does not also occur between loads of the reference. */
  combineDiffs(rawDiffs: readonly RawSnapshotDiff[]): SnapshotDiff {
    const masked = this.#newGrid();
    masked.cells.set(this.#unstableTiles.cells);
    const isMasked = this.#createMaskTest();
    for (const { ignored, changes } of rawDiffs) {
      for (const box of ignored) masked.mark(box);
      const displaced = changes.filter((change) => change.aspect === 'place' && isMasked(change));
      for (const box of displaced.flatMap(({ boxes }) => boxes)) masked.mark(box);
    }

    const keys = rawDiffs.map(({ changes }) => new Set(changes.map(({ key }) => key)));
    const persists = ({ key }: ElementChange): boolean => keys.every((keysOfDiff) => keysOfDiff.has(key));
    const changes = (rawDiffs[0]?.changes ?? []).filter((change) => persists(change) && !isMasked(change));

    const differing = this.#newGrid();
    for (const tile of differing.cells.keys()) {
      if (!masked.cells[tile]) differing.cells[tile] = Math.min(...rawDiffs.map(({ tiles }) => tiles.cells[tile] ?? 0));
    }
    const regions = differing.regions().filter(({ tiles }) => {
      const isReal =
        tiles.length >= MIN_FAINT_TILES || tiles.some((tile) => differing.cells[tile] === TILE_RESULT.changed);
      for (const tile of isReal ? [] : tiles) differing.cells[tile] = TILE_RESULT.same;
      return isReal;
    });
    const fromPixels = regions.map((region) => this.#describeRegion(region, differing));
    return { differences: selectRootCauses(changes, fromPixels, this.#elements), differing, masked };
  }

  masks(): Mask[] {
    const ignored = this.#elements.flatMap(({ ignoredBy: selector, box }): Mask[] =>
      selector === undefined ? [] : [{ reason: 'ignored', description: `It matches ${selector}.`, selector, box }],
    );
    const changing = [...this.#unstable.values()].filter((change) => !isLayoutChange(change));
    const fromElements = changing.map(({ difference: { selector, box } }): Mask => {
      const description = `${selector ?? 'The title'} differs from one load to the next.`;
      return { reason: 'unstable', description, selector, box };
    });
    const rest = this.#newGrid();
    rest.cells.set(this.#unstableTiles.cells);
    for (const box of changing.flatMap(({ boxes }) => boxes)) rest.mark(box, 2 * TILE_PX, 0);
    const fromPixels = rest.regions().map(({ box }): Mask => {
      const selector = buildElementSelector(this.#elements, this.#findContainingElement(box));
      return {
        reason: 'unstable',
        description: `A part of ${selector} looks different at each load.`,
        selector,
        box,
      };
    });
    return [...ignored, ...fromElements, ...fromPixels].slice(0, MAX_MASKS);
  }

  #newGrid(): TileGrid {
    return new TileGrid(screenshotSizeOf(this.snapshot.outline));
  }

  /**
   * Returns a test for the changes to ignore: those seen between loads of the reference, any change within an element
   * that comes and goes, and horizontal shifts in the row of an unstable or ignored text. A clock may have the same
   * width in two loads, and be wider in a third.
   */
  #createMaskTest(): (change: ElementChange) => boolean {
    const unstable = [...this.#unstable.values()];
    const indexesOf = (aspect: ElementChange['aspect']): number[] =>
      unstable.filter((change) => change.aspect === aspect).map(({ index }) => index);
    const intermittent = new Set(indexesOf('missing'));
    const ignored = [...this.#elements.keys()].filter((index) => this.#elements[index]?.ignoredBy !== undefined);
    const variableWidth = [...indexesOf('text'), ...ignored].flatMap((index) => this.#elements[index] ?? []);

    return (change) => {
      if (this.#unstable.has(change.key)) return true;
      if (ancestorIndexesOf(this.#elements, change.index).some((index) => intermittent.has(index))) return true;
      const [a, b] = change.boxes;
      if (!isLayoutChange(change) || !a || !b) return false;
      const isSideways = Math.abs(a.y - b.y) < 1 && Math.abs(a.height - b.height) < 1;
      const sharesRow = ({ box, textBox = box }: VisibleElement): boolean =>
        boxesOverlap({ ...a, x: 0, width: 1 }, { ...textBox, x: 0, width: 1 }) && a.height <= 3 * textBox.height;
      return isSideways && variableWidth.some(sharesRow);
    };
  }

  /** The index of the smallest element that contains a box, with a tolerance for the tiles at its edge. */
  #findContainingElement({ x, y, width, height }: Box): number {
    const tolerance = 2 * TILE_PX;
    let found = 0;
    let smallestArea = Number.POSITIVE_INFINITY;
    for (const [index, { box }] of this.#elements.entries()) {
      const containsStart = box.x - tolerance < x && box.y - tolerance < y;
      const containsEnd = box.x + box.width + tolerance > x + width && box.y + box.height + tolerance > y + height;
      if (
        !containsStart ||
        !containsEnd ||
        !boxesOverlap(box, { x, y, width, height }) ||
        box.width * box.height > smallestArea
      )
        continue;
      found = index;
      smallestArea = box.width * box.height;
    }
    return found;
  }

  #describeRegion({ box, tiles }: TileRegion, differing: TileGrid): Difference {
    const selector = buildElementSelector(this.#elements, this.#findContainingElement(box));
    const isBlur = tiles.filter((tile) => differing.cells[tile] === TILE_RESULT.blurred).length > tiles.length / 2;
    const where = `${box.width}×${box.height} px at ${box.x}, ${box.y}`;
    return {
      kind: 'pixels',
      message: `${selector} ${isBlur ? 'is blurred' : 'looks different'} (${where}).`,
      selector,
      box,
    };
  }
}
