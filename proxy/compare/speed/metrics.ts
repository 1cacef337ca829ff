// Computes each run's metric values, and from the paired runs a verdict on each metric.
import { pairedDifference, pairsNeeded } from '../../../shared/statistics/means.ts';
import { type ConfidenceInterval, median } from '../../../shared/statistics/medians.ts';
import { MAX_RUNS } from '../flags.ts';
import type { ViewTrace } from '../harness/visit/timed-run.ts';
import {
  METRIC_NAMES,
  METRICS,
  type MetricComparison,
  type MetricName,
  type PerSide,
  RESOURCE_KINDS,
  type RequestEntry,
  type SpeedVerdict,
} from '../report.ts';

/**
 * The smallest change that counts as a difference. Paint times come in whole frames and headers vary by a few bytes, so
 * a few runs can agree on a tiny difference by chance, which gives a zero-width interval.
 */
export const METRIC_RESOLUTION = { ms: 17, score: 0.005, count: 0.5, bytes: 200 } as const;

export type RunMetrics = Partial<Record<MetricName, number>>;

function roundMetric(name: MetricName, value: number): number {
  return Number(value.toFixed(METRICS[name].unit === 'score' ? 4 : 1));
}

export function computeRunMetrics({ timings, requests }: ViewTrace, speedIndex: number | undefined): RunMetrics {
  const bytesOf = (entries: readonly RequestEntry[]): number =>
    entries.reduce((sum, { transferBytes }) => sum + transferBytes, 0);
  const byKind = RESOURCE_KINDS.map((kind) => [
    `${kind}Bytes`,
    bytesOf(requests.filter((request) => request.kind === kind)),
  ]);
  const all: RunMetrics = {
    ...timings,
    speedIndex,
    requests: requests.filter(({ fromCache }) => !fromCache).length,
    bytes: bytesOf(requests),
    ...Object.fromEntries(byKind),
  };
  const measured = METRIC_NAMES.flatMap((name) =>
    all[name] === undefined ? [] : [[name, roundMetric(name, all[name])]],
  );
  return Object.fromEntries(measured);
}

export function speedVerdictOf(name: MetricName, interval: ConfidenceInterval | undefined): SpeedVerdict {
  if (!interval || Math.abs(interval.estimate) < METRIC_RESOLUTION[METRICS[name].unit]) return 'inconclusive';
  if (interval.high < 0) return 'faster';
  return interval.low > 0 ? 'slower' : 'inconclusive';
}

/** Unset if the difference is too small to count, or if `--runs` cannot be that high. */
function estimateRunsNeeded(
  name: MetricName,
  interval: ConfidenceInterval | undefined,
  runs: number,
): number | undefined {
  if (!interval || Math.abs(interval.estimate) < METRIC_RESOLUTION[METRICS[name].unit]) return undefined;
  return speedVerdictOf(name, interval) === 'inconclusive' ? pairsNeeded(interval, runs, MAX_RUNS) : undefined;
}

function compareMetric(name: MetricName, { a, b }: PerSide<number[]>): MetricComparison {
  const interval = pairedDifference(b, a);
  return {
    name,
    samples: { a, b },
    median: { a: roundMetric(name, median(a)), b: roundMetric(name, median(b)) },
    difference: roundMetric(name, interval?.estimate ?? median(b) - median(a)),
    interval: interval ? { low: roundMetric(name, interval.low), high: roundMetric(name, interval.high) } : null,
    verdict: speedVerdictOf(name, interval),
    runsNeeded: estimateRunsNeeded(name, interval, a.length),
  };
}

/** The nth runs of the two variants form a pair. */
export function compareMetrics(runs: PerSide<readonly RunMetrics[]>): MetricComparison[] {
  return METRIC_NAMES.flatMap((name) => {
    const [a = [], b = []] = [runs.a, runs.b].map((side) => side.flatMap((values) => values[name] ?? []));
    const isComplete = a.length > 0 && a.length === runs.a.length && b.length === runs.b.length;
    return isComplete ? [compareMetric(name, { a, b })] : [];
  });
}
