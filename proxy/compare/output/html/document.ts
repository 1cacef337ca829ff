// Assembles report.html. It works without its script, because ticket systems and CI servers often show files with
// scripts disabled.

import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { pluralize } from '../../../../shared/format.ts';
import { html, SafeHtml } from '../../../base/http/html-template.ts';
import { builtFilePath } from '../../../base/package.ts';
import { type Report, SIDES } from '../../report.ts';
import { countUrls, findMetric, formatConfidence, formatHeadline, sortWorstFirst, truncateMiddle } from '../format.ts';
import {
  DEVICE_LABELS,
  renderContentPill,
  renderSpeedPill,
  renderUrl,
  renderWarnings,
  type SectionContext,
  variantNamesOf,
} from './components.ts';
import { renderDifferencesSection } from './differences.ts';
import { ImageEmbedder } from './image-embedder.ts';
import { renderAdviceSection, renderSavingsSection } from './savings.ts';
import { renderSpeedSection } from './speed.ts';
import { pageAnchorOf, renderLimitsSection, renderOverviewSection, renderVerdictSection } from './verdict.ts';

const MAX_TOTAL_ROWS = 2400;
const ROWS_PER_PAGE = { min: 40, max: 150 };

const BASE_CSP = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

const LOGO = html`<svg viewBox="0 0 128 128" width="26" height="26" aria-hidden="true" stroke-linejoin="round">
  <path d="M64 11l46 26.5v53L64 117 18 90.5v-53z" fill="#f8b526" stroke="#f8b526" stroke-width="18"/>
  <path d="M33 47l15 38 16-31 16 31 15-38" fill="none" stroke="#33210a" stroke-width="13" stroke-linecap="round"/></svg>`;

async function renderPageSection(context: SectionContext, index: number, isOpen: boolean): Promise<SafeHtml> {
  const { page, report } = context;
  const lcp = findMetric(page.first, 'lcp');
  const subtitle =
    countUrls(report.pages) > 1 ? renderUrl(page.url, report.pages[0]?.url, 70) : truncateMiddle(page.title, 70);
  const content = page.error
    ? html`<p class="failure">${page.error}</p>`
    : [await renderDifferencesSection(context), renderSpeedSection(context), renderSavingsSection(context)];
  const pills = [renderContentPill(page), lcp && renderSpeedPill(lcp)];
  return html`<details class="card" id="${pageAnchorOf(index)}"${isOpen && ' open'}>
    <summary><h2>${DEVICE_LABELS[page.device]} <span class="quiet">${subtitle}</span></h2>${pills}</summary>
    ${renderWarnings(page.warnings)}${content}</details>`;
}

function renderMethodSection(report: Report): SafeHtml {
  const { conditions, variants, durationMs } = report;
  const { network, runs, replay, devices, browser, machine, blocked, allowed } = conditions;
  const variantRows = SIDES.map((side) => {
    const { label, arm, filters } = variants[side];
    const description = arm === 'off' ? 'the site as its server sends it' : filters.join(', ') || 'no filter';
    return [variantNamesOf(report)[side], `"${label}": ${description}`];
  });
  const timing = `${pluralize(runs, 'timed run')} of each variant, alternating between the variants, each in a new profile.
    An interval contains the mean difference of the paired runs with ${formatConfidence(report)} confidence.
    A result is inconclusive when its interval includes zero, or the difference is too small to measure.
    Filmstrips and waterfalls show the run whose LCP is nearest the median.`;
  const entries = [
    ...variantRows,
    [
      'Content',
      replay ? 'Recorded once, and replayed to both variants with the recorded latency.' : 'Fetched live at each load.',
    ],
    [
      'Network',
      network.link
        ? `${network.link.downKbps} kbps down, ${network.link.upKbps} kbps up, ${network.link.latencyMs} ms round trip`
        : network.label,
    ],
    ['Runs', runs > 0 ? timing : 'No timed runs.'],
    [
      'Screens',
      devices.map(({ name, width, height, scale }) => `${name} ${width} × ${height} at ${scale}×`).join('; '),
    ],
    ['Blocked hosts', blocked.join(', ')],
    ['Allowed hosts', allowed?.join(', ')],
    ['Machine', `${browser} on ${machine.platform}, ${pluralize(machine.cores, 'core')}, load ${machine.load}`],
    ['Took', `${Math.round(durationMs / 1000)} s`],
  ];
  const rows = entries.map(([name, value]) => value && html`<dt>${name}</dt><dd>${value}</dd>`);
  return html`<details class="card"><summary><h2>How this was measured</h2></summary><dl>${rows}</dl></details>`;
}

export async function renderReportHtml(report: Report, folder: string): Promise<string> {
  const { pages, startedAt, waxVersion } = report;
  const images = new ImageEmbedder(report, folder);
  const maxRows = Math.min(ROWS_PER_PAGE.max, Math.max(ROWS_PER_PAGE.min, Math.floor(MAX_TOTAL_ROWS / pages.length)));
  const sections: SafeHtml[] = [];
  // Render one page at a time: the decoded screenshots of a long page take about a hundred megabytes.
  for (const [index, page] of sortWorstFirst(pages))
    sections.push(await renderPageSection({ report, page, images, maxRows }, index, sections.length === 0));

  const readBundle = (type: string): Promise<string> =>
    readFile(builtFilePath(`proxy/compare/output/report.bundle.${type}`), 'utf8');
  const [script, styles] = await Promise.all([readBundle('js'), readBundle('css')]);
  const scriptHash = createHash('sha256').update(script).digest('base64');
  const policy = `${BASE_CSP}; script-src 'sha256-${scriptHash}'`;
  const summary = [renderVerdictSection(report), renderOverviewSection(report), renderLimitsSection(report)];
  const names = variantNamesOf(report);
  return html`<!doctype html>
    <html lang="en">
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width">
    <meta name="referrer" content="no-referrer">
    <title>${formatHeadline(report)} · ${URL.parse(pages[0]?.url ?? '')?.host} · Wax</title>
    <link rel="icon" href="data:,">
    <style>${new SafeHtml(styles + (await images.frameStyles()))}</style>
    <header>${LOGO}<strong>Wax</strong><span>${names.a} vs. ${names.b}</span>
      <time class="quiet" datetime="${startedAt}">${startedAt.slice(0, 16).replace('T', ' ')} UTC</time></header>
    <main>${summary}${sections}${renderMethodSection(report)}${renderAdviceSection(report)}</main>
    <footer class="quiet">Made by Wax ${waxVersion}. This file makes no request.
      Cookies and credentials were removed from its text.</footer>
    <script>${new SafeHtml(script)}</script>
    </html>`.source;
}
