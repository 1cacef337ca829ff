import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { buildAdvice, formatAdviceSaving } from '../../../../proxy/compare/output/advice.ts';
import { formatHeadline } from '../../../../proxy/compare/output/format.ts';
import { buildReportHar } from '../../../../proxy/compare/output/har.ts';
import { renderJunit } from '../../../../proxy/compare/output/junit.ts';
import { renderMarkdown } from '../../../../proxy/compare/output/markdown.ts';
import { formatTerminalSummary } from '../../../../proxy/compare/output/terminal.ts';
import { writeOutputs } from '../../../../proxy/compare/output/write.ts';
import { reportSchema } from '../../../../proxy/compare/report.ts';
import { createTempFolder } from '../../../support/cleanup.ts';
import {
  erroredPage,
  headersOf,
  readOutput,
  SITE,
  sampleBudget,
  samplePage,
  sampleRecord,
  sampleReport,
  sampleRequest,
  sampleResource,
  sampleScreenshots,
  sampleView,
} from './sample.ts';

const differing = (message, changes) => samplePage({ differences: [{ kind: 'text', message }], ...changes });
const unreachable = erroredPage(`${SITE}/gone`, 'shop.example refused the connection.');

test('the published schema is current', async () => {
  // Input mode allows unknown fields, which later versions of Wax may add.
  const schema = z.toJSONSchema(reportSchema, {
    io: 'input',
    target: 'draft-7',
    unrepresentable: 'any',
    reused: 'ref',
  });
  await expect(`${JSON.stringify(schema, null, 2)}\n`).toMatchFileSnapshot('../../../../docs/report.schema.json');
});

test('report.json reads back as the report', async () => {
  const folder = createTempFolder();
  await writeOutputs(sampleReport(), folder);
  expect(reportSchema.parse(JSON.parse(readOutput(folder, 'report.json')))).toEqual(sampleReport());
});

test('an unwritable folder gives an error that names it and says what to do', async () => {
  const file = join(createTempFolder(), 'file');
  writeFileSync(file, '');
  await expect(writeOutputs(sampleReport(), file)).rejects.toThrow(/cannot write .*file.*--out/);
});

test('a screenshot taller than WebP allows is embedded, and a missing one is named', async () => {
  const folder = createTempFolder();
  const tall = await sampleScreenshots(folder, { width: 40, height: 20_000 });
  const screenshots = { ...tall, b: { ...tall.b, path: 'images/lost.png' } };
  await writeOutputs(sampleReport([samplePage({ screenshots })]), folder);
  expect(readOutput(folder, 'report.html').match(/<img src="data:image\/webp/g)).toHaveLength(2);
  expect(readOutput(folder, 'report.html')).toContain('images/lost.png could not be read.');
});

test.each([
  ['Faster, and nothing broke', sampleReport()],
  ['Partly faster, and nothing broke', sampleReport([samplePage(), samplePage({ speed: 'inconclusive' })])],
  ['Slower, but nothing broke', sampleReport([samplePage({ speed: 'slower' })])],
  ['Faster, but the page differs', sampleReport([differing('x')])],
  ['Faster, but 1 of 2 pages differs', sampleReport([samplePage(), differing('x', { url: `${SITE}/b` })])],
  ['Faster, but over budget', sampleReport([samplePage()], { budgets: [sampleBudget(1000)] })],
  ['The page differs', sampleReport([differing('x', { speed: 'inconclusive' })], { runs: 0 })],
  ['Not every page could be compared', sampleReport([samplePage(), unreachable])],
  ['1 of 2 pages differs, and not every page could be compared', sampleReport([differing('x'), unreachable])],
  ['Could not compare', sampleReport([unreachable])],
])('the headline says: %s', (headline, report) => {
  expect(formatHeadline(report)).toBe(headline);
});

test('a HAR has the fields that version 1.2 requires, and times that add up', () => {
  const none = { blocked: -1, dns: -1, connect: -1, ssl: -1, send: -1, wait: -1, receive: -1 };
  const requests = [
    sampleRequest('/old?page=2#top', { status: 302, responseHeaders: headersOf({ Location: '/new' }), startMs: 1500 }),
    sampleRequest('/lost', { status: 0, failure: 'net::ERR_FAILED', timings: none }),
  ];
  const { log } = buildReportHar(sampleReport([samplePage({ first: sampleView({ requests }) }), unreachable]), 'b');

  expect(log).toMatchObject({
    version: '1.2',
    creator: { name: 'Wax' },
    browser: { name: 'Chrome', version: '156.0.1' },
  });
  expect(log.pages.map(({ id, pageTimings }) => [id, pageTimings.onLoad])).toEqual([
    ['page_1_first', 2100],
    ['page_1_repeat', 2100],
  ]);
  const message = ['httpVersion', 'cookies', 'headers', 'headersSize', 'bodySize'];
  for (const { request, response, cache } of log.entries) {
    expect(Object.keys(request)).toEqual(expect.arrayContaining([...message, 'method', 'url', 'queryString']));
    expect(Object.keys(response)).toEqual(
      expect.arrayContaining([...message, 'status', 'statusText', 'content', 'redirectURL']),
    );
    expect(cache).toEqual({});
  }
  expect(log.entries[2]).toMatchObject({
    pageref: 'page_1_first',
    startedDateTime: '2026-03-01T10:00:01.500Z',
    time: 200,
    request: { url: `${SITE}/old?page=2`, queryString: [{ name: 'page', value: '2' }] },
    response: { redirectURL: '/new' },
  });
  expect(log.entries[3]).toMatchObject({ time: 0, timings: { dns: -1, send: 0, wait: 0, receive: 0 } });
});

test('JUnit XML has a failure for a difference, a failed step and a budget, and an error for a page that did not load', () => {
  const steps = [
    { name: 'add', outcome: { a: { status: 'passed' }, b: { status: 'failed', error: 'the cart is empty' } } },
    { name: 'pay', outcome: { a: { status: 'passed' }, b: { status: 'skipped' } } },
  ];
  const pages = [differing('"<b>" & \u0000 ]]> é', { steps }), unreachable];
  const xml = renderJunit(sampleReport(pages, { budgets: [sampleBudget(1000), sampleBudget(3000)] }));

  expect(XMLValidator.validate(xml)).toBe(true);
  expect(xml).not.toContain('&#0;');
  const { testsuites } = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '', htmlEntities: true }).parse(
    xml,
  );
  expect(testsuites).toMatchObject({ tests: '6', failures: '3', errors: '1', skipped: '1' });
  expect(testsuites.testsuite[0].testcase[0].failure.message).toBe('"<b>" &   ]]> é');
  expect(testsuites.testsuite[1].testcase.error.message).toBe('shop.example refused the connection.');
});

describe('the summaries', () => {
  test('give the verdict and the figures with their intervals', () => {
    expect(renderMarkdown(sampleReport())).toMatch(/^## Wax: Faster, and nothing broke\n/);
    expect(renderMarkdown(sampleReport())).toContain(
      '| Largest contentful paint | 4.00 s | 2.00 s | −50% | −2.07 s to −1.96 s | faster |',
    );
    expect(formatTerminalSummary(sampleReport())).toMatch(/LCP +4\.00 s +2\.00 s +−50% +−2\.07 s to −1\.96 s +faster/);
  });

  test('have one row for each of many pages, and name the one that did not load', () => {
    const report = sampleReport([
      ...['a', 'b', 'c'].map((name) => samplePage({ url: `${SITE}/${name}` })),
      unreachable,
    ]);
    expect(renderMarkdown(report).match(/^\| https.*/gm)).toHaveLength(4);
    expect(formatTerminalSummary(report)).toMatch(/shop\.example\/gone +desktop +not compared/);
  });

  test("keep a page's text from becoming markup, a mention or a terminal escape sequence", () => {
    const report = sampleReport([differing('![x](/x) <img> | @ann\n# Big \u001b[2J')]);
    expect(renderMarkdown(report)).toContain('!\\[x\\](/x) \\<img\\> \\| @&#8288;ann # Big');
    expect(formatTerminalSummary(report)).not.toContain('\u001b');
  });
});

describe("advice to the site's developers", () => {
  const records = sampleRecord([
    sampleResource('/app.js', 'script', 50_000, 20_000),
    sampleResource('/hero.jpg', 'image', 500_000, 100_000, ['extend_cache_images', 'done']),
    sampleResource('/kept.jpg', 'image', 500, 500, ['extend_cache_images', 'done']),
    ...['/a.css', '/b.css', '/c.css'].map((path) => sampleResource(path, 'style', 900, 0)),
    sampleResource('/wax.axd/cache/all.css', 'style', undefined, 2000),
  ]);

  test('is ranked by saving, and counts a resource once however many pages use it', () => {
    const advice = buildAdvice(sampleReport([samplePage({ records }), samplePage({ records, url: `${SITE}/b` })]));
    expect(advice.map((one) => `${one.title}: ${formatAdviceSaving(one)}`)).toEqual([
      'Recompress the images: 400 kB',
      'Minify and compress the JavaScript: 30.0 kB',
      'Send fewer stylesheets: 2 requests',
      'Let browsers keep static files: 1 request on a repeat view',
    ]);
  });

  test('is not derived from a page with differences', () => {
    expect(buildAdvice(sampleReport([differing('x', { records })]))).toEqual([]);
  });
});
