// Formats a report's summary for the terminal.
import { type MetricName, type PageResult, type Report, VIEW_NAMES } from '../report.ts';
import { introduceBlameCommands, listBlameCommands } from './blame-command.ts';
import {
  countUrls,
  explainMetricVerdict,
  findMetric,
  formatConfidence,
  formatContentStatus,
  formatHeadline,
  formatInterval,
  formatMedianChange,
  formatMetricValue,
  formatMetricVerdict,
  keyMetricsOf,
  toSingleLine,
  truncateMiddle,
} from './format.ts';
import { describeLimitCheck, listLimitChecks } from './limits.ts';
import { redactReport } from './secrets.ts';

const MAX_LISTED = 5;
const SHORT_NAMES: readonly (readonly [MetricName, string])[] = [
  ['lcp', 'LCP'],
  ['speedIndex', 'Speed Index'],
  ['load', 'Load'],
  ['bytes', 'Bytes'],
  ['requests', 'Requests'],
];

/** Pads the cells into columns. Columns whose index is in `right` are right-aligned. */
function alignColumns(rows: readonly string[][], right: readonly number[]): string[] {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const pad = (cell: string, column: number): string =>
    right.includes(column) ? cell.padStart(widthOf(column)) : cell.padEnd(widthOf(column));
  return rows.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd());
}

function formatBullets(items: readonly string[]): string[] {
  const rest = items.length > MAX_LISTED ? [`and ${items.length - MAX_LISTED} more; see the report`] : [];
  return [...items.slice(0, MAX_LISTED), ...rest].map((item) => `  - ${truncateMiddle(item, 300)}`);
}

function labelsOf({ variants }: Report): string[] {
  return [variants.a, variants.b].map(({ label }) => truncateMiddle(label, 16));
}

function formatSinglePage(report: Report, page: PageResult): string[] {
  const rows = VIEW_NAMES.flatMap((view) =>
    SHORT_NAMES.flatMap(([name, label]) => {
      const metric = findMetric(page[view], name);
      if (!metric || (view === 'repeat' && metric !== keyMetricsOf(page.repeat)[0])) return [];
      const medians = [metric.median.a, metric.median.b].map((value) => formatMetricValue(name, value));
      const title = view === 'repeat' ? `${label}, repeat` : label;
      return [[title, ...medians, formatMedianChange(metric), formatInterval(metric), explainMetricVerdict(metric)]];
    }),
  );
  const heading = ['', ...labelsOf(report), 'change', `${formatConfidence(report)} interval`];
  return [
    `${truncateMiddle(page.url, 90)} (${page.device}): ${formatContentStatus(page)}`,
    ...formatBullets(page.differences.map(({ message }) => message)),
    ...(rows.length > 0 ? alignColumns([heading, ...rows], [1, 2, 3]) : []),
  ];
}

function formatPageTable(report: Report): string[] {
  const rows = report.pages.map((page) => {
    const lcp = findMetric(page.first, 'lcp');
    const speed = lcp
      ? [formatMetricValue('lcp', lcp.median.a), formatMetricValue('lcp', lcp.median.b), formatMetricVerdict(lcp)]
      : [];
    return [truncateMiddle(page.url.replace(/^https?:\/\//, ''), 44), page.device, formatContentStatus(page), ...speed];
  });
  const speedHeadings = report.conditions.runs > 0 ? labelsOf(report).map((label) => `LCP ${label}`) : [];
  const problems = report.pages.flatMap(({ url, device, error, differences }) => {
    const problem = error ?? differences[0]?.message;
    return problem ? [`${url} (${device}): ${problem}`] : [];
  });
  return [
    ...alignColumns([['Page', 'Device', 'Content', ...speedHeadings], ...rows], [3, 4]),
    ...formatBullets(problems),
  ];
}

/** A short table that ends with the verdict. Secrets are redacted. */
export function formatTerminalSummary(rawReport: Report, userSecrets: readonly string[] = []): string {
  const report = redactReport(rawReport, userSecrets);
  const { pages, verdict, warnings } = report;
  const failed = listLimitChecks(report).filter(({ passed }) => !passed);
  const notes = [...new Set([...warnings, ...pages.flatMap((page) => page.warnings)])];
  const commands = listBlameCommands(report).slice(0, MAX_LISTED);
  const blocks = [
    ...(countUrls(pages) > 1 ? [formatPageTable(report)] : pages.map((page) => formatSinglePage(report, page))),
    failed.length > 0
      ? [
          'Failed:',
          ...formatBullets(failed.map((check) => `${check.url} (${check.device}): ${describeLimitCheck(check)}`)),
        ]
      : [],
    notes.length > 0 ? ['Notes:', ...formatBullets(notes)] : [],
    commands.length > 0 ? [introduceBlameCommands(commands), ...commands.map((command) => `  ${command}`)] : [],
    [`${formatHeadline(report)}.`, verdict.summary],
  ];
  const sanitizeLine = (line: string): string => (/^ */.exec(line)?.[0] ?? '') + toSingleLine(line);
  return blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map(sanitizeLine).join('\n'))
    .join('\n\n');
}
