// Filmstrips and waterfalls of each variant's typical run. Both variants share one time scale, so shorter means faster.
import { formatBytes, formatTime, pluralize } from '../../../../shared/format.ts';
import { type HtmlTemplateValue, html, type SafeHtml } from '../../../base/http/html-template.ts';
import { RESOURCE_KINDS, type RequestEntry, SIDES, type Side, type TimedView, type TypicalRun } from '../../report.ts';
import { truncateMiddle } from '../format.ts';
import { renderMutedText, type SectionContext, toCssPercent, variantNamesOf } from './components.ts';

const FRAMES = { desktop: 8, phone: 12 };
const TICKS = 5;
const ROUND_STEPS = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10];
const KIND_LABELS = { page: 'HTML', style: 'CSS', script: 'JavaScript', image: 'Image', font: 'Font', other: 'Other' };

/** The smallest round step, in milliseconds, such that `count` steps cover `ms`. */
function chooseTimeStep(ms: number, count: number): number {
  const minStep = Math.max(10, ms / count);
  const power = 10 ** Math.floor(Math.log10(minStep));
  return power * (ROUND_STEPS.find((step) => step * power >= minStep) ?? 10);
}

function formatSeconds(ms: number): string {
  return `${Number((ms / 1000).toFixed(3))} s`;
}

function renderFilmstripCells(
  { images }: SectionContext,
  { filmstrip, metrics }: TypicalRun,
  times: readonly number[],
): HtmlTemplateValue {
  const lcpTime = times.find((time) => time >= (metrics.lcp ?? Number.POSITIVE_INFINITY));
  return times.map((time) => {
    const frame = filmstrip.findLast(({ timeMs }) => timeMs <= time);
    const done = `${Math.round(100 * (frame?.progress ?? 0))}%`;
    return html`<td class="${time === lcpTime && 'lcp'}"><span class="frame ${frame && images.frame(frame)}"></span>
      ${done}${time === lcpTime && html` <b>LCP</b>`}</td>`;
  });
}

export function renderFilmstrips(context: SectionContext, { typical }: TimedView): HtmlTemplateValue {
  const frames = SIDES.flatMap((side) => typical[side].filmstrip);
  const [sample] = frames;
  if (!sample) return false;
  const end = Math.max(...frames.map(({ timeMs }) => timeMs), ...SIDES.map((side) => typical[side].metrics.lcp ?? 0));
  const count = FRAMES[context.page.device];
  const times = Array.from({ length: count }, (_, index) => (index + 1) * chooseTimeStep(end, count));
  const rows = SIDES.map(
    (side) => html`<tr><th scope="row"><span class="key ${side}">${variantNamesOf(context.report)[side]}</span></th>
      ${renderFilmstripCells(context, typical[side], times)}</tr>`,
  );
  return html`<div class="scrolls" role="group" tabindex="0" aria-label="Filmstrips: how complete the screen is over time">
    <table class="filmstrip" style="--shape:${sample.width}/${sample.height}">
    <thead><tr><td></td>${times.map((time) => html`<th scope="col">${formatSeconds(time)}</th>`)}</tr></thead>
    <tbody>${rows}</tbody></table></div>`;
}

function fileNameOf(url: string): string {
  const { pathname = url, host = '' } = URL.parse(url) ?? {};
  return truncateMiddle(pathname.split('/').findLast(Boolean) ?? host, 40);
}

function renderRequestRow(request: RequestEntry, scale: number): SafeHtml {
  const { url, kind, status, failure, startMs, responseMs, endMs, fromCache, transferBytes } = request;
  const error = failure ?? (status >= 400 && String(status));
  const size = fromCache ? 'cached' : formatBytes(transferBytes);
  const timeRange = `${formatTime(startMs)} to ${formatTime(endMs)}`;
  const wait = toCssPercent(responseMs - startMs, endMs - startMs);
  const position = `left:${toCssPercent(startMs, scale)};width:${toCssPercent(endMs - startMs, scale)};--wait:${wait}`;
  return html`<tr class="${error && 'bad'}" title="${truncateMiddle(url, 200)}, ${timeRange}"><th scope="row">${fileNameOf(url)}</th>
    <td class="figure">${error ? error.replace('net::ERR_', '') : size}</td>
    <td class="lane"><i class="${kind}" style="${position}"></i><span class="visually-hidden">${timeRange}</span></td></tr>`;
}

function renderWaterfall({ report, maxRows }: SectionContext, run: TypicalRun, side: Side, step: number): SafeHtml {
  const { requests, metrics } = run;
  const scale = step * TICKS;
  const bytes = requests.reduce((sum, { transferBytes }) => sum + transferBytes, 0);
  const ticks = Array.from({ length: TICKS }, (_, index) => html`<span>${formatSeconds((index + 1) * step)}</span>`);
  const lcp = metrics.lcp === undefined ? '-1%' : toCssPercent(metrics.lcp, scale);
  const rest = requests.length > maxRows && renderMutedText(`and ${requests.length - maxRows} more in ${side}.har`);
  return html`<div><table class="waterfall" style="--lcp:${lcp}">
    <caption><span class="key ${side}">${variantNamesOf(report)[side]}</span>
      <span class="quiet">${pluralize(requests.length, 'file')}, ${formatBytes(bytes)}</span></caption>
    <thead><tr><th scope="col">File</th><th scope="col" class="figure">Size</th>
      <th scope="col"><span class="visually-hidden">Time</span><span class="ticks" aria-hidden="true">${ticks}</span></th></tr></thead>
    <tbody>${requests.slice(0, maxRows).map((request) => renderRequestRow(request, scale))}</tbody></table>${rest}</div>`;
}

export function renderWaterfalls(context: SectionContext, { typical }: TimedView): SafeHtml {
  const ends = SIDES.flatMap((side) => [
    typical[side].metrics.lcp ?? 0,
    ...typical[side].requests.map(({ endMs }) => endMs),
  ]);
  const step = chooseTimeStep(Math.max(...ends), TICKS);
  const legend = RESOURCE_KINDS.map((kind) => html`<span class="key ${kind}">${KIND_LABELS[kind]}</span>`);
  return html`<div class="waterfalls">${SIDES.map((side) => renderWaterfall(context, typical[side], side, step))}</div>
    <p class="legend quiet">${legend}<span class="key line">LCP</span><span>The pale part of a bar is the wait for the response.</span></p>`;
}
