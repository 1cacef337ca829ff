import { describe, expect, test } from 'vitest';
import { createPurgeLog, PurgeTracker } from '../../../../proxy/cache/stores/purges.ts';
import { MemoryStore } from '../../../../proxy/cache/stores/store.ts';
import { createGate } from '../../../support/cleanup.ts';
import { bigCss, bigJs, html, urlsIn } from '../../../support/content.ts';
import { startOrigin } from '../../../support/origin.ts';
import { runWax, startWax } from '../../../support/wax.ts';
import { startCountingOrigin } from '../counting-origin.ts';

const wax = await startWax({
  enableCachePurge: true,
  purgeKey: 'open sesame',
  stripQueryParams: [{ params: 'gclid' }],
});
const CACHEABLE = { 'cache-control': 'max-age=600', vary: 'Accept-Language' };
const KEY = { authorization: 'Bearer open sesame' };
const purge = (body) => wax.api('POST cache/purge', body);

/** Fills the cache, calls `act` to purge, and returns the names of the requests that had to be fetched again. */
async function purgedBy(act, proxy = wax) {
  const [site, other] = [await startCountingOrigin(proxy, CACHEABLE), await startCountingOrigin(proxy, CACHEABLE)];
  const requests = {
    url: () => site.fetchText({}, { path: '/a?gclid=1' }),
    variant: () => site.fetchText({ 'accept-language': 'de' }, { path: '/a' }),
    sibling: () => site.fetchText({}, { path: '/a?page=2' }),
    other: () => other.fetchText(),
  };
  const before = {};
  for (const [name, request] of Object.entries(requests)) before[name] = await request();
  await act(site);
  const purged = [];
  for (const [name, request] of Object.entries(requests)) if ((await request()) !== before[name]) purged.push(name);
  return purged;
}

const URL_ONLY = ['url', 'variant'];
const SITE = [...URL_ONLY, 'sibling'];

test.each([
  ['a URL, by the API', ({ url }) => purge({ scope: 'url', url: `${url}/a?gclid=2#top` }), URL_ONLY],
  ['a site, by the API', ({ port }) => purge({ scope: 'site', site: `127.0.0.1:${port}` }), SITE],
  ['everything, by the API', () => purge({ scope: 'all' }), [...SITE, 'other']],
  ['a URL, by PURGE', (site) => site.send(KEY, { method: 'PURGE', path: '/a' }), URL_ONLY],
  ['a site, by PURGE', (site) => site.send(KEY, { method: 'PURGE', path: '/*' }), SITE],
  ['nothing, by PURGE without the key', (site) => site.send({}, { method: 'PURGE', path: '/*' }), []],
  [
    'nothing, by PURGE from a page',
    (site) => site.send({ ...KEY, origin: site.url }, { method: 'PURGE', path: '/*' }),
    [],
  ],
  ['a site, from another process', ({ url }) => runWax(['purge', '--home', wax.home, '--site', url]), SITE],
  ['everything, from another process', () => runWax(['purge', '--home', wax.home]), [...SITE, 'other']],
])('purges %s', async (_, act, expected) => {
  expect(await purgedBy(act)).toEqual(expected);
});

test('a purge survives a restart, and so do the entries that it does not cover', async () => {
  const first = await startWax();
  const site = await startCountingOrigin({}, CACHEABLE);
  const both = async (proxy) => [(await proxy.send(`${site.url}/a`)).text, (await proxy.send(`${site.url}/b`)).text];
  await both(first);
  await first.idle();
  await first.close();
  const { stdout } = await runWax(['purge', '--home', first.home, '--json', `${site.url}/a`]);
  expect(JSON.parse(stdout)).toEqual({ purged: [{ scope: 'url', url: `${site.url}/a` }] });

  const second = await startWax({}, { home: first.home });
  expect(await both(second)).toEqual(['3', '2']);
  expect((await second.send(`${site.url}/b`, { method: 'PURGE' })).text, 'PURGE is off by default').toBe('4');
});

test('a response that was being fetched during a purge is not stored', async () => {
  const [site, held] = [await startCountingOrigin(wax, CACHEABLE), createGate()];
  site.held = held.opened;
  const early = site.fetchText();
  await expect.poll(() => site.requests.length).toBe(1);
  await purge({ scope: 'site', site: site.url });
  held.open();
  expect([await early, await site.fetchText()]).toEqual(['1', '2']);
});

test('a purge covers pages, optimized resources, cached failures and data about a URL', async () => {
  const files = {
    '/': html('<script src="a.js"></script><link rel="stylesheet" href="late.css">'),
    '/a.js': bigJs('v = 1'),
  };
  const site = await startOrigin(files);
  const resourceUrlsOf = async () => urlsIn((await wax.visit(site.url)).text, site.url);
  const urlStore = () => wax.engine.stores.forUrl(new URL(site.url)).shared;
  const [old] = await resourceUrlsOf();
  await urlStore().set('note', { meta: 1, body: Buffer.alloc(0) });

  Object.assign(files, { '/a.js': bigJs('v = 2'), '/late.css': bigCss() });
  await purge({ scope: 'site', site: site.url });
  expect((await wax.send(old, { as: 'script' })).text).toMatch(/^v=2/);
  expect(await resourceUrlsOf()).toEqual([expect.not.stringContaining(old), expect.stringContaining('wax-srv')]);
  expect(await urlStore().get('note')).toBeUndefined();
});

test.each([
  [{ scope: 'url', url: '/a' }, 'is not an http:// or https:// URL'],
  [{ scope: 'url', url: 'https://shop.test/images/*' }, 'no wildcard'],
  [{ scope: 'site', site: 'two words' }, 'is not a host'],
  [{ scope: 'all', url: 'https://shop.test/' }, 'url'],
])('the API refuses to purge %j', async (body, message) => {
  expect(await purge(body)).toMatchObject({ status: 400, json: { error: expect.stringContaining(message) } });
});

test('the statistics count what happened, and a full purge empties the stores', async () => {
  const freshWax = await startWax();
  const site = await startCountingOrigin(freshWax, CACHEABLE);
  for (let time = 0; time < 3; time++) await site.fetchText();
  await freshWax.idle();
  const { json } = await freshWax.api('GET cache');
  expect([json.hits, json.misses, json.inserts, json.disk.bytes > 0, json.memory.bytes > 0]).toEqual([
    2,
    1,
    1,
    true,
    true,
  ]);
  await freshWax.api('POST cache/purge', { scope: 'all' });
  expect((await freshWax.api('GET cache')).json).toMatchObject({ purges: 1, memory: { bytes: 0 }, disk: { bytes: 0 } });
});

describe('the purge log', () => {
  const urlOf = (name) => new URL(`https://shop.test/${name}`);

  test('loses no purge when two processes write to it concurrently', async () => {
    const store = new MemoryStore(1e6);
    const [one, two, third] = [1, 2, 3].map(() => new PurgeTracker([createPurgeLog(store)], []));
    await Promise.all([
      one.add({ scope: 'url', url: urlOf('a').href }),
      two.add({ scope: 'url', url: urlOf('b').href }),
    ]);
    for (const process of [one, two]) await process.sync();
    expect((await Promise.all(['a', 'b', 'c'].map((name) => third.epochOf(urlOf(name))))).map(Boolean)).toEqual([
      true,
      true,
      false,
    ]);
  });

  test('stays bounded, and still covers the earliest purges', async () => {
    const store = new MemoryStore(1e6);
    const meta = Array.from({ length: 4000 }, (_, index) => [urlOf(index).href, index + 1]);
    await store.set('purges1', { meta, body: Buffer.alloc(0) });
    const purges = new PurgeTracker([createPurgeLog(store)], []);
    await purges.add({ scope: 'site', site: 'other.test' });
    expect([(await store.get('purges1')).meta.length, (await purges.epochOf(urlOf(0))) > 0]).toEqual([2000, true]);
  });
});
