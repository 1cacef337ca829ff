import { randomBytes } from 'node:crypto';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { createGate } from '../../support/cleanup.ts';
import { bigCss, bigJs, html, links, photo, picture, urlsIn } from '../../support/content.ts';
import { withImagesSeen } from '../../support/filters.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const wax = await startWax();
const jpeg = await photo();
const filesOf = async (proxy, site, headers) =>
  urlsIn((await proxy.visit(withImagesSeen(proxy, site).url, headers)).text, site.url);
const YEAR = 'public, max-age=31536000, immutable';

describe('a versioned URL', () => {
  test("keeps its folder, name and query, lasts a year, and keeps the origin's other headers", async () => {
    const headers = {
      'access-control-allow-origin': '*',
      'set-cookie': 'lb=1',
      'last-modified': new Date(0).toUTCString(),
    };
    const site = await startOrigin({
      '/': html('<script src="js/app.js?v=1&amp;b"></script>'),
      '/js/app.js': { body: bigJs(), headers },
    });
    const [url] = await filesOf(wax, site);
    expect(url).toMatch(/\/js\/app\.js\?v=1&b&wax-srv=\w{12}$/);

    const response = await wax.send(url, { as: 'script', headers: { 'x-wax': 'off' } });
    expect(response.headers).toMatchObject({
      'cache-control': YEAR,
      'content-encoding': 'br',
      'access-control-allow-origin': '*',
    });
    expect([response.text.startsWith('window.value0=0;'), response.headers['set-cookie']]).toEqual([true, undefined]);
    expect((await wax.send(url, { as: 'script', headers: { 'if-none-match': response.headers.etag } })).status).toBe(
      304,
    );
  });

  test('changes with the content and the settings, and a stale hash gets the present file for a short time', async () => {
    const files = { '/': html(links('a.css')), '/a.css': bigCss() };
    const site = await startOrigin(files);
    const [first] = await filesOf(wax, site);
    expect(await filesOf(await startWax({ cssInlineMaxBytes: 1 }), site)).not.toEqual([first]);

    files['/a.css'] = bigCss('p { top : 0 }');
    expect(await filesOf(wax, site)).toEqual([first]);
    expect(await filesOf(wax, site, { 'cache-control': 'no-cache' })).not.toEqual([first]);
    const stale = await (await startWax()).send(first, { as: 'style' });
    expect([stale.text.startsWith('p{top:0}'), stale.headers['cache-control']]).toEqual([true, 'private, max-age=300']);
  });

  test("for a file that can no longer be optimized gives the origin's own, for a short time", async () => {
    const site = await startOrigin({
      '/a.js': { body: bigJs(), headers: { 'cache-control': 'no-transform, max-age=99999999' } },
    });
    const { text, headers } = await wax.send(`${site.url}/a.js?wax-srv=0123456789ab`, { as: 'script' });
    expect([text, headers['cache-control']]).toEqual([bigJs(), 'private, max-age=300']);
  });
});

describe('a bundle', () => {
  const files = () => ({
    '/': html(links('a.css', 'x/b.css')),
    '/a.css': bigCss(),
    '/x/b.css': bigCss('p { src: url(f.woff2) }'),
  });

  test('is served after a restart, even with the cache gone', async () => {
    const [site, first] = [await startOrigin(files()), await startWax()];
    const [url, ...others] = await filesOf(first, site);
    const before = await first.send(url, { as: 'style' });
    expect([others, before.text.includes('url("/x/f.woff2")')]).toEqual([[], true]);
    await first.idle();
    await first.close();

    rmSync(join(first.home, 'cache'), { recursive: true });
    const after = await (await startWax({}, { home: first.home })).send(url, { as: 'style' });
    expect([after.text, after.headers['cache-control']]).toEqual([before.text, YEAR]);
  });

  test("falls back to importing its members, and cannot be made from another Wax's URL", async () => {
    const [content, first] = [files(), await startWax()];
    const site = await startOrigin(content);
    const [url] = await filesOf(first, site);
    expect((await wax.send(url, { as: 'style' })).status).toBe(404);

    content['/a.css'] = { body: bigCss(), headers: { 'cache-control': 'private' } };
    const { text } = await (await startWax({}, { home: first.home })).send(url, {
      as: 'style',
      headers: { 'cache-control': 'no-cache' },
    });
    expect(text).toBe(`@import "${site.url}/a.css";\n@import "${site.url}/x/b.css";\n`);
  });
});

describe('an image', () => {
  test.each(['/a.jpg', 'versioned'])('at %s is WebP for those who accept it, and smaller for all', async (path) => {
    const site = await startOrigin({ '/': html('', '<img src="a.jpg">'), '/a.jpg': jpeg });
    const url = path === 'versioned' ? (await filesOf(wax, site))[0] : site.url + path;
    const [modern, old] = [
      await wax.send(url, { as: 'image' }),
      await wax.send(url, { as: 'image', headers: { accept: 'image/*' } }),
    ];
    expect([modern.headers['content-type'], old.headers['content-type']]).toEqual(['image/webp', 'image/jpeg']);
    expect(Math.max(modern.wire.length, old.wire.length)).toBeLessThan(jpeg.length);
    expect(modern.headers.vary).toContain('Accept');
  });

  test.each([
    ['would not get smaller', () => picture().jpeg({ quality: 5, mozjpeg: true }).toBuffer(), 'image'],
    ['is cut short', () => jpeg.subarray(0, 5000), 'image'],
    ['is no image at all', () => randomBytes(5000), 'image'],
    ['a script fetches', () => jpeg, 'fetch'],
    ['is opened by itself, as for saving', () => jpeg, 'page'],
  ])('that %s keeps its bytes', async (_, make, as) => {
    const body = await make();
    const site = await startOrigin({ '/a.jpg': body });
    const { wire, headers } = await wax.send(`${site.url}/a.jpg`, { as, headers: { accept: 'image/jpeg' } });
    expect([wire.equals(body), headers['content-type']]).toEqual([true, 'image/jpeg']);
  });

  test('that misses the deadline goes out as it is, but not for keeps', async () => {
    const [site, hasty] = [await startOrigin({ '/a.jpg': jpeg }), await startWax({ rewriteDeadlineMs: 0 })];
    const first = await hasty.send(`${site.url}/a.jpg`, { as: 'image' });
    expect([first.wire.equals(jpeg), first.headers['cache-control'], first.headers.etag]).toEqual([
      true,
      'private, max-age=0',
      undefined,
    ]);
    await hasty.idle();
    expect((await hasty.send(`${site.url}/a.jpg`, { as: 'image' })).headers['content-type']).toBe('image/webp');
  });

  test('has an ETag for each arm, and each arm answers 304 for its own alone', async () => {
    const site = await startOrigin({ '/a.jpg': { body: jpeg, headers: { etag: '"1"' } } });
    const ask = (arm, tag) =>
      wax.send(`${site.url}/a.jpg`, { as: 'image', headers: { 'x-wax': arm, ...(tag && { 'if-none-match': tag }) } });
    const [on, off] = [(await ask('on')).headers.etag, (await ask('off')).headers.etag];
    const statuses = await Promise.all(
      [
        ['on', on],
        ['on', off],
        ['off', on],
        ['off', off],
      ].map(async (pair) => (await ask(...pair)).status),
    );
    expect(statuses).toEqual([304, 200, 200, 304]);
    expect((await ask('on', on)).headers.etag).toBe(on);
  });

  test('is left alone under its own URL without inPlaceResourceOptimization', async () => {
    const [site, off] = [await startOrigin({ '/a.jpg': jpeg }), await startWax({ inPlaceResourceOptimization: false })];
    expect((await off.send(`${site.url}/a.jpg`, { as: 'image' })).wire.equals(jpeg)).toBe(true);
  });
});

describe('text', () => {
  test.each([
    ['/a.js', 'script', 'gzip, br', 'br'],
    ['/a.js', 'script', 'gzip, br;q=0', 'gzip'],
    ['/a.js', 'script', 'identity', undefined],
    ['/a.svg', 'image', 'br', 'br'],
    ['/a.json', 'fetch', 'br', 'br'],
    ['/gzipped.js', 'script', 'gzip, br', 'br'],
  ])('%s as a %s, for Accept-Encoding: %s, keeps its content and is sent as %s', async (path, as, accepted, coding) => {
    const gzipped = { body: gzipSync(bigJs(), { level: 1 }), headers: { 'content-encoding': 'gzip' } };
    const site = await startOrigin({ '/a.js': bigJs(), '/a.svg': bigJs(), '/a.json': bigJs(), '/gzipped.js': gzipped });
    const { text, headers } = await wax.send(site.url + path, { as, headers: { 'accept-encoding': accepted } });
    expect([text, headers['content-encoding']]).toEqual([bigJs(), coding]);
  });

  test('that would not get smaller is not compressed', async () => {
    const site = await startOrigin({ '/a.txt': randomBytes(2000) });
    expect((await wax.send(`${site.url}/a.txt`, { as: 'fetch' })).headers['content-encoding']).toBeUndefined();
  });
});

describe('work is done once', () => {
  test('for any number of simultaneous page views and image requests', async () => {
    const held = createGate();
    const hold = (body) => () => held.opened.then(() => body);
    const site = await startOrigin({
      '/': html('<script src="a.js"></script>'),
      '/a.js': hold(bigJs()),
      '/a.jpg': hold(jpeg),
    });
    const cold = await startWax({ maxCollapsedWaitMs: 30_000 });
    const many = (request) => Promise.all(Array.from({ length: 20 }, request));
    const images = many(() => cold.send(`${site.url}/a.jpg`, { as: 'image' }));
    const pages = many(() => cold.visit(site.url));
    await expect.poll(() => site.requestsFor('/').length).toBe(20);
    held.open();

    expect(new Set((await pages).map(({ text }) => text)).size).toBe(1);
    expect((await images).map(({ headers }) => headers['content-type'])).toEqual(Array(20).fill('image/webp'));
    // The script is analyzed and minified, and the image is encoded.
    expect([site.requestsFor('/a.js').length, site.requestsFor('/a.jpg').length, cold.engine.codecs.jobsRun]).toEqual([
      1, 1, 3,
    ]);
  });

  test('and survives a restart', async () => {
    const [site, first] = [await startOrigin({ '/': html(links('a.css')), '/a.css': bigCss() }), await startWax()];
    const urls = await filesOf(first, site);
    await first.idle();
    await first.close();

    const second = await startWax({}, { home: first.home });
    expect(await filesOf(second, site)).toEqual(urls);
    expect([site.requestsFor('/a.css').length, second.engine.codecs.jobsRun]).toEqual([1, 0]);
  });
});

describe("Wax's own fetches", () => {
  const scriptFor = async (proxy, site, cookie) => {
    const headers = cookie ? { cookie } : {};
    return proxy.send((await filesOf(proxy, site, headers))[0], { as: 'script', headers });
  };
  const startAssumingLifetimes = () => startWax({ implicitCacheTtlMs: 300_000 });
  const pageWith = (script) => startOrigin({ '/': html('<script src="a.js"></script>'), '/a.js': script });

  test('work behind a login, for each visitor apart and off the disk', async () => {
    const site = await pageWith(({ headers }) =>
      headers.cookie ? bigJs(`who  = "${headers.cookie}"`) : { status: 401, body: '' },
    );
    const own = await startWax();
    const [first, second] = [await scriptFor(own, site, 'id=1'), await scriptFor(own, site, 'id=2')];
    expect([first.text, second.text].map((text) => text.split(';')[0])).toEqual(['who="id=1"', 'who="id=2"']);
    expect(first.headers['cache-control']).toMatch(/^private/);
    await own.idle();
    expect(readdirSync(own.home)).not.toContain('cache');
    expect((await own.send((await filesOf(own, site, { cookie: 'id=1' }))[0], { as: 'script' })).status).toBe(401);
  });

  test('do not give a visitor the anonymous file when the origin says nothing of caching', async () => {
    const site = await pageWith(({ headers }) => ({
      body: bigJs(`who = "${headers.cookie}"`),
      headers: { 'cache-control': undefined },
    }));
    const assuming = await startAssumingLifetimes();
    expect((await scriptFor(assuming, site)).text).toMatch(/^who="undefined"/);
    expect((await scriptFor(assuming, site, 'id=1')).text).toMatch(/^who="id=1"/);
  });

  test.each([
    { 'cache-control': 'no-store' },
    { vary: 'Cookie' },
    { 'set-cookie': 'a=1' },
    { 'cache-control': 'no-cache' },
  ])('leave a file with %j alone', async (headers) => {
    const site = await pageWith({ body: bigJs(), headers });
    expect(await filesOf(wax, site)).toEqual([`${site.url}/a.js`]);
  });

  test('do not share a file that the origin gave to one address alone', async () => {
    const site = await pageWith(({ headers }) =>
      headers['x-forwarded-for'] === '192.0.2.1'
        ? { body: 'secret = 1', headers: { 'cache-control': undefined } }
        : { status: 403, body: '' },
    );
    const wax = await startAssumingLifetimes();
    const from = (address) => ({ 'x-forwarded-for': address });
    expect((await wax.visit(site.url, from('192.0.2.1'))).text).toContain('secret');
    expect((await wax.visit(site.url, from('192.0.2.2'))).text).not.toContain('secret');
    expect((await wax.send(`${site.url}/a.js?wax-srv=x`, { as: 'script', headers: from('192.0.2.2') })).status).toBe(
      403,
    );
  });

  test('ask as the visitor for a file that is no-cache, even if it has a date', async () => {
    const headers = { 'cache-control': 'no-cache', 'last-modified': new Date(0).toUTCString() };
    const site = await pageWith((request) => ({ body: bigJs(`who = "${request.headers.cookie}"`), headers }));
    expect((await scriptFor(wax, site, 'id=1')).text).toMatch(/^who="id=1"/);
  });

  test('show an edit at a reload when the lifetime was only guessed', async () => {
    const wax = await startAssumingLifetimes();
    let version = 1;
    const site = await pageWith(() => ({
      body: `v = ${version}`,
      headers: { 'cache-control': undefined, etag: `"${version}"` },
    }));
    await wax.visit(site.url);
    version = 2;
    expect((await wax.visit(site.url)).text).toContain('v=1');
    expect((await wax.visit(site.url, { 'cache-control': 'max-age=0' })).text).toContain('v=2');
  });

  test('leave what a program makes alone, unless it says how long that holds', async () => {
    const made = (lifetime) => ({ body: jpeg, type: 'image/jpeg', headers: { 'cache-control': lifetime } });
    const page = html('', '<img src="captcha.php"><img src="thumb.php">');
    const site = await startOrigin({ '/': page, '/captcha.php': made(), '/thumb.php': made('max-age=60') });
    for (const path of ['/captcha.php', '/thumb.php']) await wax.send(site.url + path, { as: 'image' });
    expect((await filesOf(wax, site)).map((url) => url.includes('wax-srv'))).toEqual([false, true]);
  });

  test('check a file with no lifetime at each view, as on a development server', async () => {
    let version = 1;
    const site = await pageWith(() => ({
      body: bigJs(`v = ${version}`),
      headers: { 'cache-control': 'public, max-age=0', etag: `"${version}"` },
    }));
    expect(
      [(await scriptFor(wax, site)).text, (await scriptFor(wax, site)).text].map((text) => text.slice(0, 3)),
    ).toEqual(['v=1', 'v=1']);
    version = 2;
    expect((await scriptFor(wax, site)).text).toMatch(/^v=2/);
    expect(site.requestsFor('/a.js').map(({ headers }) => headers['if-none-match'])).toEqual([undefined, '"1"', '"1"']);
  });

  test("go to the page's own origin alone", async () => {
    const other = await startOrigin({ '/a.css': bigCss() });
    const site = await startOrigin({
      '/': html(links(`${other.url}/a.css`, 'moved.css', 'b.css')),
      '/moved.css': { status: 302, body: '', headers: { location: `${other.url}/a.css` } },
      '/b.css': `@import "${other.url}/a.css";`,
    });
    expect((await wax.visit(site.url)).text).toContain(`href="${other.url}/a.css"`);
    expect(other.requests).toEqual([]);
  });

  test('never keep a file that was cut off, and give up on one that stalls', async () => {
    const cut = await pageWith(
      (_, response) =>
        void response.writeHead(200, { 'content-type': 'text/javascript' }).write(bigJs(), () => response.destroy()),
    );
    expect(await filesOf(wax, cut)).toEqual([`${cut.url}/a.js`]);
    const [stalled, impatient] = [await pageWith(() => {}), await startWax({ fetchTimeoutMs: 100 })];
    expect(JSON.stringify(impatient.recordOf(await impatient.visit(stalled.url)))).toContain('fetchTimeoutMs');
  });
});

test('input that crashes a codec costs that file its optimization, and nothing more', async () => {
  const deep = `x = ${'[\n'.repeat(50_000)}${']\n'.repeat(50_000)}`;
  const site = await startOrigin({
    '/': html('<script src="deep.js"></script><script src="a.js"></script>'),
    '/deep.js': deep,
    '/a.js': bigJs('ok = 1'),
  });
  const [first, second] = await Promise.all((await filesOf(wax, site)).map((url) => wax.send(url, { as: 'script' })));
  expect([first.text === deep, second.text.startsWith('ok=1')]).toEqual([true, true]);
});

test('a codec process that is killed is replaced', async () => {
  const site = await startOrigin({ '/a.jpg': await photo(100, 100, 1), '/b.jpg': await photo(100, 100, 2) });
  const own = await startWax();
  await own.send(`${site.url}/a.jpg`, { as: 'image' });
  for (const id of own.engine.codecs.processIds) process.kill(id, 'SIGKILL');
  await expect.poll(() => own.engine.codecs.processIds).toEqual([]);
  expect((await own.send(`${site.url}/b.jpg`, { as: 'image' })).headers['content-type']).toBe('image/webp');
});
