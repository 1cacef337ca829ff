// Times two variants in alternating runs, and summarizes the results of each view.
import { median } from '../../../shared/statistics/medians.ts';
import type { Harness, VariantProxy } from '../harness/harness.ts';
import { type TimedRun, timeRun, type ViewTrace } from '../harness/visit/timed-run.ts';
import type { TargetState } from '../harness/visit/visit.ts';
import type { SaveImage } from '../output/images.ts';
import type { PerSide, Side, TimedView, TypicalRun, ViewName } from '../report.ts';
import { compareMetrics, computeRunMetrics, type RunMetrics } from './metrics.ts';
import { computeSpeedIndex, computeVisualProgress, type ProgressFrame } from './speed-index.ts';

const MAX_FILMSTRIP_FRAMES = 40;

export interface PairedRunOptions {
  readonly runs: number;
  readonly views: readonly ViewName[];
  /** Wraps each run, for example to report progress. */
  readonly wrapRun?: (run: number, side: Side, work: () => Promise<TimedRun>) => Promise<TimedRun>;
}

interface MeasuredRun {
  readonly trace: ViewTrace;
  readonly progressFrames: readonly ProgressFrame[];
  readonly runMetrics: RunMetrics;
}

/** Runs in the order a b, b a, a b…, so that neither a drift in machine speed nor going first favours one variant. */
export async function timePairedRuns(
  harness: Harness,
  variantProxies: PerSide<VariantProxy>,
  targetState: TargetState,
  { runs, views, wrapRun = (_run, _side, work) => work() }: PairedRunOptions,
): Promise<PerSide<TimedRun[]>> {
  const results: PerSide<TimedRun[]> = { a: [], b: [] };
  for (let run = 0; run < runs; run++) {
    const sides: Side[] = run % 2 === 0 ? ['a', 'b'] : ['b', 'a'];
    for (const side of sides)
      results[side].push(await wrapRun(run, side, () => timeRun(harness, variantProxies[side], targetState, views)));
  }
  return results;
}

export async function measureRuns(runs: readonly TimedRun[], view: ViewName): Promise<MeasuredRun[]> {
  const measured: MeasuredRun[] = [];
  for (const trace of runs.flatMap(({ views }) => views[view] ?? [])) {
    const progressFrames = await computeVisualProgress(trace.frames);
    measured.push({ trace, progressFrames, runMetrics: computeRunMetrics(trace, computeSpeedIndex(progressFrames)) });
  }
  return measured;
}

/** The frames with the largest change in visual progress, plus the last frame. */
function selectKeyFrames(progressFrames: readonly ProgressFrame[]): ProgressFrame[] {
  const steps = progressFrames.map((frame, index) => {
    const step = Math.abs(frame.progress - (progressFrames[index - 1]?.progress ?? 0));
    return { frame, step: index === progressFrames.length - 1 ? Number.POSITIVE_INFINITY : step };
  });
  const largest = steps.filter(({ step }) => step > 0).sort((first, second) => second.step - first.step);
  const selected = largest.slice(0, MAX_FILMSTRIP_FRAMES).map(({ frame }) => frame);
  return progressFrames.filter((frame) => selected.includes(frame));
}

/** Describes the run whose LCP is nearest to the median. */
async function buildTypicalRun(runs: readonly MeasuredRun[], saveImage: SaveImage, name: string): Promise<TypicalRun> {
  const timeOf = ({ runMetrics }: MeasuredRun): number => runMetrics.lcp ?? runMetrics.load ?? 0;
  const medianTime = median(runs.map(timeOf));
  const { trace, runMetrics, progressFrames } = runs.reduce((best, run) =>
    Math.abs(timeOf(run) - medianTime) < Math.abs(timeOf(best) - medianTime) ? run : best,
  );
  const filmstrip = selectKeyFrames(progressFrames).map(async ({ data, timeMs, progress }, index) => ({
    ...(await saveImage(`${name}-frame-${index + 1}.jpg`, Buffer.from(data, 'base64'))),
    timeMs: Math.round(timeMs),
    progress: Number(progress.toFixed(3)),
  }));
  return {
    startedAt: new Date(trace.startedAt).toISOString(),
    metrics: runMetrics,
    domContentLoadedMs: trace.timings.domContentLoaded,
    lcpElement: trace.timings.lcpElement,
    requests: [...trace.requests],
    filmstrip: await Promise.all(filmstrip),
  };
}

export async function summarizeView(
  runs: PerSide<TimedRun[]>,
  view: ViewName,
  saveImage: SaveImage,
): Promise<TimedView> {
  const [a, b] = [await measureRuns(runs.a, view), await measureRuns(runs.b, view)];
  return {
    metrics: compareMetrics({ a: a.map(({ runMetrics }) => runMetrics), b: b.map(({ runMetrics }) => runMetrics) }),
    typical: {
      a: await buildTypicalRun(a, saveImage, `${view}-a`),
      b: await buildTypicalRun(b, saveImage, `${view}-b`),
    },
  };
}
