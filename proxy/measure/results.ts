import type { RunningTest } from '../../shared/api/control.ts';
import type { GroupResult, MetricResult, RumResults, TestResult } from '../../shared/api/results.ts';
import {
  differenceOfMedians,
  hasSampleRatioMismatch,
  type Observation,
  quantile,
} from '../../shared/statistics/medians.ts';
import { VITAL_NAMES, type VitalName } from '../../shared/vitals.ts';
import type { Sample } from './samples.ts';

const MIN_VISITORS = 30;
/** A smaller difference is not called better or worse, however certain it is. */
const MIN_DIFFERENCE = { cls: 0.005, ms: 1 };

function observations(samples: readonly Sample[], vital: VitalName): Observation[] {
  return samples.flatMap(({ vitals, visitor }) =>
    vitals[vital] === undefined ? [] : [{ value: vitals[vital], cluster: visitor }],
  );
}

function distinct(names: readonly string[]): string[] {
  return [...new Set(names)];
}

function metricResult(vital: VitalName, group: Observation[], baseline: Observation[] | undefined): MetricResult {
  const values = group.map(({ value }) => value);
  const summary =
    group.length > 0
      ? { count: group.length, median: quantile(values, 0.5), p75: quantile(values, 0.75) }
      : { count: 0 };
  if (!baseline) return { ...summary, verdict: 'baseline' };
  const hasEnoughVisitors = (side: Observation[]): boolean =>
    distinct(side.map(({ cluster }) => cluster)).length >= MIN_VISITORS;
  if (!hasEnoughVisitors(group) || !hasEnoughVisitors(baseline)) return { ...summary, verdict: 'not enough data' };

  const difference = differenceOfMedians(group, baseline);
  if (Math.abs(difference.estimate) < MIN_DIFFERENCE[vital === 'cls' ? 'cls' : 'ms'])
    return { ...summary, difference, verdict: 'no clear difference' };
  const verdict = difference.high < 0 ? 'better' : difference.low > 0 ? 'worse' : 'no clear difference';
  return { ...summary, difference, verdict };
}

function sampleRatioWarning(groups: readonly GroupResult[]): string[] {
  const counts = groups.map(({ visitors, share = 0 }) => ({ count: visitors, share }));
  // In a test that has ended, a group with no samples is inferred from the share that the other groups leave over.
  const unseen = 1 - counts.reduce((sum, { share }) => sum + share, 0);
  if (!hasSampleRatioMismatch(unseen > 0.001 ? [...counts, { count: 0, share: unseen }] : counts)) return [];

  const total = counts.reduce((sum, { count }) => sum + count, 0);
  const percent = (share: number): string => `${Math.round(share * 100)}%`;
  const actualShares = groups.map(
    ({ name, visitors, share = 0 }) => `${name} has ${percent(visitors / total)} for ${percent(share)}`,
  );
  const causes = 'The share was changed, a cache in front of Wax serves one arm, or one arm fails to report';
  return [
    `The visitors are not split as configured: ${actualShares.join(', ')}. ${causes}. Do not trust the differences.`,
  ];
}

function testResult(id: string, all: readonly Sample[], running: RunningTest | undefined): TestResult {
  const assigned = all.filter(({ pinned }) => !pinned);
  const configured = running?.id === id ? running.groups : [];
  const names = distinct([...configured.map(({ name }) => name), ...assigned.map(({ group }) => group)]);
  const samplesOf = (name: string): Sample[] => assigned.filter(({ group }) => group === name);
  const shareOf = (name: string): number | undefined =>
    (configured.find((group) => group.name === name) ?? samplesOf(name).at(-1))?.share;
  const candidates = names.filter((name) => shareOf(name) !== 0).sort();
  const baseline = names.includes('on') || names.includes('off') ? 'off' : (candidates[0] ?? '0');

  const groups = names.map((name): GroupResult => {
    const groupSamples = samplesOf(name);
    const baselineSamples = name === baseline ? undefined : samplesOf(baseline);
    const metrics = VITAL_NAMES.map((vital) => [
      vital,
      metricResult(vital, observations(groupSamples, vital), baselineSamples && observations(baselineSamples, vital)),
    ]);
    const visitors = distinct(groupSamples.map(({ visitor }) => visitor)).length;
    return { name, share: shareOf(name), views: groupSamples.length, visitors, metrics: Object.fromEntries(metrics) };
  });
  const unassigned = ['No test was running, so visitors were not drawn. A difference may come from who they are.'];
  const warnings = id === '' ? unassigned : sampleRatioWarning(groups);
  return { id, running: running?.id === id, baseline, groups, pinnedViews: all.length - assigned.length, warnings };
}

export function computeResults(samples: readonly Sample[], running: RunningTest | undefined): RumResults {
  const ids = distinct([...(running ? [running.id] : []), ...samples.map(({ test }) => test).reverse()]);
  return {
    version: 1,
    tests: ids.map((id) =>
      testResult(
        id,
        samples.filter(({ test }) => test === id),
        running,
      ),
    ),
  };
}
