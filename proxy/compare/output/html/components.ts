// HTML components that several sections of report.html share.
import { type HtmlTemplateValue, html, type SafeHtml } from '../../../base/http/html-template.ts';
import type { MetricComparison, PageResult, PerSide, Report } from '../../report.ts';
import { formatContentStatus, formatMetricVerdict, truncateMiddle } from '../format.ts';
import type { ImageEmbedder } from './image-embedder.ts';

export type ReportTone = 'good' | 'bad' | 'warn' | 'plain';

/** What every section needs in order to render one page's results. */
export interface SectionContext {
  readonly report: Report;
  readonly page: PageResult;
  readonly images: ImageEmbedder;
  /** The maximum number of rows in a waterfall or a resource list. report.json has all of them. */
  readonly maxRows: number;
}

export const DEVICE_LABELS = { desktop: 'Desktop', phone: 'Phone' } as const;

const ARM_NAMES = { off: 'Original', on: 'Optimized' } as const;
const MAX_NAME_LENGTH = 12;
const SPEED_TONES = { faster: 'good', slower: 'bad', inconclusive: 'plain' } as const;

export function metricToneOf({ verdict }: MetricComparison): ReportTone {
  return SPEED_TONES[verdict];
}

/**
 * Display names for the variants. `off` and `on` mean little to someone who has only the report, and a long filter list
 * does not fit in a heading.
 */
export function variantNamesOf({ variants: { a, b } }: Report): PerSide<string> {
  if (a.arm !== b.arm) return { a: ARM_NAMES[a.arm], b: ARM_NAMES[b.arm] };
  const areLabelsUsable = a.label !== b.label && Math.max(a.label.length, b.label.length) <= MAX_NAME_LENGTH;
  return areLabelsUsable ? { a: a.label, b: b.label } : { a: 'Variant A', b: 'Variant B' };
}

export function renderPill(tone: ReportTone, text: string): SafeHtml {
  return html`<span class="pill ${tone}">${text}</span>`;
}

export function renderSpeedPill(metric: MetricComparison): SafeHtml {
  return renderPill(metricToneOf(metric), formatMetricVerdict(metric));
}

export function renderContentPill(page: PageResult): SafeHtml {
  if (page.error) return renderPill('warn', formatContentStatus(page));
  return renderPill(page.same ? 'good' : 'bad', formatContentStatus(page));
}

export function toCssPercent(part: number, whole: number): string {
  const share = whole > 0 ? Math.min(1, Math.max(0, part / whole)) : 0;
  return `${Number((100 * share).toFixed(2))}%`;
}

export function renderBar(part: number, whole: number, kind = 'b'): SafeHtml {
  return html`<span class="bar" aria-hidden="true"><i class="${kind}" style="width:${toCssPercent(part, whole)}"></i></span>`;
}

/**
 * Shows a URL, without its origin if that is the origin of `base`. It is never a link, so no click leaves the report.
 */
export function renderUrl(url: string, base = '', length = 90): SafeHtml {
  const origin = URL.parse(base)?.origin;
  const local = origin && url.startsWith(`${origin}/`) ? url.slice(origin.length) : url;
  return html`<span class="url" title="${truncateMiddle(url, 500)}">${truncateMiddle(local, length)}</span>`;
}

/**
 * A heading that starts with `>` marks a numeric, right-aligned column. On a narrow screen the table scrolls, by
 * keyboard too.
 */
export function renderScrollableTable(label: string, headings: readonly string[], rows: HtmlTemplateValue): SafeHtml {
  const cells = headings.map((heading) =>
    heading.startsWith('>')
      ? html`<th scope="col" class="figure">${heading.slice(1)}</th>`
      : html`<th scope="col">${heading}</th>`,
  );
  return html`<div class="scrolls" role="group" tabindex="0" aria-label="${label}">
    <table><thead><tr>${cells}</tr></thead><tbody>${rows}</tbody></table></div>`;
}

export function renderCollapsible(title: HtmlTemplateValue, content: HtmlTemplateValue, isOpen = false): SafeHtml {
  return html`<details class="fold"${isOpen && ' open'}><summary>${title}</summary><div>${content}</div></details>`;
}

export function renderMutedText(text: HtmlTemplateValue): SafeHtml {
  return html`<p class="quiet">${text}</p>`;
}

export function renderWarnings(warnings: readonly string[]): HtmlTemplateValue {
  return (
    warnings.length > 0 &&
    html`<ul class="notes" aria-label="Notes">${warnings.map((text) => html`<li>${text}</li>`)}</ul>`
  );
}

export function renderCappedList(items: readonly HtmlTemplateValue[], max: number): SafeHtml {
  const rest = items.length > max && html`<li class="quiet">and ${items.length - max} more in report.json</li>`;
  return html`<ul class="files">${items.slice(0, max).map((item) => html`<li>${item}</li>`)}${rest}</ul>`;
}
