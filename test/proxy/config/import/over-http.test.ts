// Each sample file, loaded unchanged into a Wax in front of a real origin.
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { CHROME_USER_AGENT } from '../../../support/client.ts';
import { bigCss, bigJs, photo } from '../../../support/content.ts';
import { withImagesSeen } from '../../../support/filters.ts';
import { startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';
import { importedSettings, sample } from './settings-files.ts';

const page = (head, body = '') =>
  `<!doctype html><html><head><title>Shop</title>${head}</head><body>${body}</body></html>`;
const link = (path) => `<link rel="stylesheet" href="${path}">`;
const script = (path) => `<script src="${path}"></script>`;
const armOf = (response) => response.headers['x-wax-arm'].split(';')[0];

async function startSiteWithSample(name, files) {
  const origin = await startOrigin(files);
  const wax = await startWax(await importedSettings(sample(name)));
  withImagesSeen(wax, origin);
  return { wax, origin, get: (path, options) => wax.send(new URL(path, origin.url).href, { as: 'page', ...options }) };
}

describe.each(['apache.conf', 'nginx.conf'])('%s', async (name) => {
  const html = page(['/a.css', '/vendor/theirs.css', '/vendor/ours.css'].map(link).join('') + script('/a.js'));
  const pages = ['/', '/checkout/pay', '/checkout/help', '/blog/post', '/blog/post.print.html'];
  const { wax, get } = await startSiteWithSample(name, {
    ...Object.fromEntries(pages.map((path) => [path, html])),
    '/a.css': '.a { color: red }',
    '/vendor/theirs.css': '.theirs { color: red }',
    '/vendor/ours.css': '.ours { color: red }',
    '/a.js': 'var answer = 42;',
  });

  test('the filters run on the allowed resources', async () => {
    const { text } = await get('/');
    for (const part of ['.a{color:red}', link('/vendor/theirs.css'), '.ours{color:red}']) expect(text).toContain(part);
  });

  test('HTTP/2 clients have filters of their own', async () => {
    expect((await get('/')).text).toContain('src="/a.js?wax-srv=');
    expect((await get('/', { http1: true })).text).toContain('var answer=42');
  });

  test('each section applies to its own paths', async () => {
    expect((await get('/checkout/pay')).text).toBe(html);
    expect((await get('/checkout/help')).text).toContain('.a{color:red}');
    expect((await get('/blog/post')).text).toContain('href="/a.css?wax-srv=');
    expect((await get('/blog/post.print.html')).text).toContain(link('/a.css'));
  });

  test("an experiment's group gets its own filters", async () => {
    expect((await get('/?PageSpeedEnrollExperiment=7')).text).toContain('href="/a.css?wax-srv=');
  });

  test('the statistics are served at the configured path', async () => {
    expect((await wax.send(`${wax.address}/shop_statistics`)).status).toBe(200);
  });
});

describe('wax.config', async () => {
  const { wax, get } = await startSiteWithSample('wax.config', {
    '/': page(
      link('/a.css') + script('/tracker.js') + script('/js/menu.js') + script('/js/search.js') + link('/b.css'),
    ),
    '/news.html': page('<script id="presence">ask()</script>', '<embed src="/film.swf">'),
    '/legacy/': page(''),
    '/orders.asmx': page(''),
    '/a.css': '.a { color: red }',
    '/b.css': '.b { color: blue }',
    '/theme.css': '.photo { padding-top: 10px }',
    '/volatile/rates.js': `var rates = "${'1 '.repeat(2000)}";`,
    '/js/menu.js': 'var menu = 1;',
    '/js/search.js': 'var search = 1;',
    '/film.swf': 'film',
  });

  test('stylesheets and a set of scripts are combined, and a script is stripped', async () => {
    const { text } = await get('/');
    const [styles, scripts] = [/<link[^>]+href="(.*?)"/g, /<script src="(.*?)"/g].map((pattern) =>
      [...text.matchAll(pattern)].map(([, url]) => url),
    );
    expect([styles.length, scripts.length]).toEqual([1, 1]);
    expect((await get(styles[0], { as: 'style' })).text).toMatch(/\.a\{.*\.b\{/s);
    expect((await get(scripts[0], { as: 'script' })).text).toMatch(/menu.*search/s);
  });

  test('transformations change a page and a stylesheet', async () => {
    const { text } = await get('/news.html');
    expect(text).not.toContain('ask()');
    expect(text).toMatch(/<embed src="\/film\.swf\?wax-srv=.*<footer>Tested<\/footer>/);
    expect((await get('/theme.css', { as: 'style' })).text).toMatch(/margin-top:10px.*\.patched/s);
  });

  test('rules and crawlers choose the arm', async () => {
    const as = (agent) => ({ headers: { 'user-agent': agent } });
    const responses = [
      get('/orders.asmx'),
      get('/legacy/'),
      get('/legacy/', as('Firefox/128')),
      get('/', as('Googlebot/2.1')),
      get('/', as('curl/8')),
    ];
    expect((await Promise.all(responses)).map(armOf)).toEqual(['off', 'off', 'on', 'on', 'off']);
  });

  test('cache lifetimes, compression and monitoring follow the file', async () => {
    const { headers } = await get('/volatile/rates.js', { as: 'script' });
    expect([headers['cache-control'].split(/, ?/).sort(), headers['content-encoding']]).toEqual([
      ['max-age=60', 'public'],
      'gzip',
    ]);
    expect((await wax.send(`${wax.address}/wax.axd/api/status`)).status).toBe(200);
  });
});

test('Safe mode applies its filters, and does not move scripts', async () => {
  const create = { width: 4, height: 4, channels: 3, background: 'red' };
  const origin = await startOrigin({
    '/': page(link('/a.css') + script('/a.js') + script('/b.js') + script('/gone.js'), link('/b.css')),
    '/a.css': '.a { background: url(dot.png) }',
    '/b.css': '.b { color: blue }',
    '/a.js': 'var a = 1;',
    '/b.js': 'var b = 2;',
    '/dot.png': await sharp({ create }).png().toBuffer(),
    '/favicon.ico': { status: 404, body: '' },
  });
  const wax = await startWax(await importedSettings('<wax:configuration enabled="True" mode="Safe"/>'));
  withImagesSeen(wax, origin);
  const get = (path, as) => wax.send(new URL(path, origin.url).href, { as });

  const [styles, ...scripts] = [...(await get('/', 'page')).text.matchAll(/(?:href|src)="(.*?)"/g)].map(
    ([, url]) => url,
  );
  expect(scripts.map((url) => url.split('=')[0])).toEqual(['/a.js?wax-srv', '/b.js?wax-srv']);
  expect((await get(styles, 'style')).text).toMatch(/\.a\{background:url\("?data:image\/png.*\.b\{/s);
  expect((await get(scripts[0], 'script')).text).toContain('a=1');
  expect((await get('/favicon.ico', 'image')).status).toBe(200);
});

describe('the Speed Kit script', async () => {
  const html = page(link('/a.css'), '<p id="cart">0</p>');
  const pages = ['/', '/product/1', '/about', '/category/gifts'];
  const { origin, get } = await startSiteWithSample('speed-kit.txt', {
    ...Object.fromEntries(pages.map((path) => [path, html])),
    '/a.css': '.a { color: red }',
    '/b.css': '.b { color: red }',
  });

  test.each([
    ['/', {}, 'on'],
    ['/product/1', {}, 'on'],
    ['/about', {}, 'off'],
    ['/category/gifts', {}, 'off'],
    ['/product/1?nocache', {}, 'off'],
    ['/', { cookie: 'logged_in=1' }, 'off'],
    ['/', { 'user-agent': `${CHROME_USER_AGENT} Edge/18.17763` }, 'off'],
  ])('%s with %j gets the %s arm', async (path, headers, arm) => {
    const response = await get(path, { headers });
    expect([armOf(response), response.text === html]).toEqual([arm, arm === 'off']);
  });

  test('tracking parameters reach the origin, but not the cache key', async () => {
    for (const query of ['utm_source=a', 'gclid=b'])
      await get(`/b.css?${query}`, { as: 'style', headers: { 'x-wax': 'on' } });
    expect(origin.requestsFor('/b.css').map(({ url }) => url)).toEqual(['/b.css?utm_source=a']);
  });
});

describe('preserved URLs', () => {
  const files = {
    '/': page(link('/small.css') + link('/large.css') + script('/large.js'), '<img src="/photo.jpg">'),
    '/small.css': '.small { top: 0 }',
    '/large.css': bigCss(),
    '/large.js': bigJs(),
  };
  const BANDWIDTH = 'RewriteLevel OptimizeForBandwidth';

  test.each([
    [BANDWIDTH, []],
    [`${BANDWIDTH};EnableFilters inline_css`, ['small.css']],
    [`${BANDWIDTH};EnableFilters combine_css`, ['small.css', 'large.css']],
    [
      `${BANDWIDTH};EnableFilters inline_css,extend_cache,combine_css`,
      ['small.css', 'large.css', 'large.js', 'photo.jpg'],
    ],
    [`${BANDWIDTH};CssPreserveURLs off`, ['small.css', 'large.css']],
    [`JsPreserveURLs off;${BANDWIDTH}`, ['large.js']],
    [`${BANDWIDTH};ImagePreserveURLs off`, ['photo.jpg']],
    [`${BANDWIDTH};location / { pagespeed ImagePreserveURLs off; }`, ['photo.jpg']],
    ['CssPreserveURLs on', ['large.js', 'photo.jpg']],
    ['CssPreserveURLs on;ImagePreserveURLs on;EnableFilters inline_css', ['small.css', 'large.js']],
    ['RewriteLevel PassThrough;CssPreserveURLs off;ImagePreserveURLs off', []],
  ])('%s changes the references to %j', async (lines, changed) => {
    const directives = lines.split(/;(?! )/).map((line) => (line.includes('{') ? line : `pagespeed ${line};`));
    const origin = await startOrigin({ ...files, '/photo.jpg': await photo() });
    const wax = await startWax(await importedSettings(['pagespeed on;', ...directives].join('\n')));
    withImagesSeen(wax, origin);
    const { text } = await wax.visit(origin.url);
    const names = ['small.css', 'large.css', 'large.js', 'photo.jpg'];
    expect(names.filter((name) => !text.includes(`"/${name}"`))).toEqual(changed);
  });
});
