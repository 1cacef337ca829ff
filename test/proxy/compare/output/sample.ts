// Sample reports, built without a browser. Their metrics and verdicts are computed by the comparer's own functions.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { createImageSaver } from '../../../../proxy/compare/output/images.ts';
import { reportSchema } from '../../../../proxy/compare/report.ts';
import { compareMetrics } from '../../../../proxy/compare/speed/metrics.ts';
import { computeReportVerdict } from '../../../../proxy/compare/verdict.ts';

export const SITE = 'https://shop.example';
export const OUTPUTS = ['report.html', 'report.json', 'a.har', 'b.har', 'junit.xml', 'summary.md'];
const STARTED_AT = '2026-03-01T10:00:00.000Z';

export const headersOf = (values) => Object.entries(values).map(([name, value]) => ({ name, value }));
export const readOutput = (folder, name) => readFileSync(join(folder, name), 'utf8');

export function sampleRequest(path, changes = {}) {
  return {
    url: SITE + path,
    method: 'GET',
    kind: 'page',
    status: 200,
    statusText: 'OK',
    protocol: 'h2',
    mimeType: 'text/html',
    requestHeaders: headersOf({ accept: '*/*' }),
    responseHeaders: headersOf({ 'cache-control': 'no-cache' }),
    startMs: 0,
    responseMs: 100,
    endMs: 200,
    timings: { blocked: 5, dns: -1, connect: 40, ssl: 20, send: 1, wait: 54, receive: 100 },
    transferBytes: 9000,
    contentBytes: 30_000,
    fromCache: false,
    ...changes,
  };
}

/** Variant `b` takes half the time of `a`. `requests` are added to both. */
export function sampleView({ requests = [], filmstrip = [] } = {}) {
  const figuresOf = (lcp) => ({ lcp, speedIndex: lcp * 0.8, load: lcp + 100, cls: 0, bytes: lcp * 200, requests: 2 });
  const runsOf = (lcp) => [lcp - 20, lcp, lcp + lcp / 50].map(figuresOf);
  const typicalOf = (lcp) => ({
    startedAt: STARTED_AT,
    metrics: figuresOf(lcp),
    filmstrip: filmstrip.map((picture) => ({ ...picture, timeMs: lcp, progress: 1 })),
    requests: [
      sampleRequest('/'),
      sampleRequest('/hero.jpg', { kind: 'image', startMs: 200, responseMs: 300, endMs: lcp }),
      ...requests,
    ],
  });
  return {
    metrics: compareMetrics({ a: runsOf(4000), b: runsOf(2000) }),
    typical: { a: typicalOf(4000), b: typicalOf(2000) },
  };
}

export function sampleResource(path, kind, bytesBefore, bytesAfter, ...notes) {
  const noted = notes.map(([filter, outcome, detail = '']) => ({ filter, outcome, detail }));
  return { url: SITE + path, kind, pending: false, bytesBefore, bytesAfter, notes: noted };
}

export function sampleRecord(resources) {
  const facts = { id: 'view', url: `${SITE}/`, time: 0, arm: 'on', reason: 'default', explanation: 'the default' };
  return { b: { ...facts, filters: [], options: {}, notices: [], resources } };
}

export function samplePage(changes = {}) {
  const urls = [`${SITE}/hero.jpg`];
  return {
    url: `${SITE}/`,
    device: 'desktop',
    title: 'The shop',
    same: !changes.differences?.length,
    speed: 'faster',
    first: sampleView(),
    repeat: sampleView(),
    differences: [],
    masks: [],
    steps: [],
    records: sampleRecord([
      sampleResource('/hero.jpg', 'image', 500_000, 100_000, ['recompress_images', 'done']),
      sampleResource('/app.js', 'script', 9000, 9000, ['inline_javascript', 'left', 'larger than jsInlineMaxBytes']),
    ]),
    savings: [
      { filter: 'recompress_images', summary: 'Encodes again.', bytes: 400_000, sharedBytes: 0, requests: 0, urls },
    ],
    warnings: [],
    ...changes,
  };
}

export function erroredPage(url, error) {
  const empty = { first: undefined, repeat: undefined, records: {}, savings: [], title: '' };
  return samplePage({ ...empty, url, error, same: false, speed: 'inconclusive' });
}

export function sampleBudget(limit) {
  const where = { url: `${SITE}/`, device: 'desktop', view: 'first', metric: 'lcp' };
  return { ...where, rule: `lcp<=${limit}`, limit, actual: 2000, passed: limit >= 2000 };
}

export function sampleReport(pages = [samplePage()], { runs = 3, ...changes } = {}) {
  const variantOf = (arm) => ({ label: arm, arm, filters: arm === 'on' ? ['recompress_images'] : [], options: {} });
  const evidence = {
    variants: { a: variantOf('off'), b: variantOf('on') },
    pages,
    budgets: [],
    warnings: [],
    ...changes,
  };
  const conditions = {
    network: { label: '2 Mbps, 70 ms', link: { downKbps: 2000, upKbps: 1000, latencyMs: 70 } },
    runs,
    confidence: 0.95,
    replay: true,
    devices: [{ name: 'desktop', width: 1280, height: 800, scale: 1 }],
    browser: 'Chrome 156.0.1',
    machine: { platform: 'linux', cores: 2, load: 0.5 },
    blocked: [],
    allowed: null,
  };
  const head = { version: 1, waxVersion: '0.1.0', startedAt: STARTED_AT, durationMs: 60_000 };
  return reportSchema.parse({ ...head, ...evidence, conditions, verdict: computeReportVerdict(evidence) });
}

/** Screenshot `a` is solid red, and `b` solid blue. */
export async function sampleScreenshots(folder, { width = 640, height = 400, name = 'short' } = {}) {
  const save = createImageSaver(folder, name);
  const filled = async (background) =>
    save(
      `${background}.png`,
      await sharp({ create: { width, height, channels: 3, background } })
        .png()
        .toBuffer(),
    );
  return { a: await filled('red'), b: await filled('blue'), difference: await filled('silver') };
}
