// Writes summary.md, for pasting into a ticket or a pull request.
import { pluralize } from '../../../shared/format.ts';
import { METRICS, type PageResult, type Report } from '../report.ts';
import { buildAdvice, formatAdviceSaving } from './advice.ts';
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
  sortWorstFirst,
  toSingleLine,
  truncateMiddle,
  VIEW_LABELS,
} from './format.ts';
import { describeLimitCheck, listLimitChecks } from './limits.ts';

const MAX_LISTED = 10;
/** A GitHub comment is limited to 65,536 characters. */
const MAX_ROWS = 100;

/** Text from a page must not turn into markup, an image link, an @mention or a #ticket reference. */
function escapeMarkdown(value: string): string {
  return truncateMiddle(toSingleLine(value), 400)
    .replace(/[\\`*_[\]<>|~&$]/g, '\\$&')
    .replace(/[@#](?=\w)/g, '$&&#8288;');
}

function renderTable(heading: readonly string[], rows: readonly string[][]): string {
  const lines = [heading, heading.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  return rows.length > 0 ? lines.join('\n') : '';
}

function renderList(title: string, items: readonly string[]): string {
  const rest = items.length > MAX_LISTED ? [`and ${items.length - MAX_LISTED} more in report.html`] : [];
  const lines = [...items.slice(0, MAX_LISTED), ...rest].map((item) => `- ${item}`);
  return items.length > 0 ? `### ${title}\n\n${lines.join('\n')}` : '';
}

function formatPageLabel({ url, device }: Pick<PageResult, 'url' | 'device'>): string {
  return `${escapeMarkdown(truncateMiddle(url, 100))} (${device})`;
}

function renderSinglePage(report: Report, page: PageResult): string {
  const repeat = keyMetricsOf(page.repeat).slice(0, 1);
  const rows = [...keyMetricsOf(page.first), ...repeat].map((metric) => [
    `${repeat.includes(metric) ? `${VIEW_LABELS.repeat}: ` : ''}${METRICS[metric.name].label}`,
    formatMetricValue(metric.name, metric.median.a),
    formatMetricValue(metric.name, metric.median.b),
    formatMedianChange(metric),
    formatInterval(metric),
    explainMetricVerdict(metric),
  ]);
  const { a, b } = report.variants;
  const heading = [
    'Median',
    escapeMarkdown(a.label),
    escapeMarkdown(b.label),
    'Change',
    `${formatConfidence(report)} interval`,
    'Verdict',
  ];
  return `**${formatPageLabel(page)}: ${formatContentStatus(page)}**\n\n${renderTable(heading, rows)}`.trim();
}

function renderPageTable({ pages, variants: { a, b } }: Report): string {
  const rows = sortWorstFirst(pages)
    .slice(0, MAX_ROWS)
    .map(([, page]) => {
      const lcp = findMetric(page.first, 'lcp');
      const speed = lcp
        ? [formatMetricValue('lcp', lcp.median.a), formatMetricValue('lcp', lcp.median.b), formatMetricVerdict(lcp)]
        : ['', '', ''];
      return [
        formatPageLabel(page),
        page.same ? formatContentStatus(page) : `**${formatContentStatus(page)}**`,
        ...speed,
      ];
    });
  const rest = pages.length > MAX_ROWS ? `\n\n${pages.length - MAX_ROWS} more are in report.html.` : '';
  return (
    renderTable(
      ['Page', 'Content', `LCP ${escapeMarkdown(a.label)}`, `LCP ${escapeMarkdown(b.label)}`, 'Verdict'],
      rows,
    ) + rest
  );
}

/** An indented code block, which no character in a command can end. */
function renderBlameCommands(report: Report): string {
  const commands = listBlameCommands(report).slice(0, MAX_LISTED);
  if (commands.length === 0) return '';
  return `${introduceBlameCommands(commands)}\n\n${commands.map((command) => `    ${command}`).join('\n')}`;
}

export function renderMarkdown(report: Report): string {
  const { pages, verdict, conditions, warnings, waxVersion } = report;
  const problems = pages.flatMap((page) => {
    const messages = page.error ? [page.error] : page.differences.map(({ message }) => message);
    return messages.map((message) => `${formatPageLabel(page)}: ${escapeMarkdown(message)}`);
  });
  const failed = listLimitChecks(report).filter(({ passed }) => !passed);
  const method = [
    `Wax ${waxVersion}`,
    conditions.browser,
    conditions.network.label,
    `${pluralize(conditions.runs, 'timed run')} of each variant`,
    conditions.replay ? 'recorded responses' : 'live responses',
    report.startedAt.slice(0, 10),
  ];
  const blocks = [
    `## Wax: ${formatHeadline(report)}`,
    escapeMarkdown(verdict.summary),
    ...(countUrls(pages) > 1 ? [renderPageTable(report)] : pages.map((page) => renderSinglePage(report, page))),
    renderList('What went wrong', problems),
    renderBlameCommands(report),
    renderList(
      'Over the limit',
      failed.map((limit) => `${formatPageLabel(limit)}: ${escapeMarkdown(describeLimitCheck(limit))}`),
    ),
    renderList(
      'What the site could change',
      buildAdvice(report).map((advice) => `${advice.title}: saves ${formatAdviceSaving(advice)}`),
    ),
    renderList('Notes', [...new Set([...warnings, ...pages.flatMap((page) => page.warnings)])].map(escapeMarkdown)),
    `_${escapeMarkdown(method.join('; '))}_`,
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
