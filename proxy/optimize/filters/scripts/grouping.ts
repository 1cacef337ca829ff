// Decides which scripts are bundled together.
import type { FilterOptions } from '../../../../shared/filters/options.ts';
import type { FeatureSettings } from '../../../settings/adjustments.ts';
import type { ElementReference, FlushWindow, Script, TreePosition } from '../../api/index.ts';
import { featuresOf } from '../../api/index.ts';
import { adjacentRuns } from '../combining/adjacent.ts';
import type { CombinePlacement } from '../combining/insertion.ts';
import { fitInBundleUrl } from '../combining/members.ts';

export type ScriptReference = ElementReference<Script>;

export function scriptPlacementIn(features: FeatureSettings, section: TreePosition['section']): CombinePlacement {
  const { combineHeadScripts, combineBodyScripts, headScriptInsertionPoint, bodyScriptInsertionPoint } = features;
  return {
    mode: (section === 'head' ? combineHeadScripts : combineBodyScripts) ?? 'Consecutive',
    point: (section === 'head' ? headScriptInsertionPoint : bodyScriptInsertionPoint) ?? 'FirstReference',
  };
}

export function scriptPlacementOf({ asset, element }: ScriptReference): CombinePlacement {
  return scriptPlacementIn(featuresOf(asset.filterConfig), element.place.section);
}

export function totalBytes(tags: readonly ScriptReference[]): number {
  return tags.reduce((sum, { asset }) => sum + asset.body.length, 0);
}

function limitFor(tag: ScriptReference, { maxCombinedJsBytes }: FilterOptions): number {
  return scriptPlacementOf(tag).mode === 'All' || maxCombinedJsBytes < 0
    ? Number.POSITIVE_INFINITY
    : maxCombinedJsBytes;
}

/**
 * A large script gains almost nothing from a bundle. On its own it is compiled while it downloads, and its compiled
 * code is cached.
 */
export function isLarge(tag: ScriptReference, options: FilterOptions): boolean {
  return totalBytes([tag]) > limitFor(tag, options) / 2;
}

/**
 * The first script of a bundle waits for the whole bundle, so adjacent scripts are combined only up to a size limit.
 */
export function groupIntoBundles(
  tags: readonly ScriptReference[],
  flushWindow: FlushWindow,
  options: FilterOptions,
): ScriptReference[][] {
  const small = tags.filter((tag) => !isLarge(tag, options));
  const runNumbers = new Map(adjacentRuns(small, flushWindow).flatMap((run, index) => run.map((tag) => [tag, index])));
  const groups = tags.filter((tag) => !runNumbers.has(tag)).map((tag) => [tag]);
  const open = new Map<string, ScriptReference[]>();
  for (const tag of small) {
    const { mode, point } = scriptPlacementOf(tag);
    const sectionKey = point === 'FirstReference' ? tag.element.place.section : '';
    const key = [
      mode === 'All' ? sectionKey : runNumbers.get(tag),
      point,
      featuresOf(tag.asset.filterConfig).groupName,
    ].join();
    const before = open.get(key) ?? [];
    const grown = [...before, tag];
    const group = fitInBundleUrl(grown) && totalBytes(grown) <= limitFor(tag, options) ? before : [];
    if (group.length === 0) groups.push(group);
    group.push(tag);
    open.set(key, group);
  }
  return groups;
}
