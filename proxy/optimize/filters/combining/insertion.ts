// Moves the elements that will be combined to their insertion point.

import type { FilterConfig } from '../../../../shared/filters/filter-config.ts';
import type { InsertionPoint } from '../../../../shared/filters/insertion-points.ts';
import type { FeatureSettings } from '../../../settings/adjustments.ts';
import type {
  Buffering,
  ElementReference,
  FilterOutcome,
  FilterSettings,
  FlushWindow,
  Token,
} from '../../api/index.ts';
import { applied, featuresOf, skipped, tokenAt } from '../../api/index.ts';

export interface CombinePlacement {
  readonly mode: NonNullable<FeatureSettings['combineStyleSheets']>;
  readonly point: InsertionPoint;
}

export interface ElementMove {
  readonly file: ElementReference;
  readonly point: InsertionPoint;
}

/** The whole page is needed if its settings, or any rule, ask for more than combining adjacent elements in place. */
export function combinesAcrossPage(placementsIn: (features: FeatureSettings) => CombinePlacement[]) {
  return (filterConfig: FilterConfig, { rules }: FilterSettings): Buffering | undefined =>
    [featuresOf(filterConfig), ...rules]
      .flatMap(placementsIn)
      .some(({ mode, point }) => mode === 'All' || (mode !== 'None' && point !== 'FirstReference'))
      ? 'wholePage'
      : undefined;
}

/** Elements that go to the same point keep the order of `moves`. `flushWindow` must be the whole page. */
export function moveToInsertionPoints(
  moves: readonly ElementMove[],
  flushWindow: FlushWindow,
): Map<ElementReference, FilterOutcome> {
  const { tokens } = flushWindow;
  const moving = new Set<Token>(moves.map(({ file }) => file.element));
  const targets = new Map<InsertionPoint, Token | undefined>();
  // Each point is located before anything moves, and is anchored to a token that does not move.
  for (const { file, point } of moves) {
    if (targets.has(point)) continue;
    const at = point === 'FirstReference' ? file.element : tokenAt(point, flushWindow);
    targets.set(point, at && tokens.slice(tokens.indexOf(at)).find((token) => !moving.has(token)));
  }

  const outcomes = new Map<ElementReference, FilterOutcome>();
  for (const { file, point } of moves) {
    const target = targets.get(point);
    const isSameScope = (target ?? tokens.at(-1))?.scope === file.element.scope;
    if (isSameScope) flushWindow.move([file.element], target);
    outcomes.set(
      file,
      isSameScope ? applied(`moved to ${point}`) : skipped(`a <base> or a policy keeps it from ${point}`),
    );
  }
  return outcomes;
}
