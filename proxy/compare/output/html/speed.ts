// The report section on speed: the metrics of each view, with its filmstrips and waterfalls.
import { type HtmlTemplateValue, html, type SafeHtml } from '../../../base/http/html-template.ts';
import { METRICS, type MetricComparison, SIDES, type TimedView, VIEW_NAMES, type ViewName } from '../../report.ts';
import {
  findMetric,
  formatConfidence,
  formatInterval,
  formatMedianChange,
  formatMetricValue,
  VIEW_LABELS,
} from '../format.ts';
import {
  metricToneOf,
  renderCollapsible,
  renderMutedText,
  renderScrollableTable,
  renderSpeedPill,
  type SectionContext,
  toCssPercent,
  variantNamesOf,
} from './components.ts';
import { renderFilmstrips, renderWaterfalls } from './timeline.ts';

const VIEW_DESCRIPTIONS = { first: 'a new visitor, with an empty cache', repeat: 'the same visitor, coming back' };

/** Plots the confidence interval around a line at zero change. Each half of the plot spans the larger median. */
function renderIntervalPlot(metric: MetricComparison): HtmlTemplateValue {
  const { median, interval, difference } = metric;
  const halfRange = Math.max(median.a, median.b);
  if (halfRange === 0) return false;
  const { low, high } = interval ?? { low: difference, high: difference };
  const span = `left:${toCssPercent(halfRange + low, 2 * halfRange)};right:${toCssPercent(halfRange - high, 2 * halfRange)}`;
  return html`<span class="plot ${metricToneOf(metric)}" aria-hidden="true"><i style="${span}"></i>
    <b style="left:${toCssPercent(halfRange + difference, 2 * halfRange)}"></b></span>`;
}

function renderMetricRow(metric: MetricComparison): SafeHtml {
  const { name, median, samples } = metric;
  const medians = SIDES.map((side) => {
    const runs = samples[side].map((value) => formatMetricValue(name, value)).join(', ');
    return html`<td class="figure" title="Runs: ${runs}">${formatMetricValue(name, median[side])}</td>`;
  });
  return html`<tr class="${name.endsWith('Bytes') && 'part'}"><th scope="row">${METRICS[name].label}</th>${medians}
    <td class="figure">${formatMedianChange(metric)}</td><td class="figure quiet">${formatInterval(metric)}</td>
    <td>${renderIntervalPlot(metric)}</td><td>${renderSpeedPill(metric)}</td></tr>`;
}

function renderMetricTable({ report }: SectionContext, name: ViewName, { metrics }: TimedView): SafeHtml {
  const { a, b } = variantNamesOf(report);
  const headings = [
    'Median',
    `>${a}`,
    `>${b}`,
    '>Change',
    `>${formatConfidence(report)} interval`,
    'Better | worse',
    'Verdict',
  ];
  const shown = metrics.filter(({ name, median }) => !name.endsWith('Bytes') || median.a + median.b > 0);
  return renderScrollableTable(`${VIEW_LABELS[name]}: metrics`, headings, shown.map(renderMetricRow));
}

function renderLcpElements({ report }: SectionContext, { typical }: TimedView): HtmlTemplateValue {
  return SIDES.map((side) => {
    const selector = typical[side].lcpElement?.selector;
    return selector && renderMutedText(html`LCP element, ${variantNamesOf(report)[side]}: <code>${selector}</code>`);
  });
}

function renderViewSection(context: SectionContext, name: ViewName): HtmlTemplateValue {
  const view = context.page[name];
  if (!view) return false;
  const lcp = findMetric(view, 'lcp');
  const lcpSummary =
    lcp && `; LCP ${formatMetricValue('lcp', lcp.median.a)} → ${formatMetricValue('lcp', lcp.median.b)}`;
  const title = html`${VIEW_LABELS[name]} <span class="quiet">${VIEW_DESCRIPTIONS[name]}${lcpSummary}</span> ${lcp && renderSpeedPill(lcp)}`;
  return renderCollapsible(
    title,
    [
      renderFilmstrips(context, view),
      renderMetricTable(context, name, view),
      renderLcpElements(context, view),
      renderWaterfalls(context, view),
    ],
    name === 'first',
  );
}

export function renderSpeedSection(context: SectionContext): SafeHtml {
  const views = VIEW_NAMES.map((name) => renderViewSection(context, name)).filter(Boolean);
  return html`<h3>How much faster?</h3>${views.length > 0 ? views : renderMutedText('Speed was not measured for this page.')}`;
}
