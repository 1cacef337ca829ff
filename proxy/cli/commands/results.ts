// `wax results`: prints the real-user measurements of split tests and experiments.
import type { GroupResult, MetricResult, TestResult } from '../../../shared/api/results.ts';
import { VITAL_NAMES, type VitalName } from '../../../shared/vitals.ts';
import { Problem } from '../../base/problem.ts';
import { resultsCsv, samplesCsv } from '../../measure/csv.ts';
import { computeResults } from '../../measure/results.ts';
import { createExperiment } from '../../plan/experiments.ts';
import { loadCommandEnvironment, printJson, withCluster } from '../environment.ts';
import type { HomeFlags } from '../flags/common.ts';

function formatMetric(vital: VitalName, { count, median, p75, difference, verdict }: MetricResult): string {
  const formatNumber = (value?: number): string => value?.toFixed(vital === 'cls' ? 3 : 0) ?? '-';
  const interval = difference
    ? `: ${formatNumber(difference.estimate)} (95%: ${formatNumber(difference.low)} to ${formatNumber(difference.high)})`
    : '';
  const columns = [String(count), formatNumber(median), formatNumber(p75)].map((text) => text.padStart(8)).join('');
  return `    ${vital.toUpperCase().padEnd(5)}${columns}  ${verdict}${interval}`;
}

function formatGroup({ name, visitors, views, metrics }: GroupResult): string[] {
  const heading = `    ${''.padEnd(5)}${['count', 'median', 'p75'].map((text) => text.padStart(8)).join('')}`;
  return [
    '',
    `  Group ${name}: ${visitors} visitors, ${views} views`,
    heading,
    ...VITAL_NAMES.map((vital) => formatMetric(vital, metrics[vital])),
  ];
}

function formatTest({ id, running, groups, pinnedViews, warnings }: TestResult): string[] {
  const title = `${id || 'Outside any test'}${running ? ' (running)' : ''}; times in ms; ${pinnedViews} pinned views kept out`;
  return [title, ...warnings.map((warning) => `  Warning: ${warning}`), ...groups.flatMap(formatGroup), ''];
}

export async function runResultsCommand(flags: HomeFlags & { csv?: boolean; samples?: boolean }): Promise<void> {
  if (flags.csv && flags.json) throw new Problem('Choose one of --csv and --json.');
  const { home, settings } = await loadCommandEnvironment(flags);
  const samples = await withCluster(home, settings, (cluster) => cluster.samples.all());
  const summary = computeResults(samples, createExperiment(settings));

  if (flags.json) printJson(flags.samples ? samples : summary);
  else if (flags.samples) process.stdout.write(samplesCsv(samples));
  else if (flags.csv) process.stdout.write(resultsCsv(summary));
  else if (summary.tests.length === 0)
    console.log('Nothing has been measured. Set "rumTracking": true, and "split" for a test.');
  else console.log(summary.tests.flatMap(formatTest).join('\n'));
}
