// The report sections on what each filter saved, what was not optimized, and what the site's developers could change.
import { formatBytes, pluralize } from '../../../../shared/format.ts';
import { type HtmlTemplateValue, html, type SafeHtml } from '../../../base/http/html-template.ts';
import type { FilterSaving, Report } from '../../report.ts';
import { type AdvisedResource, buildAdvice, formatAdviceSaving, type SiteAdvice } from '../advice.ts';
import {
  renderBar,
  renderCappedList,
  renderCollapsible,
  renderMutedText,
  renderScrollableTable,
  renderUrl,
  type SectionContext,
} from './components.ts';

const MAX_ADVISED_RESOURCES = 20;

function renderSavingRow({ filter, summary, bytes, sharedBytes, requests, urls }: FilterSaving, max: number): SafeHtml {
  return html`<tr><th scope="row"><code>${filter}</code><br><span class="quiet">${summary}</span></th>
    <td class="figure">${urls.length}</td><td class="figure">${bytes > 0 ? formatBytes(bytes) : '–'}</td>
    <td class="figure">${sharedBytes > 0 ? formatBytes(sharedBytes) : '–'}</td>
    <td>${bytes + sharedBytes > 0 && renderBar(bytes + sharedBytes, max)}</td><td class="figure">${requests || '–'}</td></tr>`;
}

function savings({ page: { savings } }: SectionContext): HtmlTemplateValue {
  if (savings.length === 0) return renderMutedText('No filter changed anything on this page.');
  const max = Math.max(...savings.map(({ bytes, sharedBytes }) => bytes + sharedBytes));
  const headings = ['Filter', '>Files', '>Saved alone', '>Saved with others', 'Bytes saved', '>Requests saved'];
  return renderScrollableTable(
    'What each filter saved',
    headings,
    savings.map((saving) => renderSavingRow(saving, max)),
  );
}

function renderSkippedResources({ page, maxRows }: SectionContext): HtmlTemplateValue {
  const record = page.records.b;
  if (!record) return false;
  const groups = new Map<string, { filters: Set<string>; urls: Set<string> }>();
  for (const { url, notes } of record.resources) {
    for (const { filter, detail } of notes.filter(({ outcome }) => outcome === 'left')) {
      const group = groups.get(detail) ?? { filters: new Set(), urls: new Set() };
      groups.set(detail, { filters: group.filters.add(filter), urls: group.urls.add(url) });
    }
  }
  if (record.arm === 'off') return renderMutedText(`The whole page was left alone: ${record.explanation}`);
  if (groups.size === 0) return renderMutedText('No filter skipped anything.');
  const rows = [...groups].slice(0, maxRows).map(([detail, { filters, urls }]) => {
    const resourceList = renderCappedList(
      [...urls].map((url) => renderUrl(url, page.url, 60)),
      Math.ceil(maxRows / 15),
    );
    return html`<tr><th scope="row">${detail}</th><td><code>${[...filters].join(', ')}</code></td><td>${resourceList}</td></tr>`;
  });
  const rest = groups.size > maxRows && renderMutedText(`and ${groups.size - maxRows} more in report.json`);
  const title = html`What was left alone, and why <span class="quiet">${pluralize(groups.size, 'reason')}</span>`;
  return renderCollapsible(title, [
    renderScrollableTable('What was left alone', ['Why', 'Filter', 'Files'], rows),
    rest,
  ]);
}

export function renderSavingsSection(context: SectionContext): HtmlTemplateValue {
  return (
    context.report.variants.b.arm === 'on' &&
    html`<h3>What did each filter save?</h3>${savings(context)}${renderSkippedResources(context)}`
  );
}

function renderAdvisedResource({ url, bytesBefore, bytesAfter }: AdvisedResource, base: string | undefined): SafeHtml {
  const sizes = bytesBefore && bytesAfter ? `${formatBytes(bytesBefore)} → ${formatBytes(bytesAfter)}` : '';
  return html`${renderUrl(url, base)} <span class="quiet figure">${sizes}</span>`;
}

function renderAdviceItem(advice: SiteAdvice, max: number, base: string | undefined): SafeHtml {
  const resourceList = renderCappedList(
    advice.resources.map((resource) => renderAdvisedResource(resource, base)),
    MAX_ADVISED_RESOURCES,
  );
  return html`<li><div><h3>${advice.title}</h3>${renderMutedText(advice.how)}${renderCollapsible(pluralize(advice.resources.length, 'file'), resourceList)}</div>
    <p class="gain"><strong>${formatAdviceSaving(advice)}</strong> saved${advice.bytes > 0 && renderBar(advice.bytes, max)}</p></li>`;
}

export function renderAdviceSection(report: Report): SafeHtml {
  const advice = buildAdvice(report);
  const items = advice.map((item) => renderAdviceItem(item, advice[0]?.bytes ?? 0, report.pages[0]?.url));
  const differing = report.pages.some(({ same, error }) => !same && !error);
  const caveat = differing && ' A page that differs gives no advice.';
  const intro =
    advice.length > 0
      ? 'None of these needs Wax. They are ranked by the bytes, then the requests, that Wax saved by doing the same.'
      : 'No saving was measured.';
  return html`<section class="card"><h2>What the site's developers could change</h2>${renderMutedText([intro, caveat])}
    ${advice.length > 0 && html`<ol class="advice">${items}</ol>`}</section>`;
}
