// Formats numbers and verdicts, so that every output format words them the same way.
import { formatBytes, formatTime, pluralize } from '../../../shared/format.ts';
import {
  METRICS,
  type MetricComparison,
  type MetricName,
  type PageResult,
  type Report,
  type TimedView,
} from '../report.ts';

const MINUS = '−';

export const VIEW_LABELS = { first: 'First view', repeat: 'Repeat view' } as const;

/** The metrics that summaries show. */
const KEY_METRICS: readonly MetricName[] = ['lcp', 'speedIndex', 'load', 'bytes', 'requests'];

const FORMATS = {
  ms: formatTime,
  bytes: (bytes: number) => formatBytes(Math.round(bytes)),
  score: (score: number) => score.toFixed(3),
  count: (number: number) => String(Number(number.toFixed(1))),
};

export function formatMetricValue(name: MetricName, value: number | null): string {
  return value === null ? 'not measured' : FORMATS[METRICS[name].unit](value);
}

export function formatMetricChange(name: MetricName, change: number): string {
  const size = formatMetricValue(name, Math.abs(change));
  return Number.parseFloat(size) === 0 ? size : `${change < 0 ? MINUS : '+'}${size}`;
}

export function formatInterval({ name, interval }: Pick<MetricComparison, 'name' | 'interval'>): string {
  if (!interval) return 'none';
  const bounds = new Set([interval.low, interval.high].map((end) => formatMetricChange(name, end)));
  return [...bounds].join(' to ');
}

/** The change between the two medians, so that it matches the values shown beside it. Empty if median `a` is zero. */
export function formatMedianChange({ median: { a, b } }: Pick<MetricComparison, 'median'>): string {
  if (a === 0) return '';
  // Never round to −100% unless the value really dropped to zero.
  const percent = Math.max(Math.round((100 * (b - a)) / a), b > 0 ? -99 : -100);
  return percent === 0 ? '0%' : `${percent < 0 ? MINUS : '+'}${Math.abs(percent)}%`;
}

export function formatMetricVerdict({ name, verdict, samples }: MetricComparison): string {
  if (verdict === 'inconclusive') return new Set([...samples.a, ...samples.b]).size === 1 ? 'unchanged' : verdict;
  const { unit } = METRICS[name];
  if (unit === 'ms') return verdict;
  if (verdict === 'slower') return 'more';
  return unit === 'count' ? 'fewer' : 'less';
}

export function explainMetricVerdict(metric: MetricComparison): string {
  return formatMetricVerdict(metric) + (metric.runsNeeded ? ` (needs about ${metric.runsNeeded} runs)` : '');
}

export function findMetric(view: TimedView | undefined, name: MetricName): MetricComparison | undefined {
  return view?.metrics.find((metric) => metric.name === name);
}

export function keyMetricsOf(view: TimedView | undefined): MetricComparison[] {
  return KEY_METRICS.flatMap((name) => findMetric(view, name) ?? []);
}

export function formatContentStatus({ error, same, differences }: PageResult): string {
  if (error) return 'not compared';
  if (same) return 'same';
  return pluralize(differences.length, 'difference');
}

/**
 * Sorts pages with differences first, then those that could not be compared, then the rest. Each keeps its index in the
 * report.
 */
export function sortWorstFirst(pages: readonly PageResult[]): [index: number, page: PageResult][] {
  const rankOf = ({ same, error }: PageResult): number => (error ? 1 : 2 * Number(same));
  return [...pages.entries()].sort(([, first], [, second]) => rankOf(first) - rankOf(second));
}

export function countUrls(pages: readonly PageResult[]): number {
  return new Set(pages.map(({ url }) => url)).size;
}

/** One conclusive result among inconclusive ones does not make the whole site faster. */
function formatSpeedPhrase({ verdict: { speed }, pages }: Report): string {
  if (speed === 'inconclusive') return 'No clear change in speed';
  if (speed === 'mixed') return 'Partly faster, partly slower';
  const share = pages.filter((page) => page.speed === speed).length / pages.length;
  if (share < 1) return `${share > 0.5 ? 'Mostly' : 'Partly'} ${speed}`;
  return speed === 'faster' ? 'Faster' : 'Slower';
}

/** The verdict in a few words. */
export function formatHeadline(report: Report): string {
  const { verdict, pages, conditions, budgets } = report;
  const compared = pages.filter(({ error }) => !error);
  if (compared.length === 0) return 'Could not compare';

  const differing = countUrls(compared.filter(({ same }) => !same));
  const whichPages = countUrls(pages) === 1 ? 'the page' : `${differing} of ${countUrls(pages)} pages`;
  const limit = budgets.some(({ passed }) => !passed) ? 'over budget' : 'behind the baseline';
  const problems = [
    differing > 0 && `${whichPages} ${differing > 1 ? 'differ' : 'differs'}`,
    !verdict.withinBudget && limit,
  ];
  const problem = problems.filter(Boolean).join(' and is ').replace('differ and is', 'differ and are');
  const capitalized = problem.replace(/^./, (first) => first.toUpperCase());
  if (compared.length < pages.length)
    return `${problem ? `${capitalized}, and not` : 'Not'} every page could be compared`;
  if (conditions.runs === 0) return capitalized || 'Nothing broke';
  const isGain = verdict.speed === 'faster';
  if (problem) return `${formatSpeedPhrase(report)}, ${isGain ? 'but' : 'and'} ${problem}`;
  return `${formatSpeedPhrase(report)}, ${verdict.speed === 'slower' ? 'but' : 'and'} nothing broke`;
}

export function formatConfidence({ conditions }: Report): string {
  return `${Math.round(conditions.confidence * 100)}%`;
}

/** Cuts out the middle, so that a URL keeps its host and its file name. */
export function truncateMiddle(text: string, length: number): string {
  const characters = [...text];
  if (characters.length <= length) return text;
  const tail = Math.floor(length / 2);
  return `${characters.slice(0, length - tail - 1).join('')}…${characters.slice(-tail).join('')}`;
}

/** Text from a page can contain line breaks, terminal escape codes and bidirectional control characters. */
export function toSingleLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]+/gu, ' ').trim();
}
