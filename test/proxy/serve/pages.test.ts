import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FILTERS } from '../../../proxy/optimize/filters/index.ts';
import { HtmlScanner } from '../../../proxy/optimize/html/scanner.ts';
import { createGate } from '../../support/cleanup.ts';
import { openRequest } from '../../support/client.ts';
import { bigCss, bigJs, html, links, photo, urlsIn } from '../../support/content.ts';
import { withImagesSeen } from '../../support/filters.ts';
import { startOrigin } from '../../support/origin.ts';
import { FAST_CHECK_OPTIONS } from '../../support/random.ts';
import { startWax } from '../../support/wax.ts';

const wax = await startWax();

test('bytes that no filter touches stay as they were', async () => {
  const odd =
    "\r\n<P CLASS=a  class='b'>caf\xe9 \x80\0</>&amp <![CDATA[x]]><IMG  alt=\xe9 title=\"t\"src = 'a.jpg#top'/><a href";
  const page = Buffer.from(`<meta charset=windows-1252>${odd}`, 'latin1');
  const site = await startOrigin({ '/': { type: 'text/html', body: page }, '/a.jpg': await photo() });
  const served = (await wax.visit(withImagesSeen(wax, site).url)).body.toString('latin1');
  expect(served.replace(/src="a.jpg\?wax-srv=\w+#top"/, "src = 'a.jpg#top'")).toBe(page.toString('latin1'));
  expect(served).toContain('wax-srv');
});

test('the scanner gives back every byte, and finds the same tags wherever the chunks are cut', () => {
  const words = [
    '<',
    '>',
    '</',
    '<p',
    '<img src=',
    '"',
    "'",
    ' ',
    '\r\n',
    '\0',
    '\xff',
    '&',
    '&amp',
    'a',
    '=',
    '/',
    '<!--',
    '-->',
    '<!doctype',
    '<?',
  ];
  const tags = ['script', 'style', 'template', 'svg', 'title', 'textarea', 'noscript'].flatMap((name) => [
    `<${name}>`,
    `</${name}>`,
  ]);
  const scan = (chunks) => {
    const scanner = new HtmlScanner();
    return [...chunks.flatMap((chunk) => scanner.write(chunk, false)), ...scanner.write('', true)];
  };
  const source = (piece) =>
    piece.raw ?? piece.startTag + (piece.content ? piece.content.text + piece.content.endTag : '');
  const elements = (pieces) => pieces.filter((piece) => piece.startTag).map(source);

  fc.assert(
    fc.property(
      fc.array(fc.constantFrom(...words, ...tags), { maxLength: 40, size: 'max' }),
      fc.integer({ min: 1, max: 9 }),
      (parts, size) => {
        const page = parts.join('');
        const cut = scan(page.match(new RegExp(`[^]{1,${size}}`, 'g')) ?? []);
        expect(cut.map(source).join('')).toBe(page);
        expect(elements(cut)).toEqual(elements(scan([page])));
      },
    ),
    FAST_CHECK_OPTIONS,
  );
});

test('a long page with long text and deep nesting comes through whole', async () => {
  const page = html(
    '',
    `${'<div>'.repeat(50_000)}${'text '.repeat(100_000)}<script type="x">${'y'.repeat(5_000_000)}</script><p>end`,
  );
  const site = await startOrigin({ '/': page });
  expect((await wax.visit(site.url)).text === page).toBe(true);
});

test('what the origin has flushed goes out, rewritten, while the origin is still working', async () => {
  const seen = createGate();
  const site = await startOrigin({
    '/': async (_, response) => {
      response.writeHead(200, { 'content-type': 'text/html' }).write(`${links('a.css')}<h1>first`);
      await seen.opened;
      response.end(' second');
    },
    '/a.css': 'p  { top : 0 }',
  });
  const { stream } = await (
    await openRequest(wax, site.url, {
      as: 'page',
      headers: { 'accept-encoding': 'identity', PageSpeedFilters: '+inline_css' },
    })
  ).response;
  expect(String((await once(stream, 'data'))[0])).toBe('<style>p{top:0}</style><h1>first');
  seen.open();
  expect(String((await once(stream, 'data'))[0])).toBe(' second');
});

describe('the deadline', () => {
  async function withSlowSheet(settings) {
    const slow = createGate();
    const site = await startOrigin({
      '/': html(links('slow.css')),
      '/slow.css': () => slow.opened.then(() => bigCss()),
    });
    return { slow, site, hasty: await startWax({ rewriteDeadlineMs: 30, ...settings }) };
  }

  test('sends the page with what is ready, and the rest finishes for the next view', async () => {
    const { slow, site, hasty } = await withSlowSheet();
    const first = await hasty.visit(site.url);
    expect(first.text).toBe(html(links('slow.css')));
    expect(hasty.recordOf(first).resources[1]).toMatchObject({
      pending: true,
      notes: [{ detail: expect.stringContaining('rewriteDeadlineMs') }],
    });

    slow.open();
    await hasty.idle();
    expect(hasty.recordOf(first).resources[1].pending).toBe(false);
    expect((await hasty.visit(site.url)).text).toContain('slow.css?wax-srv=');
    expect(site.requestsFor('/slow.css')).toHaveLength(1);
  });

  test('does not hold for X-PSA-Blocking-Rewrite with the right key', async () => {
    const { slow, site, hasty } = await withSlowSheet({ blockingRewriteKey: 'wait' });
    const blocking = hasty.visit(site.url, { 'x-psa-blocking-rewrite': 'wait' });
    await expect.poll(() => site.requestsFor('/slow.css').length).toBe(1);
    const wrong = await hasty.visit(site.url, { 'x-psa-blocking-rewrite': 'guess' });
    slow.open();
    expect([wrong.text.includes('wax-srv'), (await blocking).text.includes('wax-srv')]).toEqual([false, true]);
  });
});

test('a filter that throws costs its own work, and nothing else', async () => {
  const broken = {
    name: 'broken',
    summary: '',
    risk: '',
    levels: ['core'],
    exposes: [],
    tags: ['link'],
    element: () => null.x,
    cssText: () => null.x,
  };
  const site = await startOrigin({ '/': html(links('a.css')), '/a.css': 'p  { top : 0 }' });
  const faulty = await startWax({}, { filters: [broken, ...FILTERS] });
  const response = await faulty.visit(site.url);
  expect(response.text).toBe(html('<style>p{top:0}</style>'));
  expect(faulty.recordOf(response).resources[0].notes).toMatchObject([{ filter: 'broken', outcome: 'left' }]);
});

test('the record has each resource with its bytes, what was done, and why not', async () => {
  const page = html(`${links('a.css')}<script type="module" src="m.js"></script><script src="gone.js"></script>`);
  const site = await startOrigin({
    '/': page,
    '/a.css': bigCss('p { background: url(a.jpg) }'),
    '/a.jpg': await photo(),
    '/b.jpg': await photo(),
  });
  const response = await wax.visit(withImagesSeen(wax, site).url);
  const sheet = await wax.send(urlsIn(response.text, site.url)[0], { as: 'style' });
  const added = await wax.send(`${site.url}/b.jpg`, { as: 'image', headers: { referer: `${site.url}/` } });

  const lines = Object.fromEntries(wax.recordOf(response).resources.map((line) => [new URL(line.url).pathname, line]));
  const details = (path) =>
    lines[path].notes.map(({ filter, outcome, detail }) => `${filter} ${outcome}: ${detail}`).join('\n');
  expect(lines['/']).toMatchObject({ kind: 'page', bytesBefore: page.length, bytesAfter: response.wire.length });
  expect(lines['/a.css']).toMatchObject({ kind: 'style', bytesAfter: sheet.wire.length });
  expect(lines['/b.jpg']).toMatchObject({ bytesBefore: (await photo()).length, bytesAfter: added.wire.length });
  expect(details('/a.css')).toMatch(
    /rewrite_css done: minified.*inline_css left: it is larger than cssInlineMaxBytes/s,
  );
  expect(details('/a.jpg')).toContain('extend_cache_images done');
  expect(details('/m.js')).toContain('module');
  expect(details('/gone.js')).toContain('404');
});

describe('caching of pages', () => {
  const files = {
    '/': { body: html(links('a.css')), headers: { etag: '"1"', 'cache-control': 'private, max-age=600' } },
    '/a.css': bigCss(),
    '/data.json': { body: '{}', headers: { etag: '"2"' } },
  };

  test("a rewritten page cannot be reused, and the other arm's tag does not make it a 304", async () => {
    const site = await startOrigin(files);
    const { status, headers } = await wax.visit(site.url, { 'if-none-match': '"1"' });
    expect([status, headers.etag, headers['cache-control']]).toEqual([200, undefined, 'private, max-age=0, no-cache']);
    expect((await wax.visit(site.url, { 'if-none-match': '"1"', 'x-wax': 'off' })).status).toBe(304);
  });

  test('what is no page still gets its 304', async () => {
    const site = await startOrigin(files);
    expect((await wax.visit(`${site.url}/data.json`, { 'if-none-match': '"2"' })).status).toBe(304);
  });
});

describe('what is not loaded as a page keeps its content', () => {
  const page = html(`<script>${bigJs()}</script>`);
  const SCRIPT_ON_PLAIN_HTTP = {
    'user-agent': 'Mozilla/5.0',
    accept: 'text/html, */*; q=0.01',
    referer: 'http://127.0.0.1/',
  };

  test.each([
    ['fetched by a script', { as: 'fetch' }, {}],
    ['fetched by a script where browsers state no destination', { headers: SCRIPT_ON_PLAIN_HTTP }, {}],
    ['asked for with no-transform', { as: 'page', headers: { 'cache-control': 'no-transform' } }, {}],
    ['marked no-transform', { as: 'page' }, { 'cache-control': 'no-transform' }],
    ['a download', { as: 'page' }, { 'content-disposition': 'attachment' }],
    ['XHTML', { as: 'page' }, { 'content-type': 'application/xhtml+xml' }],
  ])('%s', async (_, request, headers) => {
    const site = await startOrigin({ '/': { body: page, headers } });
    expect((await wax.send(site.url, request)).text).toBe(page);
  });

  test('but a plain client such as curl sees the optimized page, whatever its coding was', async () => {
    const site = await startOrigin({ '/': { body: gzipSync(page), headers: { 'content-encoding': 'gzip' } } });
    expect((await wax.send(site.url, { headers: { accept: '*/*' } })).wire.toString()).toContain('window.value1=1;');
  });
});
