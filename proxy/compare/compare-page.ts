// Compares two variants on one page and device: records the site, looks for differences, then measures speed.

import { formatTarget, type PageTarget } from './conditions.ts';
import type { Harness, VariantProxy } from './harness/harness.ts';
import { recordTarget, warmUpVariant } from './harness/visit/prepare.ts';
import { formatShortList, MAX_PAGE_HEIGHT, PageLoadError } from './harness/visit/visit.ts';
import { type SaveImage, saveScreenshots } from './output/images.ts';
import type { ProgressTracker } from './progress.ts';
import { ReferencePage, type VariantDiff } from './reference.ts';
import { type PageResult, type PerSide, type Screenshots, SIDES, VIEW_NAMES } from './report.ts';
import { checkLcpElements } from './speed/lcp-elements.ts';
import { summarizeView, timePairedRuns } from './speed/paired-runs.ts';
import { computeFilterSavings } from './speed/savings.ts';

const PAINT_METRICS = ['fcp', 'lcp', 'speedIndex'];

export interface ComparePageOptions {
  readonly harness: Harness;
  readonly variantProxies: PerSide<VariantProxy>;
  readonly target: PageTarget;
  readonly runs: number;
  readonly progress: ProgressTracker;
  readonly saveImage: SaveImage;
}

function emptyResult({ url, device }: PageTarget): PageResult {
  const emptyLists = { differences: [], masks: [], steps: [], savings: [], warnings: [] };
  return {
    url,
    device,
    title: '',
    same: false,
    speed: 'inconclusive',
    records: { a: undefined, b: undefined },
    ...emptyLists,
  };
}

function collectPageWarnings(
  { harness, variantProxies }: ComparePageOptions,
  reference: ReferencePage,
  records: PageResult['records'],
): string[] {
  const outlines = reference.firstLoad.snapshots.map(({ outline }) => outline);
  const unoptimized = SIDES.filter((side) => variantProxies[side].variant.arm === 'on' && records[side]?.arm === 'off');
  const unused = harness.conditions.ignore.filter(
    (selector) => !outlines.some(({ elements }) => elements.some(({ ignoredBy }) => ignoredBy === selector)),
  );
  return [
    ...unoptimized.map(
      (side) => `"${variantProxies[side].variant.label}" did not optimize this page: ${records[side]?.explanation}.`,
    ),
    ...unused.map((selector) => `--ignore ${selector} matches nothing that is visible here.`),
    ...(outlines.some(({ height }) => height > MAX_PAGE_HEIGHT)
      ? [`Screenshots cover the first ${MAX_PAGE_HEIGHT} px. Below that, only text and boxes were compared.`]
      : []),
    ...(outlines.some(({ isTruncated }) => isTruncated)
      ? ['The page has too many elements. The last ones were not compared.']
      : []),
  ];
}

async function buildPageResult(
  options: ComparePageOptions,
  reference: ReferencePage,
  variantDiff: VariantDiff,
): Promise<PageResult> {
  const { harness, target, saveImage } = options;
  const { differences, loads, snapshotDiffs } = variantDiff;
  const a = reference.firstLoad;
  const b = loads.findLast(({ inspection }) => inspection)?.inspection;
  const shown = differences.length > 0 ? (loads[0]?.inspection ?? b) : b;

  const screenshots: Screenshots[] = [];
  for (const [index, snapshotDiff] of snapshotDiffs.entries()) {
    const [before, after] = [a.snapshots[index], shown?.snapshots[index]];
    const name = index === 0 ? 'page' : `step-${index}`;
    if (before && after) screenshots.push(await saveScreenshots(saveImage, name, before, after, snapshotDiff));
  }
  const skipped = { status: 'skipped' } as const;
  const records = { a: a.record, b: shown?.record };
  return {
    ...emptyResult(target),
    title: a.snapshots[0]?.outline.title ?? '',
    differences,
    masks: reference.masks,
    screenshots: screenshots[0],
    steps: harness.conditions.steps.map(({ name }, index) => ({
      name,
      outcome: { a: a.steps[index] ?? skipped, b: shown?.steps[index] ?? skipped },
      screenshots: screenshots[index + 1],
    })),
    records,
    savings: computeFilterSavings(records.b, harness.conditions.filters),
    warnings: [...variantDiff.warnings, ...collectPageWarnings(options, reference, records)],
  };
}

async function addSpeedResults(
  options: ComparePageOptions,
  reference: ReferencePage,
  result: PageResult,
): Promise<void> {
  const { harness, variantProxies, target, runs, progress, saveImage } = options;
  harness.replay.missedUrls.clear();
  const timedRuns = await timePairedRuns(harness, variantProxies, reference.targetState, {
    runs,
    views: VIEW_NAMES,
    wrapRun: (run, side, work) =>
      progress.runTask(
        `Timing ${variantProxies[side].variant.label}, run ${run + 1} of ${runs}: ${formatTarget(target)}`,
        work,
      ),
  });
  for (const view of VIEW_NAMES) result[view] = await summarizeView(timedRuns, view, saveImage);
  result.speed = result.first?.metrics.find(({ name }) => name === 'lcp')?.verdict ?? 'inconclusive';
  result.differences.push(...reference.checkTimedRuns(timedRuns, result.differences));

  for (const view of VIEW_NAMES) {
    result.warnings.push(...checkLcpElements(view, result[view]));
    const absent = PAINT_METRICS.filter((name) => !result[view]?.metrics.some((metric) => metric.name === name));
    if (absent.length > 0)
      result.warnings.push(
        `The ${view} view has no ${absent.join(', ')}: Chrome did not report that paint in every run.`,
      );
  }
  const missed = [...new Set([...harness.replay.missedUrls].map((url) => url.split('?', 1)[0] ?? url))];
  if (missed.length > 0)
    result.warnings.push(`These requests were not in the recording, and went to the site: ${formatShortList(missed)}.`);
}

/** If the page cannot be compared, the result's `error` says why. */
export async function comparePage(options: ComparePageOptions): Promise<PageResult> {
  const { harness, variantProxies, target, runs, progress } = options;
  let result = emptyResult(target);
  try {
    const targetState = await progress.runTask(`Recording ${formatTarget(target)}`, () =>
      recordTarget(harness, target, runs > 0),
    );
    const { reference, variantDiff } = await progress.runTask(
      `Looking for differences: ${formatTarget(target)}`,
      async () => {
        for (const side of SIDES) await warmUpVariant(harness, variantProxies[side], targetState);
        const reference = await ReferencePage.create(harness, variantProxies.a, targetState);
        const variantDiff = await reference.checkVariant(variantProxies.b);
        result = await buildPageResult(options, reference, variantDiff);
        return { reference, variantDiff };
      },
    );
    if (runs > 0 && variantDiff.snapshotDiffs.length > 0) await addSpeedResults(options, reference, result);
    return {
      ...result,
      same: result.differences.length === 0,
      warnings: [...targetState.warnings, ...result.warnings],
    };
  } catch (error) {
    if (!(error instanceof PageLoadError)) throw error;
    // Keep the differences that were found, even if timing the page failed afterwards.
    if (result.differences.length > 0) return { ...result, warnings: [...result.warnings, error.message] };
    return { ...emptyResult(target), error: error.message };
  }
}
