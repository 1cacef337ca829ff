import { inflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { bigCss, bigJs, html, links, photo, urlsIn } from '../../support/content.ts';
import { expectRewrite, visitWithFilters, withImagesSeen } from '../../support/filters.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const wax = await startWax();
const jpeg = await photo();
const FILES = {
  '/': html(`${links('css/a.css', 'css/b.css')}<script src="js/a.js?v=1"></script>`, '<img src="a.jpg">'),
  '/css/a.css': bigCss('p{background:url(../a.jpg)}'),
  '/css/b.css': bigCss(),
  '/js/a.js': bigJs(),
  '/a.jpg': jpeg,
};
const site = await startOrigin(FILES);
const urlsThrough = async (proxy) => urlsIn((await proxy.visit(withImagesSeen(proxy, site).url)).text, site.url);

describe('URLs', () => {
  test('siteVersion and virtualRoot change them, and a version can stand in the file name', async () => {
    const before = await urlsThrough(wax);
    const other = await startWax({ siteVersion: 2, virtualRoot: 'shop/', useAlternateAutoVersionUrlFormat: true });
    const urls = await urlsThrough(other);
    expect(urls.map((url) => url.slice(site.url.length).replace(/wax-srv\.[\w.-]+~/, '*'))).toEqual([
      expect.stringMatching(/^\/shop\/wax\.axd\/cache\/\*[\w-]+\.css$/),
      '/js/*a.js?v=1',
      '/*a.jpg',
    ]);
    expect(urls[1]).not.toContain(new URL(before[1]).searchParams.get('wax-srv'));

    other.engine.versions.clearCache();
    for (const url of urls) expect((await other.send(url)).headers['cache-control']).toContain('immutable');
    expect(site.requests.filter(({ url }) => url.includes('wax'))).toEqual([]);
  });

  test('a file is built again where rules go by its kind', async () => {
    const choosy = await startWax({ whitelist: [{ contentType: ['navigate', 'script'] }] });
    const url = (await urlsThrough(choosy)).find((address) => address.includes('a.js'));
    choosy.engine.versions.clearCache();
    expect((await choosy.send(url, { as: 'script' })).headers['cache-control']).toContain('immutable');
  });

  test("a bundle's token is good for its own URL alone", async () => {
    const [url] = await urlsThrough(wax);
    expect((await wax.send(url.replace('127.0.0.1', 'localhost'), { as: 'style' })).status).toBe(404);
    expect((await wax.send(`${site.url}/js/a.js${new URL(url).search}`, { as: 'script' })).text).toContain(
      'window.value1',
    );
  });
});

describe('lifetimes', async () => {
  const timed = await startWax({
    resourceClientCacheDuration: 60,
    versionedClientCacheDuration: 7000,
    resourceSetClientCacheDuration: 9000,
    proxyCacheable: false,
    rules: [
      { path: '/shared/', proxyCacheable: true },
      { path: '/fresh/', cacheableMimeTypes: [] },
      { path: '.jpg', resourceClientCacheDuration: 8000 },
    ],
  });

  test('of bundles and versioned files', async () => {
    const replies = await Promise.all((await urlsThrough(timed)).map((url) => timed.send(url)));
    expect(replies.map(({ headers }) => headers['cache-control'])).toEqual(
      [9000, 7000, 8000].map((seconds) => `private, max-age=${seconds}, immutable`),
    );
  });

  test.each([
    ['/a.js', 'max-age=5', {}, 'private, max-age=60'],
    ['/a.js', 'no-cache', { 'sec-fetch-dest': 'empty', 'if-none-match': '"1"' }, 'private, max-age=60'],
    ['/shared/a.js', 'max-age=5', {}, 'public, max-age=60'],
    ['/shared/a.js', 'max-age=5', { cookie: 'a=1' }, 'private, max-age=60'],
    ['/fresh/a.js', 'max-age=5', {}, 'max-age=5'],
    ['/a.json', 'max-age=5', {}, 'max-age=5'],
    ['/a.js', 'no-store', {}, 'no-store'],
    ['/a.js', 'max-age=5', { 'x-wax': 'off' }, 'max-age=5'],
  ])('%s with %s, asked for with %j', async (path, given, headers, expected) => {
    const { url } = await startOrigin({ [path]: { body: '1', headers: { 'cache-control': given, etag: '"1"' } } });
    expect((await timed.send(url + path, { as: 'script', headers })).headers['cache-control']).toBe(expected);
  });
});

describe('compression', async () => {
  const tuned = await startWax({
    httpCompressionScheme: 'Deflate',
    httpCompressionForced: true,
    rules: [
      { path: '/off/', httpCompression: 'Off' },
      { path: '/listed/', compressableMimeTypes: ['application/x-javascript', 'application/octet-*'] },
    ],
  });

  test.each([
    ['/a.js', 'script', {}, 'deflate'],
    ['/a.html', 'page', {}, 'deflate'],
    ['/a.js', 'script', { 'accept-encoding': 'br, gzip' }, 'gzip'],
    ['/a.js', undefined, {}, 'gzip'],
    ['/a.js', undefined, { 'accept-encoding': 'identity' }],
    ['/a.js', undefined, { 'x-wax': 'off' }],
    ['/off/a.js', 'script', {}],
    ['/off/a.html', 'page', {}],
    ['/listed/a.js', 'script', {}, 'deflate'],
    ['/listed/a.bin', 'fetch', {}, 'deflate'],
    ['/listed/a.css', 'style', {}],
    ['/listed/a.html', 'page', {}],
  ])('%s as %s with %j', async (path, as, headers, coding = undefined) => {
    const origin = await startOrigin({ [path]: bigJs() });
    const reply = await tuned.send(origin.url + path, { as, headers });
    expect(reply.headers['content-encoding']).toBe(coding);
    expect(String(coding === 'deflate' ? inflateSync(reply.wire) : reply.body)).toBe(bigJs());
  });

  test("Fastest never spends brotli's best effort", async () => {
    const hurried = await startWax({ httpCompression: 'Fastest' });
    const sizeThrough = async (proxy) => (await proxy.send(`${site.url}/js/a.js`, { as: 'script' })).wire.length;
    const quick = await sizeThrough(hurried);
    await expect.poll(() => sizeThrough(wax)).not.toBe(quick);
    await hurried.idle();
    expect(await sizeThrough(hurried)).toBe(quick);
  });
});

test('defaultCharset names the encoding of what names none, so that it can be optimized', async () => {
  const latin = (text, type) => ({ body: Buffer.from(text, 'latin1'), type });
  const { url } = await startOrigin({
    '/': latin('<script src="a.js"></script>é', 'text/html'),
    '/named': latin('<meta charset=koi8-r>é', 'text/html'),
    '/a.js': latin(bigJs('say("é");'), 'text/javascript'),
  });
  const legacy = await startWax({ defaultCharset: 'latin1' });
  const page = await legacy.visit(url);
  expect(page.headers['content-type']).toBe('text/html; charset=windows-1252');
  const script = await legacy.send(urlsIn(page.text, url)[0], { as: 'script' });
  expect(script.text).toMatch(/^say\("\\(?:x|u00)e9"\)/i);
  expect((await legacy.visit(`${url}/named`)).headers['content-type']).not.toContain('1252');
});

describe('strip_missing_resources', () => {
  test('removes what the origin does not have', async () => {
    const before = html(`${links('gone.css')}<script src="gone.js"></script>`, 'a<img src="gone.png">b');
    const { notes, text, fetch, site } = await visitWithFilters(wax, 'strip_missing_resources', before);
    expect(text).toBe(html('', 'a<img src="gone.png">b'));
    await fetch('gone.png', 'image');
    expect((await wax.visit(site.url, { PageSpeedFilters: 'strip_missing_resources' })).text).toBe(html('', 'ab'));
    expect(notes('/gone.js')).toContain('strip_missing_resources: done: removed, because the origin does not have it');
  });

  test.each([
    '<script src="failing.js"></script>',
    '<script src="gone.js" onerror="fallBack()"></script>',
    '<img src="gone.png" data-src="a.jpg">',
    '<img src="gone.png" srcset="a.jpg 1x">',
    '<picture><source srcset="a.jpg"><img src="gone.png"></picture>',
  ])('keeps %s', async (markup) => {
    const files = { '/a.jpg': jpeg, '/gone.png': { status: 404, body: '' }, '/failing.js': { status: 503, body: '' } };
    await expectRewrite(wax, 'strip_missing_resources', html('', markup), html('', markup), files);
  });
});

test.each([
  [{ status: 404, body: '' }, 'blank_favicon', 200, 70],
  [{ status: 404, body: '' }, 'core', 404, 0],
  ['icon', 'blank_favicon', 200, 4],
])('a favicon of %j with %s', async (icon, filters, status, bytes) => {
  const { url } = await startOrigin({ '/favicon.ico': icon });
  const reply = await wax.send(`${url}/favicon.ico`, { as: 'image', headers: { PageSpeedFilters: filters } });
  expect([reply.status, reply.body.length]).toEqual([status, bytes]);
});

test('extend_cache_pdfs versions linked PDFs that anyone may have', async () => {
  const {
    text,
    fetch,
    notes,
    site: origin,
  } = await visitWithFilters(wax, 'extend_cache_pdfs', {
    '/': '<a href="a.pdf#page=2"></a><a href="mine.pdf"></a>',
    '/a.pdf': '%PDF',
    '/mine.pdf': { body: '%PDF', headers: { 'cache-control': 'private' } },
  });
  const [, url] = /^<a href="(a\.pdf\?wax-srv=[\w-]+)#page=2"><\/a><a href="mine\.pdf">/.exec(text);
  expect(notes('/mine.pdf')).toEqual(['extend_cache_pdfs: left: the origin marks it private']);
  expect(await fetch(url, 'page')).toMatchObject({
    text: '%PDF',
    headers: { 'cache-control': expect.stringContaining('immutable'), link: `<${origin.url}/a.pdf>; rel="canonical"` },
  });
  await expectRewrite(wax, 'extend_cache_pdfs', text, text, { '/a.pdf': '%PDF' });
});

describe('the level bandwidth', async () => {
  const thrifty = await startWax({ level: 'bandwidth' });

  test('changes no URL, and optimizes each file under its own', async () => {
    expect((await thrifty.visit(site.url)).text).toBe(FILES['/']);
    const sheet = await thrifty.send(`${site.url}/css/a.css`, { as: 'style' });
    expect(sheet.text).toMatch(/^p{background:url\(\.\.\/a\.jpg\)}\.rule-0{/);
    expect(sheet.headers).toMatchObject({
      'cache-control': 'public, max-age=600',
      vary: expect.stringContaining('Sec-Fetch-Dest'),
    });
    expect((await thrifty.send(`${site.url}/js/a.js`, { as: 'script' })).text).toContain('window.value1=1');
    expect((await thrifty.send(`${site.url}/a.jpg`, { as: 'image' })).body.length).toBeLessThan(jpeg.length);
  });

  const asIs = { body: bigJs() };
  test.each([
    ['a script fetches it', '', asIs, { 'sec-fetch-dest': 'empty' }],
    ['it is asked for with CORS', '', asIs, { 'sec-fetch-mode': 'cors' }],
    ['a page has its integrity value', '<script src="a.js" integrity="sha256-x"></script>', asIs],
    ['a preload has its integrity value', '<link rel=preload as=script href="a.js" integrity="sha256-x">', asIs],
    ['it opts out', '<script src="a.js" data-pagespeed-no-transform></script>', asIs],
    ['it is marked no-transform', '', { ...asIs, headers: { 'cache-control': 'no-transform' } }],
    ['its encoding is the unknown one of its page', '', { body: bigJs('"é";'), type: 'text/javascript' }],
    ['it does not parse', '', { body: bigJs('}{') }],
  ])('a script keeps its bytes when %s', async (_, markup, file, headers = {}) => {
    const { url } = await startOrigin({ '/': html(markup), '/a.js': file });
    await thrifty.visit(url);
    expect((await thrifty.send(`${url}/a.js`, { as: 'script', headers })).text).toBe(file.body);
  });
});
