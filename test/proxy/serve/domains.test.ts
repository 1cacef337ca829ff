import { describe, expect, test } from 'vitest';
import { parseSettings } from '../../../proxy/config/load.ts';
import { compileAuthorizedDomains } from '../../../proxy/plan/rewrite/authorized-domains.ts';
import { bigCss, bigJs, html, links, photo, urlsIn } from '../../support/content.ts';
import { withImagesSeen } from '../../support/filters.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const jpeg = await photo();
const PUBLIC = { 'cache-control': 'public, max-age=600' };
const bare = (url) => url.replace(/[?&]wax-srv=[\w.-]+/, '');
const notesOf = (wax, response) => JSON.stringify(wax.recordOf(response).resources);

describe('authorizing', () => {
  test.each([
    [{}, 'https://www.shop.example/a.js', true],
    [{}, 'https://cdn.shop.example/a.js', false],
    [{ domain: ['*.cdn.example'] }, 'https://a.cdn.example/a.js', true],
    [{ domain: ['*.cdn.example'] }, 'https://a.cdn.example.org/a.js', false],
    [{ domain: ['cdn.example'] }, 'http://cdn.example/a.js', false],
    [{ domain: ['http://cdn.example'] }, 'https://cdn.example/a.js', false],
    [{ domain: ['https://cdn.example'] }, 'https://cdn.example:8443/a.js', false],
    [{ domain: ['https://cdn.example/lib/'] }, 'https://cdn.example/lib/a.js', true],
    [{ domain: ['https://cdn.example/lib/'] }, 'https://cdn.example/library/a.js', false],
    [{ includeFromDomains: 'SubDomains' }, 'https://www.shop.example:8443/a.js', true],
    [{ includeFromDomains: 'SubDomains' }, 'https://cdn.shop.example/a.js', false],
    [{ includeFromDomains: 'ThisDomain' }, 'https://cdn.shop.example/a.js', true],
    [{ includeFromDomains: 'ThisDomain' }, 'https://other.example/a.js', false],
    [
      { includeFromDomains: 'SpecifiedDomains', specifiedDomains: ['other.example'] },
      'https://other.example/a.js',
      true,
    ],
    [{ specifiedDomains: ['other.example'] }, 'https://other.example/a.js', false],
    [{ includeFromDomains: 'AllDomains' }, 'https://other.example/a.js', true],
    [{ includeFromDomains: 'AllDomains' }, 'https://127.0.0.1/a.js', false],
    [{ includeFromDomains: 'AllDomains' }, 'https://wiki/a.js', false],
    [{ shardDomain: [{ from: 'img.example', to: ['s1.example'] }] }, 'https://s1.example/a.js', true],
  ])('%j and %s: %s', (settings, url, expected) => {
    expect(compileAuthorizedDomains(parseSettings(settings))(new URL(url), 'https://www.shop.example')).toBe(expected);
  });

  test("another origin's files are optimized without the visitor's cookies, and keep their URLs' meaning", async () => {
    const other = await startOrigin({
      '/css/a.css': 'a { background : url(x.cur) }',
      '/css/b.css': bigCss('b { background : url(/y.cur) }'),
      '/mine.js': { body: bigJs(), headers: { 'cache-control': 'no-cache', etag: '"1"' } },
    });
    const stranger = await startOrigin({ '/c.js': bigJs() });
    const scripts = `<script src="${other.url}/mine.js"></script><script src="${stranger.url}/c.js"></script>`;
    const site = await startOrigin({ '/': html(links(`${other.url}/css/a.css`, `${other.url}/css/b.css`) + scripts) });
    const wax = await startWax({ domain: [other.url], filters: ['+combine_css', '+extend_cache'] });
    const page = await wax.visit(site.url, { cookie: 'session=1', authorization: 'Basic eDp5' });
    expect(page.text).toContain(scripts);
    expect(stranger.requests).toEqual([]);
    expect(other.requests.filter(({ headers }) => headers.cookie || headers.authorization)).toEqual([]);

    wax.engine.versions.clearCache();
    const { text } = await wax.send(urlsIn(page.text, site.url)[0], { as: 'style' });
    expect(text).toContain(`${other.url}/css/x.cur`);
    expect(text).toContain(`${other.url}/y.cur`);
  });

  test('a versioned file comes from its origin when only that can give the leave that CORS needs', async () => {
    const reflect = ({ headers }) => ({
      body: bigJs(),
      headers: { 'access-control-allow-origin': headers.origin, vary: 'Origin' },
    });
    const other = await startOrigin({ '/a.js': reflect });
    const site = await startOrigin({ '/': html(`<script crossorigin src="${other.url}/a.js"></script>`) });
    const wax = await startWax({ domain: [other.url] });
    const [url] = urlsIn((await wax.visit(site.url)).text, site.url);
    expect(url).toContain('wax-srv');
    expect(
      (await wax.send(url, { as: 'script', headers: { origin: site.url } })).headers['access-control-allow-origin'],
    ).toBe(site.url);
  });
});

describe('rewriteToCdn', async () => {
  // No server has this name: Wax itself answers for it.
  const CDN = 'https://cdn.localhost/static';
  const settings = { rewriteToCdn: 'cdn.localhost/static/', rules: [{ path: '/home/', rewriteToCdn: 'None' }] };
  const wax = await startWax(settings);
  const sheet = bigCss('@font-face{font-family:f;src:url(f.woff2)} p{background:url(../a.jpg)}');
  const files = { '/css/a.css': sheet, '/css/b.css': bigCss(), '/a.js': bigJs(), '/a.jpg': jpeg, '/home/a.jpg': jpeg };

  test('moves versioned files, and a rule keeps some at home', async () => {
    const body = '<img src="a.jpg" srcset="a.jpg 1x, home/a.jpg 2x"><script src="a.js"></script>';
    const site = withImagesSeen(wax, await startOrigin({ ...files, '/': html('', body) }));
    const { text } = await wax.visit(site.url);
    expect(text.replace(/\?wax-srv=[\w.-]+/g, '')).toContain(
      `<img src="${CDN}/a.jpg" srcset="${CDN}/a.jpg 1x, home/a.jpg 2x"><script src="${CDN}/a.js">`,
    );
    const script = await wax.send(urlsIn(text, site.url)[1], { as: 'script' });
    expect(script.text).toContain('window.value1=1');
    expect(script.headers).toMatchObject({
      'access-control-allow-origin': '*',
      'cache-control': expect.stringContaining('immutable'),
    });
  });

  test("a moved bundle survives a restart; its images follow it, and its fonts stay on the page's origin", async () => {
    const site = withImagesSeen(wax, await startOrigin({ ...files, '/': html(links('css/a.css', 'css/b.css')) }));
    const [url] = urlsIn((await wax.visit(site.url)).text, site.url);
    expect(url).toContain(`${CDN}/wax.axd/cache/`);

    const again = await startWax({ ...settings, cachePath: `${wax.home}/other` }, { home: wax.home });
    withImagesSeen(again, site);
    const { text, headers } = await again.send(url, { as: 'style', headers: { cookie: 'cdn=1' } });
    expect(headers['cache-control']).toContain('immutable');
    const [font, image] = [...text.matchAll(/url\("(.*?)"\)/g)].map((match) => match[1]);
    expect([bare(font), bare(image)]).toEqual([`${site.url}/css/f.woff2`, `${CDN}/a.jpg`]);
    expect((await again.send(image, { as: 'image' })).headers['content-type']).toBe('image/webp');
    expect(site.requests.filter((request) => request.headers.cookie)).toEqual([]);
  });

  test('a bundle of scripts moves too, and hints name the moved URLs', async () => {
    const head = `${links('css/b.css')}<script src="a.js"></script><script src="b.js"></script>`;
    const site = await startOrigin({ ...files, '/b.js': bigJs('b();'), '/': html(head, '<img src="a.jpg">') });
    const { text, headers } = await wax.visit(site.url, { PageSpeedFilters: 'max,hint_preload_subresources' });
    const hinted = [...headers.link.matchAll(/<([^>]+)>; rel=preload/g)].map(([, url]) => url);
    const urls = urlsIn(text, site.url).filter((url) => url.includes('wax-srv'));
    expect(urls).toEqual(expect.arrayContaining(hinted));
    expect(hinted).not.toEqual([]);

    const bundle = urls.find((url) => url.startsWith(`${CDN}/wax.axd/cache/`) && url.includes('.js?'));
    expect((await wax.send(bundle, { as: 'script' })).text).toContain('b()');
  });

  test('a file that can no longer be optimized sends the browser home', async () => {
    const changing = { '/a.js': bigJs(), '/': html('<script src="a.js"></script>') };
    const site = await startOrigin(changing);
    const [url] = urlsIn((await wax.visit(site.url)).text, site.url);
    changing['/a.js'] = { body: 'a()', headers: { 'cache-control': 'private' } };
    wax.engine.versions.clearCache();
    const { status, headers } = await wax.send(url, { as: 'script', headers: { 'cache-control': 'no-cache' } });
    expect([status, headers.location]).toEqual([307, `${site.url}/a.js`]);
  });

  test("a moved file's token means nothing on another site", async () => {
    const site = await startOrigin({ ...files, '/': html('<script src="a.js"></script>') });
    const other = await startOrigin({ '/a.js': 'other()' });
    const { search } = new URL(urlsIn((await wax.visit(site.url)).text, site.url)[0]);
    const { text, headers } = await wax.send(`${other.url}/a.js${search}`, { as: 'script' });
    expect([text, headers['access-control-allow-origin']]).toEqual(['other()', undefined]);
  });

  const behindLogin = ({ headers }) => (headers.cookie ? bigJs() : { status: 403, body: '' });
  test.each([
    ["the page's policy does not allow https://cdn", bigJs(), '', { 'content-security-policy': "script-src 'self'" }],
    ["it may need the visitor's cookies", behindLogin],
    ['it imports modules', bigJs('import("./b.js");')],
    ['it is asked for with credentials', bigJs(), 'crossorigin="use-credentials"'],
    ['it has an integrity value', bigJs(), 'integrity="sha256-x"'],
    ['it is kept from other origins', { body: bigJs(), headers: { 'cross-origin-resource-policy': 'same-origin' } }],
  ])('a script stays when %s', async (reason, script, attributes = '', headers = {}) => {
    const site = await startOrigin({
      '/a.js': script,
      '/': { body: html(`<script ${attributes} src="a.js"></script>`), headers },
    });
    const page = await wax.visit(site.url, { cookie: 'session=1' });
    expect(page.text).not.toContain('cdn.localhost');
    expect(notesOf(wax, page)).toContain(reason);
  });

  test('a reverse proxy serves what a CDN forwards, under any name and without its folder', async () => {
    const site = withImagesSeen(wax, await startOrigin({ ...files, '/': html(links('css/a.css', 'css/b.css')) }));
    const reverse = await startWax(settings, { origin: site.url });
    const [url] = urlsIn((await reverse.visit(reverse.address)).text, reverse.address);
    reverse.engine.versions.clearCache();
    const path = url.slice('http://cdn.localhost/static'.length);
    const { text } = await reverse.send(reverse.address + path, { as: 'style', headers: { host: 'pull.localhost' } });
    expect(text).toContain(`${reverse.address}/css/f.woff2`);
  });
});

test('mapRewriteDomain and then shardDomain give each file one host, and rewrite_domains moves the unversioned', async () => {
  const names = Array.from({ length: 12 }, (_, index) => `/img/${index}.jpg`);
  const page = html('', [...names, '/top.jpg'].map((name) => `<img src="${name}">`).join(''));
  const site = await startOrigin({
    '/': page,
    ...Object.fromEntries([...names, '/top.jpg'].map((name) => [name, jpeg])),
  });
  const wax = await startWax({
    mapRewriteDomain: [{ from: `${site.url}/img/`, to: 'static.localhost' }],
    shardDomain: [{ from: 'static.localhost', to: ['s1.localhost', 's2.localhost'] }],
  });
  withImagesSeen(wax, site);
  const urlsWith = async (filters) => urlsIn((await wax.visit(site.url, { PageSpeedFilters: filters })).text, site.url);

  const versioned = await urlsWith('extend_cache,map_domains');
  expect(new Set(versioned.map((url) => new URL(url).origin))).toEqual(
    new Set(['https://s1.localhost', 'https://s2.localhost', site.url]),
  );
  expect((await wax.send(versioned[0], { as: 'image' })).body).toEqual(jpeg);
  expect(await urlsWith('map_domains,rewrite_domains')).toEqual(versioned.map(bare));
  expect(await urlsWith('map_domains')).toEqual(urlsIn(page, site.url));
});

describe('mapProxyDomain', async () => {
  const remote = await startOrigin({
    '/lib/a.js': {
      body: bigJs(),
      headers: { ...PUBLIC, 'last-modified': new Date(0).toUTCString(), 'set-cookie': 'r=1' },
    },
    '/lib/page.html': '<p>',
    '/secret.js': 'secret',
  });
  const site = await startOrigin({ '/': html(`<script src="${remote.url}/lib/a.js"></script>`) });
  const wax = await startWax({ mapProxyDomain: [{ from: `${remote.url}/lib/`, to: `${site.url}/ext/` }] });

  test("serves another site's file from this one, with no cookie going either way", async () => {
    const [url] = urlsIn((await wax.visit(site.url)).text, site.url);
    expect(bare(url)).toBe(`${site.url}/ext/a.js`);
    for (const [address, code] of [
      [url, 'value1=1'],
      [bare(url), 'value1  =  1'],
    ]) {
      const { text, headers } = await wax.send(address, { as: 'script', headers: { cookie: 'session=1' } });
      expect([text.includes(code), headers['set-cookie']]).toEqual([true, undefined]);
    }
    expect(remote.requests.filter(({ headers }) => headers.cookie)).toEqual([]);
  });

  test.each([
    ['GET', '/ext/page.html', 403],
    ['GET', '/ext/../secret.js', 404],
    ['GET', '/ext/..%2Fsecret.js', 404],
    ['POST', '/ext/a.js', 405],
  ])('%s %s gives %i', async (method, path, status) => {
    expect((await wax.send(site.url + path, { method })).status).toBe(status);
    expect(remote.requestsFor('/secret.js')).toEqual([]);
  });
});
