// Reduces a list of changes to their root causes. One fault has many symptoms: a missing button shrinks its parents and
// moves everything after it.
import type { VisibleElement } from '../harness/probe-api.ts';
import type { Difference } from '../report.ts';
import { ancestorIndexesOf } from './align.ts';
import type { ElementChange } from './element-changes.ts';
import { boxesOverlap } from './tile-grid.ts';

const MAX_PER_KIND = 8;
const MAX_LAYOUT_DIFFERENCES = 3;

/** Keeps about `max` differences of each kind, and replaces the rest with a count. */
export function capDifferences(differences: readonly Difference[], max = MAX_PER_KIND): Difference[] {
  return [...new Set(differences.map(({ kind }) => kind))].flatMap((kind) => {
    const ofKind = differences.filter((difference) => difference.kind === kind);
    if (ofKind.length <= max + 1) return ofKind;
    return [...ofKind.slice(0, max), { kind, message: `There are ${ofKind.length - max} more of this kind.` }];
  });
}

/** Never empties a non-empty list: a change is dropped only if another change explains it. */
export function selectRootCauses(
  changes: readonly ElementChange[],
  pixelDifferences: Difference[],
  elements: readonly VisibleElement[],
): Difference[] {
  const contentChanges = changes.filter(({ aspect }) => aspect !== 'size' && aspect !== 'place');
  const explainedSizes = new Set(
    changes.flatMap(({ aspect, index }) =>
      aspect === 'paint'
        ? []
        : ancestorIndexesOf(elements, index).slice(aspect === 'size' || aspect === 'place' ? 1 : 0),
    ),
  );
  const resized = changes.filter(({ aspect, index }) => aspect === 'size' && !explainedSizes.has(index));
  const moved = changes.filter(({ aspect }) => aspect === 'place');
  const hasShifted = moved.length > 0 || changes.some(({ aspect }) => aspect === 'size');

  const explained = [...contentChanges, ...resized, ...moved].flatMap(({ boxes }) => boxes);
  // Below a layout shift, every pixel differs.
  const shiftTop = [...resized, ...moved].reduce((top, { boxes }) => Math.min(top, boxes[0]?.y ?? top), Infinity);
  const unexplained = pixelDifferences.filter(
    ({ box }) => box && !explained.some((known) => boxesOverlap(known, box)) && !(hasShifted && box.y >= shiftTop),
  );
  const differencesOf = (list: readonly ElementChange[]): Difference[] => list.map(({ difference }) => difference);
  return [
    ...capDifferences([...differencesOf(contentChanges), ...unexplained]),
    ...capDifferences(differencesOf([...resized, ...moved]), MAX_LAYOUT_DIFFERENCES),
  ];
}
