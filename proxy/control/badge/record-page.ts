// Renders the page that the badge opens: what Wax did to one page view and to each of its resources.
import type { Note, ResourceRecord, ViewRecord } from '../../../shared/api/control.ts';
import { formatBytes, formatPercentChange, formatSentSize } from '../../../shared/format.ts';
import { html, type SafeHtml } from '../../base/http/html-template.ts';
import { ALL_FILTERS } from '../../optimize/index.ts';

const STYLES = html`<style>
  body { max-width: 64em; margin: 2.5em auto; padding: 0 1em; font: 14px/1.5 system-ui, sans-serif; overflow-wrap: anywhere;
    background: light-dark(#faf8f4, #191715); color: light-dark(#241f19, #f2ede6) }
  h1 { margin: 0; font-size: 22px }
  table { width: 100%; margin: 20px 0; border-collapse: collapse; border-radius: 10px; background: light-dark(#fff, #242120) }
  th, td { padding: 8px 14px; text-align: right; vertical-align: top; white-space: nowrap }
  td { border-top: 1px solid light-dark(#e6e0d5, #383430) }
  tr > :first-child { text-align: left; white-space: normal }
  ul { margin: 2px 0 0; padding: 0; list-style: none; font-size: 13px }
  th, .left, .quiet { color: light-dark(#6a6257, #aca398) }
  .done code { color: light-dark(#177245, #62d396) }
</style>`;

function renderNote({ filter, outcome, detail }: Note): SafeHtml {
  const name = filter !== ALL_FILTERS && html`<code>${filter}</code> `;
  return html`<li class="${outcome}">${name}${outcome === 'left' && 'left alone: '}${detail}</li>`;
}

function renderRow(resource: ResourceRecord, origin: string): SafeHtml {
  const { url, notes, bytesBefore, bytesAfter } = resource;
  return html`<tr><td><strong>${url.startsWith(`${origin}/`) ? url.slice(origin.length) : url}</strong><ul>${notes.map(renderNote)}</ul></td>
    <td>${bytesBefore !== undefined && formatBytes(bytesBefore)}</td><td>${formatSentSize(resource)}</td>
    <td>${bytesBefore && bytesAfter ? formatPercentChange(bytesBefore, bytesAfter) : ''}</td></tr>`;
}

export function renderRecordPage({ url, arm, explanation, filters, notices, resources }: ViewRecord): string {
  const { origin } = new URL(url);
  return html`<!doctype html>
    <html lang="en">
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width">
    <meta name="color-scheme" content="light dark">
    <title>What Wax did to ${url}</title>
    ${STYLES}
    <main><h1>What Wax did to this page</h1>
    <p><code>${url}</code><br>Wax is ${arm}: ${explanation}. Add <code>?wax=off</code> to the address for the original.</p>
    ${notices.map((notice) => html`<p>${notice}</p>`)}
    <table><tr><th>Resource</th><th>Original</th><th>Sent</th><th>Change</th></tr>
    ${resources.map((resource) => renderRow(resource, origin))}</table>
    <p class="quiet">Filters: ${filters.join(', ') || 'none'}.</p></main>`.source;
}
