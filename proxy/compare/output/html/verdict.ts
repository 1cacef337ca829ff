// The top of report.html: the verdict, the key metrics, the list of pages and the budget results.
import { pluralize } from '../../../../shared/format.ts';
import { median } from '../../../../shared/statistics/medians.ts';
import { type HtmlTemplateValue, html, type SafeHtml } from '../../../base/http/html-template.ts';
import {
  type MetricComparison,
  type MetricName,
  type PageResult,
  type PerSide,
  type Report,
  SIDES,
} from '../../report.ts';
import { introduceBlameCommands, listBlameCommands } from '../blame-command.ts';
import {
  countUrls,
  findMetric,
  formatHeadline,
  formatMedianChange,
  formatMetricValue,
  formatMetricVerdict,
  sortWorstFirst,
} from '../format.ts';
import { listLimitChecks } from '../limits.ts';
import {
  DEVICE_LABELS,
  metricToneOf,
  type ReportTone,
  renderBar,
  renderContentPill,
  renderPill,
  renderScrollableTable,
  renderSpeedPill,
  renderUrl,
  renderWarnings,
  variantNamesOf,
} from './components.ts';

const TILES: readonly (readonly [MetricName, string, string])[] = [
  ['lcp', 'Main content shown', 'LCP'],
  ['speedIndex', 'Screen filled', 'Speed Index'],
  ['bytes', 'Downloaded', ''],
  ['requests', 'Requests', ''],
];
const NO_BREAK_SPACE = '\u00a0';
const TONE_ICONS = { good: '✓', bad: '✕', warn: '!', plain: '=' };

export function pageAnchorOf(index: number): string {
  return `page-${index + 1}`;
}

function toneOfVerdict({ verdict: { exitStatus, speed }, pages }: Report): ReportTone {
  if (exitStatus === 1 || pages.some(({ same, error }) => !same && !error)) return 'bad';
  return exitStatus === 2 || speed === 'slower' || speed === 'mixed' ? 'warn' : 'good';
}

function renderBarPair(name: MetricName, values: PerSide<number>, names: PerSide<string>): HtmlTemplateValue {
  return SIDES.map(
    (
      side,
    ) => html`<div class="pair"><span>${names[side]}</span>${renderBar(values[side], Math.max(values.a, values.b), side)}
      <span class="figure">${formatMetricValue(name, values[side])}</span></div>`,
  );
}

function renderTile(
  label: HtmlTemplateValue,
  tone: ReportTone,
  figure: string,
  caption: string,
  details: HtmlTemplateValue,
): SafeHtml {
  return html`<div class="tile"><p class="label">${label}</p>
    <p class="big ${tone}"><strong>${figure}</strong> ${caption}</p>${details}</div>`;
}

/** "46% faster" needs no sign. Keep the sign only if the medians disagree with the verdict from the paired runs. */
function formatTilePercent(metric: MetricComparison): string {
  const { verdict, median } = metric;
  const agrees = verdict === (median.b < median.a ? 'faster' : 'slower');
  return agrees ? formatMedianChange(metric).replace(/^\D/, '') : formatMedianChange(metric);
}

function renderPageTiles(report: Report, page: PageResult, index: number): SafeHtml {
  const tiles = TILES.map(([name, label, term]) => {
    const metric = findMetric(page.first, name);
    if (!metric) return false;
    const bars = renderBarPair(name, metric.median, variantNamesOf(report));
    return renderTile(
      html`${label} <span class="quiet">${term}</span>`,
      metricToneOf(metric),
      formatTilePercent(metric),
      formatMetricVerdict(metric),
      bars,
    );
  });
  return html`<h2 class="device"><a href="#${pageAnchorOf(index)}">${DEVICE_LABELS[page.device]}</a> ${renderContentPill(page)}</h2>
    ${page.first && html`<div class="tiles">${tiles}</div>`}`;
}

function renderSiteTiles(report: Report): SafeHtml {
  const { pages } = report;
  const renderMedianTile = ([name, label, term]: (typeof TILES)[number]): HtmlTemplateValue => {
    const metrics = pages.flatMap(({ first }) => findMetric(first, name) ?? []);
    if (metrics.length === 0) return false;
    const medianOfSide = (side: 'a' | 'b'): number => median(metrics.map((metric) => metric.median[side]));
    const medians = { a: medianOfSide('a'), b: medianOfSide('b') };
    const count = (verdict: MetricComparison['verdict']): number =>
      metrics.filter((metric) => metric.verdict === verdict).length;
    const tally = html`<p class="quiet tally">Better in ${count('faster')}, worse in ${count('slower')} of ${metrics.length}</p>`;
    const details = [renderBarPair(name, medians, variantNamesOf(report)), tally];
    return renderTile(
      html`${label} <span class="quiet">${term}</span>`,
      'plain',
      formatMedianChange({ median: medians }),
      'median page',
      details,
    );
  };
  const failed = countUrls(pages.filter(({ error }) => error));
  const notSame = countUrls(pages.filter(({ same, error }) => !same || error));
  const total = countUrls(pages);
  const details = html`<p class="quiet">${notSame - failed} with differences, ${failed} not compared</p>`;
  const contentTile = renderTile(
    'Content',
    notSame > 0 ? 'bad' : 'good',
    `${total - notSame} of ${total}`,
    'the same',
    details,
  );
  return html`<div class="tiles">${contentTile}${TILES.slice(0, 3).map(renderMedianTile)}</div>`;
}

function renderBlameCommands(report: Report): HtmlTemplateValue {
  const commands = listBlameCommands(report);
  if (commands.length === 0) return false;
  const lines = commands.map((command) => html`<p><code class="command">${command}</code></p>`);
  return html`<p class="quiet">${introduceBlameCommands(commands)}</p>${lines}`;
}

export function renderVerdictSection(report: Report): SafeHtml {
  const { pages, verdict, conditions, warnings } = report;
  const tone = toneOfVerdict(report);
  const isOnePage = countUrls(pages) === 1;
  const hosts = [...new Set(pages.map(({ url }) => URL.parse(url)?.host))];
  const site = `${pluralize(countUrls(pages), 'page')} on ${hosts.length === 1 ? hosts[0] : pluralize(hosts.length, 'site')}`;
  const runs =
    conditions.runs > 0 ? `first view, median of ${pluralize(conditions.runs, 'run')}` : 'speed was not measured';
  return html`<section class="card verdict ${tone}" aria-labelledby="verdict">
    <div class="headline"><span class="sign" aria-hidden="true">${TONE_ICONS[tone]}</span><div>
      <h1 id="verdict">${formatHeadline(report)}</h1>
      <p class="quiet">${isOnePage ? renderUrl(pages[0]?.url ?? '', '', 120) : site} · ${conditions.network.label} · ${runs}</p>
    </div></div>
    <p class="summary">${verdict.summary.replace(/(?<=\d) (?=s\b)/g, NO_BREAK_SPACE)}</p>
    ${isOnePage ? pages.map((page, index) => renderPageTiles(report, page, index)) : renderSiteTiles(report)}
    ${renderBlameCommands(report)}${renderWarnings(warnings)}
  </section>`;
}

export function renderOverviewSection(report: Report): HtmlTemplateValue {
  const { pages, conditions } = report;
  if (countUrls(pages) < 2) return false;
  const names = variantNamesOf(report);
  const rows = sortWorstFirst(pages).map(([index, page]) => {
    const [lcp, bytes] = [findMetric(page.first, 'lcp'), findMetric(page.first, 'bytes')];
    const metricCells = html`${SIDES.map((side) => html`<td class="figure">${lcp && formatMetricValue('lcp', lcp.median[side])}</td>`)}
        <td>${lcp && renderSpeedPill(lcp)}</td><td class="figure">${bytes && formatMedianChange(bytes)}</td>`;
    return html`<tr><th scope="row"><a href="#${pageAnchorOf(index)}">${renderUrl(page.url, pages[0]?.url, 60)}</a></th>
        <td>${DEVICE_LABELS[page.device]}</td><td>${renderContentPill(page)}</td>${conditions.runs > 0 && metricCells}</tr>`;
  });
  const speedHeadings = conditions.runs > 0 ? [`>LCP, ${names.a}`, `>LCP, ${names.b}`, 'Speed', '>Bytes'] : [];
  return html`<section class="card"><h2>Pages</h2>${renderScrollableTable('Pages', ['Page', 'Device', 'Content', ...speedHeadings], rows)}</section>`;
}

export function renderLimitsSection(report: Report): HtmlTemplateValue {
  const limits = listLimitChecks(report);
  if (limits.length === 0) return false;
  const failed = limits.filter(({ passed }) => !passed).length;
  const rows = limits.map(
    ({ url, device, subject, allowed, actual, passed }) => html`<tr><th scope="row">${subject}</th>
      <td>${renderUrl(url, report.pages[0]?.url, 50)} · ${device}</td><td>${allowed}</td><td class="figure">${actual}</td>
      <td>${passed ? renderPill('good', 'passed') : renderPill('bad', 'failed')}</td></tr>`,
  );
  const outcome =
    failed > 0 ? renderPill('bad', `${failed} of ${limits.length} failed`) : renderPill('good', 'all passed');
  const { baseline } = report;
  return html`<details class="card"${failed > 0 && ' open'}>
    <summary><h2>${baseline ? 'Budgets and baseline' : 'Budgets'}</h2>${outcome}</summary>
    ${baseline && html`<p class="quiet">The baseline is ${baseline.file}, from ${baseline.startedAt.slice(0, 10)}.</p>`}
    ${renderScrollableTable('Budgets', ['Metric', 'Page', 'Limit', `>${variantNamesOf(report).b}`, 'Result'], rows)}
  </details>`;
}
