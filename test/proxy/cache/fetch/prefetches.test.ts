import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { HeaderList } from '../../../../proxy/base/http/headers.ts';
import { launchChromium } from '../../../support/chromium.ts';
import { createGate } from '../../../support/cleanup.ts';
import { html } from '../../../support/content.ts';
import { startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';

const wax = await startWax();
const alice = { cookie: 'id=alice; theme=dark' };
const NO_STORE = { 'cache-control': 'no-store' };

/** `/a.js` says which request it answers, and for whom. */
async function startSite(headers, { status, before, encode = (text) => text, files } = {}) {
  let count = 0;
  const site = await startOrigin({
    '/': html('<script src="a.js"></script>'),
    async '/a.js'(request) {
      const body = encode(`say("${++count} for ${request.headers['x-user'] ?? request.headers.cookie}")`);
      await before;
      return { status, body, headers };
    },
    ...files,
  });
  const script = (proxy, visitor) => proxy.send(`${site.url}/a.js`, { as: 'script', headers: visitor });
  return { ...site, script, count: () => count };
}

describe('a response that Wax fetched ahead and cannot use', () => {
  test.each([
    [NO_STORE, 200],
    [{ 'cache-control': 'private, max-age=600' }, 200],
    [{ 'cache-control': undefined }, 200],
    [{ 'cache-control': undefined, location: '/b.js' }, 302],
    [{ 'cache-control': undefined }, 403],
    [{ 'cache-control': undefined }, 500],
  ])("goes to the browser's own request, once: %j, %i", async (headers, status) => {
    const site = await startSite({ ...headers, 'set-cookie': 'seen=1' }, { status });
    await wax.visit(site.url, alice);
    const first = await site.script(wax, { cookie: 'theme=dark; id=alice' });
    expect([first.status, first.text, first.headers['set-cookie'], site.count()]).toEqual([
      status,
      `say("1 for ${alice.cookie}")`,
      ['seen=1'],
      1,
    ]);
    expect((await site.script(wax, alice)).text).toContain('2 for');
  });

  test.each([
    [alice, { cookie: 'id=bob; theme=dark' }],
    [alice, {}],
    [{}, alice],
    [{ 'x-user': 'alice' }, { 'x-user': 'bob' }],
    [{}, { 'user-agent': 'Mozilla/5.0 Firefox/140.0' }],
    [alice, { ...alice, 'x-wax': 'off' }],
    [alice, { ...alice, origin: 'https://other.test' }],
  ])('is kept for %j, and not given to %j', async (visitor, other) => {
    const site = await startSite(NO_STORE);
    await wax.visit(site.url, visitor);
    expect((await site.script(wax, other)).text).toContain('2 for');
    expect((await site.script(wax, visitor)).text).toContain('1 for');
  });

  test("was asked for with the headers of the browser's own request", async () => {
    const site = await startSite({ ...NO_STORE, vary: 'Sec-Fetch-Dest, Accept' });
    await wax.visit(site.url, { 'x-tenant': 'one', 'x-original-url': '/' });
    const { headers } = site.requestsFor('/a.js')[0];
    expect(headers).toMatchObject({ 'sec-fetch-dest': 'script', referer: `${site.url}/`, 'x-tenant': 'one' });
    expect(headers['x-original-url']).toBeUndefined();
    expect((await site.script(wax, { 'x-tenant': 'one' })).text).toContain('1 for');
  });

  test('is not given to another address', async () => {
    const behindBalancer = await startWax({ trustedForwarders: ['127.0.0.1'] });
    const site = await startSite(NO_STORE);
    await behindBalancer.visit(site.url, { 'x-forwarded-for': '192.0.2.1' });
    expect((await site.script(behindBalancer, { 'x-forwarded-for': '192.0.2.2' })).text).toContain('2 for');
  });

  test('is not given away if a configured header was sent for it', async () => {
    const privileged = await startWax({ customFetchHeader: [{ name: 'X-User', value: 'admin' }] });
    const site = await startSite(NO_STORE);
    await privileged.visit(site.url);
    expect((await site.script(privileged)).text).toBe('say("2 for undefined")');
  });

  test('is decoded for a browser that does not accept its coding', async () => {
    const site = await startSite({ ...NO_STORE, 'content-encoding': 'gzip' }, { encode: gzipSync });
    await wax.visit(site.url);
    const { wire } = await site.script(wax, { 'accept-encoding': 'identity' });
    expect(String(wire)).toBe('say("1 for undefined")');
  });

  test('arrives whole when it is large', async () => {
    const site = await startSite(NO_STORE, { encode: (text) => text.padEnd(3_000_000) });
    await wax.visit(site.url);
    expect([(await site.script(wax)).text.length, site.count()]).toEqual([3_000_000, 1]);
  });

  test('is not fetched ahead for the next view', async () => {
    const site = await startSite(NO_STORE);
    for (const view of [1, 2]) {
      await wax.visit(site.url, alice);
      expect([(await site.script(wax, alice)).text.includes(`${view} for`), site.count()]).toEqual([true, view]);
    }
  });
});

/** A Wax that does not wait for its fetches, and calls `onScript` when it has taken the browser's request. */
function startImpatientWax(onScript, settings) {
  const wrapServe = (serve) => (request) => {
    if (request.target === '/a.js') setTimeout(onScript, 20);
    return serve(request);
  };
  return startWax({ rewriteDeadlineMs: 0, ...settings }, { wrapServe });
}

test("a browser's request joins Wax's fetch in progress", async () => {
  const gate = createGate();
  const site = await startSite(NO_STORE, { before: gate.opened });
  const impatient = await startImpatientWax(gate.open);
  await impatient.visit(site.url, alice);
  await expect.poll(site.count).toBe(1);
  expect([(await site.script(impatient, alice)).text, site.count()]).toEqual([`say("1 for ${alice.cookie}")`, 1]);
});

test("a browser's request does not wait for Wax's queued fetch, which is then not sent", async () => {
  const gate = createGate();
  const files = {
    '/': html('<script src="slow.js"></script>'),
    '/next': html('<script src="a.js"></script>'),
    '/slow.js': () => gate.opened.then(() => ''),
  };
  const site = await startSite(NO_STORE, { files });
  const impatient = await startWax({ rewriteDeadlineMs: 0, maxFetchesPerOrigin: 1 });
  await impatient.visit(site.url);
  await expect.poll(() => site.requestsFor('/slow.js').length).toBe(1);
  await impatient.visit(`${site.url}/next`);
  await site.script(impatient);
  gate.open();
  await impatient.idle();
  expect(site.count()).toBe(1);
});

test('a file that Wax has just revalidated for a page is not revalidated again for that view', async () => {
  const site = await startSite({ 'cache-control': 'no-cache', etag: '"a"' });
  await wax.visit(site.url);
  await site.script(wax, { referer: `${site.url}/` });
  expect(site.count()).toBe(1);
  await wax.visit(site.url);
  await site.script(wax, { referer: `${site.url}/other` });
  expect(site.count()).toBe(3);
});

describe('a file that was fetched with credentials', () => {
  const get = (site, cookie) => {
    const headers = HeaderList.of({ cookie });
    return wax.engine.sources.get(new URL('a.js', site.url), {
      site: { origin: site.url, upstream: site.url },
      headers,
    });
  };

  test('is shared once a request without them gives the same bytes', async () => {
    const site = await startOrigin({ '/a.js': 'same' });
    expect([(await get(site, 'id=1')).isPrivate, (await get(site, 'id=2')).isPrivate]).toEqual([false, false]);
    expect(site.requests.map(({ headers }) => headers.cookie)).toEqual(['id=1', undefined]);
  });

  test.each(['public, max-age=600', 'public, max-age=0'])(
    "stays the visitor's own if it differs: %s",
    async (value) => {
      const site = await startOrigin({
        '/a.js': ({ headers: { cookie = 'guest' } }) => ({
          body: cookie,
          headers: { 'cache-control': value, etag: '"a"' },
        }),
      });
      const files = [await get(site, 'id=1'), await get(site, 'id=2'), await get(site, 'id=1')];
      expect(files.map(({ body, isPrivate }) => `${body} ${isPrivate}`)).toEqual([
        'id=1 true',
        'id=2 true',
        'id=1 true',
      ]);
    },
  );
});

test('Chromium runs a single-use script and stylesheet that Wax fetched ahead, and gets their cookies', async () => {
  const once = (body, cookie) => {
    let isSpent = false;
    return () => {
      const status = isSpent ? 410 : 200;
      isSpent = true;
      return { status, body, headers: { ...NO_STORE, 'set-cookie': cookie } };
    };
  };
  const site = await startOrigin({
    '/': {
      body: html('<link rel="stylesheet" href="a.css"><script src="a.js"></script>'),
      headers: { 'set-cookie': 'id=1' },
    },
    '/a.css': once('body { top: 7px }', 'sheet=1'),
    '/a.js': once('window.ran = true', 'script=1'),
  });
  const tab = await (await launchChromium(wax)).newPage();
  await tab.goto(site.url);
  const seen = await tab.evaluate(
    '[window.ran, getComputedStyle(document.body).top, document.cookie.split("; ").sort()]',
  );
  expect(seen).toEqual([true, '7px', ['id=1', 'script=1', 'sheet=1']]);
});
