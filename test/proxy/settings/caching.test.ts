import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { createGate } from '../../support/cleanup.ts';
import { html, links, picture, urlsIn } from '../../support/content.ts';
import { withImagesSeen } from '../../support/filters.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';
import { startCountingOrigin, startWaxWithFakeClock } from '../cache/counting-origin.ts';

const INLINE = { filters: ['inline_css'] };

function cacheFilesOf({ home }) {
  const paths = readdirSync(join(home, 'cache'), { recursive: true }).map((name) => join(home, 'cache', name));
  return paths.filter((path) => statSync(path).isFile());
}

/** Has Wax cache fonts that it has not seen before. */
async function fetchFonts(wax, count, bytes) {
  const site = await startOrigin((_request, response) => {
    response.writeHead(200, { 'content-type': 'font/woff2', 'cache-control': 'max-age=600' }).end(randomBytes(bytes));
  });
  for (let index = 0; index < count; index++) {
    await wax.send(`${site.url}/${index}.woff2`);
    await wax.idle();
  }
}

test('implicitCacheTtlMs is the lifetime of a stylesheet that states none', async () => {
  const wax = await startWaxWithFakeClock({ ...INLINE, implicitCacheTtlMs: 20_000 });
  const site = await startOrigin({
    '/': html(links('a.css')),
    '/a.css': () => ({ body: 'p{top:0}', headers: { 'cache-control': undefined, date: wax.date() } }),
  });
  const fetchesAfter = async (seconds) => {
    wax.advanceClock(seconds);
    await wax.visit(site.url);
    await wax.idle();
    return site.requestsFor('/a.css').length;
  };
  expect([await fetchesAfter(0), await fetchesAfter(10), await fetchesAfter(11)]).toEqual([1, 1, 2]);
});

test.each([
  [true, 200],
  [false, 502],
])('with serveStaleIfFetchError %s, an expired stylesheet of a dead origin gets %i', async (isOn, status) => {
  const wax = await startWaxWithFakeClock({ level: 'passthrough', serveStaleIfFetchError: isOn });
  const site = await startCountingOrigin(wax, { 'content-type': 'text/css', 'cache-control': 'max-age=10' });
  await site.send({}, { as: 'style' });
  wax.advanceClock(20);
  site.status = 'down';
  expect((await site.send({}, { as: 'style' })).status).toBe(status);
});

test.each([
  ['serverError', { status: 500 }],
  ['uncacheable', { headers: { 'cache-control': 'no-store' } }],
])('failureCacheTtlMs.%s is how long Wax does not fetch such a resource again', async (kind, response) => {
  const wax = await startWaxWithFakeClock({ ...INLINE, failureCacheTtlMs: { [kind]: 60_000 } });
  const site = await startOrigin({ '/': html(links('a.css')), '/a.css': { body: 'p{top:0}', ...response } });
  const fetchesAfter = async (seconds) => {
    wax.advanceClock(seconds);
    await wax.visit(site.url);
    return site.requestsFor('/a.css').length;
  };
  expect([await fetchesAfter(0), await fetchesAfter(59), await fetchesAfter(2)]).toEqual([1, 1, 2]);
});

test('the disk cache stays within maxDiskCacheBytes', async () => {
  const wax = await startWax({ level: 'passthrough', maxDiskCacheBytes: 1_100_000 });
  await fetchFonts(wax, 8, 300_000);
  const bytes = cacheFilesOf(wax).reduce((sum, path) => sum + statSync(path).size, 0);
  expect(bytes).toBeGreaterThan(300_000);
  expect(bytes).toBeLessThanOrEqual(1_100_000);
});

test.each([
  [7200, false],
  [1800, true],
])('with pageSpriteCacheMaxAge %i, a sprite that is an hour old is rebuilt: %s', async (seconds, isRebuilt) => {
  const rule = (name) => `.${name}{width:16px;height:16px;background:url(${name}.png) no-repeat}`;
  const site = await startOrigin({
    '/': html(links('a.css')),
    '/a.css': rule('a') + rule('b'),
    '/a.png': await picture(16, 16).png().toBuffer(),
    '/b.png': await picture(16, 16, 40).png().toBuffer(),
  });
  const settings = { filters: ['sprite_images'], pageSpriteCacheMaxAge: seconds };
  const first = await startWax(settings);
  withImagesSeen(first, site);
  const [sheet] = urlsIn((await first.visit(site.url)).text, site.url);
  const sprite = new URL(/url\("([^"]+)"\)/.exec((await first.send(sheet, { as: 'style' })).text)[1], sheet).href;
  await first.send(sprite, { as: 'image' });
  await first.idle();
  const anHourAgo = new Date(Date.now() - 3_600_000);
  for (const path of cacheFilesOf(first)) utimesSync(path, anHourAgo, anHourAgo);

  const second = await startWax(settings, { home: first.home });
  expect((await second.send(sprite, { as: 'image' })).status).toBe(200);
  expect(second.engine.codecs.jobsRun > 0).toBe(isRebuilt);
});

test('no more than maxFetchesPerOrigin of its own fetches are in progress', async () => {
  const names = ['a', 'b', 'c', 'd', 'e'].map((name) => `/${name}.css`);
  const gate = createGate();
  const sheet = () => gate.opened.then(() => 'p{top:0}');
  const site = await startOrigin({ '/': html(links(...names)), ...Object.fromEntries(names.map((n) => [n, sheet])) });
  const fetches = () => site.requests.filter(({ path }) => path.endsWith('.css')).length;
  const wax = await startWax({ ...INLINE, maxFetchesPerOrigin: 2, rewriteDeadlineMs: 0 });
  await wax.visit(site.url);
  await expect.poll(fetches).toBe(2);
  // A round trip gives any further fetch the time to arrive.
  await wax.send(`${site.url}/other`);
  expect(fetches()).toBe(2);
  gate.open();
  await expect.poll(fetches).toBe(5);
});

test('maxFetchesPerUrlPerSecond spaces out the fetches of one URL', async () => {
  const times = [];
  const sheet = () => {
    times.push(performance.now());
    return { body: '', status: 404, headers: { 'cache-control': 'no-store' } };
  };
  const site = await startOrigin({ '/': html(links('a.css')), '/a.css': sheet });
  const wax = await startWax({ ...INLINE, maxFetchesPerUrlPerSecond: 1, failureCacheTtlMs: { clientError: 0 } });
  await wax.visit(site.url);
  await wax.visit(site.url);
  expect(times[1] - times[0]).toBeGreaterThan(990);
});

test('the memory cache stays within maxMemoryCacheBytes', async () => {
  const wax = await startWax({ level: 'passthrough', maxMemoryCacheBytes: 2_000_000 });
  await fetchFonts(wax, 30, 100_000);
  const { memory } = (await wax.api('GET cache')).json;
  expect(memory.bytes).toBeGreaterThan(100_000);
  expect(memory.bytes).toBeLessThanOrEqual(2_000_000);
});

test('a write after diskCacheCleanupInterval deletes what a crashed process left behind', async () => {
  const wax = await startWax({ level: 'passthrough', diskCacheCleanupInterval: 1 });
  await fetchFonts(wax, 1, 10);
  const leftover = `${cacheFilesOf(wax)[0]}.tmp`;
  writeFileSync(leftover, '');
  utimesSync(leftover, 0, 0);
  const remainsAfterWrite = () => fetchFonts(wax, 1, 10).then(() => existsSync(leftover));
  // The default interval is longer than this timeout.
  await expect.poll(remainsAfterWrite, { interval: 250, timeout: 30_000 }).toBe(false);
});

test('a copy that is older than instantPageMaxAgeMs is not served', async () => {
  const wax = await startWaxWithFakeClock({
    instantPages: [{ pathname: '/' }],
    dynamicBlocks: ['p'],
    instantPageHeadStartMs: 0,
    instantPageMaxAgeMs: 20_000,
  });
  // The visitor's own page is slow, so that the copy wins whenever there is one.
  const site = await startOrigin({ '/': ({ headers }) => sleep(headers.cookie ? 300 : 0, html('', '<p>a</p>')) });
  const isCopyAfter = async (seconds) => {
    wax.advanceClock(seconds);
    const { headers } = await wax.visit(site.url, { cookie: 'id=1' });
    await wax.idle();
    return headers['cache-status'] === 'Wax; hit; detail=instant';
  };
  expect([await isCopyAfter(0), await isCopyAfter(1), await isCopyAfter(21)]).toEqual([false, true, false]);
});

test.each([
  [undefined, 2],
  ['shops', 1],
])('with cacheFragment %s, two sites fetch a stylesheet of a third %i times', async (cacheFragment, count) => {
  const cdn = await startOrigin({ '/a.css': { body: 'p{top:0}', headers: { 'access-control-allow-origin': '*' } } });
  const wax = await startWax({ filters: ['extend_cache_css'], domain: [cdn.url], cacheFragment });
  for (let index = 0; index < 2; index++)
    await wax.visit((await startOrigin({ '/': html(links(`${cdn.url}/a.css`)) })).url);
  expect(cdn.requests).toHaveLength(count);
});
