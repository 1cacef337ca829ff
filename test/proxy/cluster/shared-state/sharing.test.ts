import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { HeaderList } from '../../../../proxy/base/http/headers.ts';
import { createGate, createTempFolder } from '../../../support/cleanup.ts';
import { bigCss, bigJs, html, urlsIn } from '../../../support/content.ts';
import { startRedis, startRedisCluster } from '../../../support/redis.ts';
import { startWax } from '../../../support/wax.ts';
import { clusterSettings, fetchBundleUrl, redisUsage, runWaxWithSettings, startSite } from './nodes.ts';

const [single, [member]] = await Promise.all([startRedis(), startRedisCluster()]);
const startPair = (settings) => Promise.all([startWax(settings), startWax(settings)]);
const textOf = async (wax, url) => (await wax.send(url, { as: 'fetch' })).text;

describe.each([
  ['one server', single],
  ['a Cluster', member],
])('two nodes on %s', async (_, redis) => {
  const settings = clusterSettings(redis.address, {
    split: 1,
    rumTracking: true,
    instantPages: [{ pathname: '/shop' }],
    dynamicBlocks: ['#who'],
    instantPageHeadStartMs: 0,
  });
  const [one, two] = await startPair(settings);
  const ON = { 'x-wax': 'on' };
  const dataFrom = async (wax, site) => (await wax.send(`${site.url}/data`, { as: 'fetch', headers: ON })).text;
  const counting = () => {
    let count = 0;
    return { '/data': () => ({ body: String(++count), type: 'text/plain' }) };
  };

  test('one serves the bundle that the other wrote, with no fetch and no rewrite', async () => {
    const site = await startSite();
    const bundle = await fetchBundleUrl(one, site);
    await one.idle();
    const [requests, jobs] = [site.requests.length, two.engine.codecs.jobsRun];
    const { status, text } = await two.send(bundle, { as: 'style', headers: ON });
    expect([status, /\.a\{.*\.b\{/s.test(text)]).toEqual([200, true]);
    expect([site.requests.length, two.engine.codecs.jobsRun]).toEqual([requests, jobs]);
    expect(existsSync(join(one.home, 'cache', 'v1'))).toBe(false);
  });

  test('one waits for the fetch that the other is making', async () => {
    const held = createGate();
    const site = await startSite({ '/data': () => held.opened.then(() => ({ body: 'late', type: 'text/plain' })) });
    const { locksAwaited } = await redisUsage(two);
    const first = dataFrom(one, site);
    await expect.poll(() => site.requests.length).toBe(1);
    const second = dataFrom(two, site);
    await expect.poll(async () => (await redisUsage(two)).locksAwaited).toBe(locksAwaited + 1);
    held.open();
    expect([await first, await second, site.requests.length]).toEqual(['late', 'late', 1]);
  });

  test('a rewrite that both need runs once', async () => {
    const jobs = () => one.engine.codecs.jobsRun + two.engine.codecs.jobsRun;
    const before = jobs();
    const [a, b] = await Promise.all([one, two].map(({ engine }) => engine.codecs.shared.minifyJs(bigJs('both()'))));
    expect([a, jobs()]).toEqual([b, before + 1]);
  });

  test.each([
    ['a purge of the URL', (site) => one.api('POST cache/purge', { scope: 'url', url: `${site.url}/data` })],
    ['"wax purge" on a third machine', () => runWaxWithSettings(settings, 'purge')],
  ])("%s invalidates the other node's memory cache", async (_, purge) => {
    const site = await startSite(counting());
    expect([await dataFrom(two, site), await dataFrom(two, site)]).toEqual(['1', '1']);
    await purge(site);
    await expect.poll(() => dataFrom(two, site)).toBe('2');
    await two.idle();
    expect(await dataFrom(one, site)).toBe('2');
  });

  test('a POST to one node invalidates the URL on the other', async () => {
    const site = await startSite(counting());
    await dataFrom(two, site);
    await two.idle();
    await one.send(`${site.url}/data`, { method: 'POST', headers: ON });
    await expect.poll(() => dataFrom(two, site)).toBe('3');
  });

  test('page properties from a beacon are shared between nodes, and newer ones replace those in memory', async () => {
    const pageProperties = one.engine.properties.forPage(new URL('https://127.0.0.1/page'), {
      headers: new HeaderList(),
    });
    for (const shape of ['old', 'new']) {
      await two.engine.properties
        .forToken(pageProperties.token)
        .addBeacon({ shape, window: { width: 800, height: 600 }, images: {} });
      await expect.poll(async () => (await pageProperties.readLayout()).beacons[0]?.shape).toBe(shape);
    }
  });

  test('a view served by one node can be reported to either, and is counted once everywhere', async () => {
    const site = await startSite();
    const view = /data-view="([^"]+)"/.exec((await one.visit(site.url)).text)[1];
    for (const [wax, lcp] of [
      [one, 100],
      [two, 250],
    ]) {
      await wax.send(`${site.url}/wax.axd/beacon?view=${view}&lcp=${lcp}`, { method: 'POST', as: 'fetch' });
      await wax.idle();
    }
    const printed = JSON.parse((await runWaxWithSettings(settings, 'results', '--json')).stdout);
    expect(printed.tests[0].groups[0].metrics.lcp).toMatchObject({ count: 1, median: 250 });
    for (const wax of [one, two]) expect((await wax.api('GET results')).json).toEqual(printed);
  });

  test("an instant page from one node fetches the visitor's block from the other, once", async () => {
    let held;
    const page = async ({ headers: { cookie = '' } }) => {
      const user = /user=(\w+)/.exec(cookie)?.[1];
      if (user) await held.opened;
      return { body: html('', `<p id="who">${user ?? 'nobody'}</p>`), headers: { 'set-cookie': `seen=${user}` } };
    };
    const url = `${(await startSite({ '/shop': page })).url}/shop`;
    await two.visit(url, ON);
    await two.idle();
    held = createGate();
    const recorded = await redis.watch();
    const copy = await one.visit(url, { ...ON, cookie: 'user=buyer7' });
    const script = urlsIn(copy.text, url).find((src) => src.includes('blocks'));
    const collecting = two.send(script, { as: 'script', headers: ON });
    held.open();
    const blocks = await collecting;
    expect([blocks.text.includes('buyer7'), blocks.headers['set-cookie']]).toEqual([true, ['seen=buyer7']]);
    for (const wax of [one, two]) expect((await wax.send(script, { headers: ON })).text).not.toContain('buyer7');
    expect(recorded().join()).not.toContain('buyer7');
  });
});

test("a visitor's private resources are not stored in Redis", async () => {
  const settings = clusterSettings(single.address);
  const own = ({ headers }) =>
    headers.cookie
      ? { body: bigCss('.of-one-visitor{top:0}'), headers: { 'cache-control': 'private, max-age=60' } }
      : { status: 403, body: '' };
  const wax = await startWax(settings);
  await wax.visit((await startSite({ '/a.css': own })).url, { cookie: 'id=1' });
  await wax.idle();
  const stored = (await single.call('MGET', await single.call('KEYS', `${settings.redisKeyPrefix}:1:entry:*`))).join();
  expect([stored.includes('.rule-1'), stored.includes('of-one-visitor')]).toEqual([true, false]);
});

test('one node leaves a resource unchanged when a page on the other has an integrity value for it', async () => {
  const [one, two] = await startPair(clusterSettings(single.address, { level: 'bandwidth' }));
  const site = await startSite({ '/': html('<script src="app.js" integrity="sha256-x"></script>') });
  await one.visit(site.url);
  await one.idle();
  expect((await two.send(`${site.url}/app.js`, { as: 'script' })).text).toBe(bigJs());
});

test('a replicated node keeps the entries and purges from Redis on its disk', async () => {
  const redis = await startRedis();
  const settings = clusterSettings(redis.address, { cacheMode: 'replicated' });
  const [one, two] = await startPair(settings);
  const site = await startSite();
  const [kept, purged] = ['/a.css', '/b.css'].map((path) => site.url + path);
  for (const wax of [one, two]) {
    for (const url of [kept, purged]) await textOf(wax, url);
    await wax.idle();
  }
  await runWaxWithSettings(settings, 'purge', purged);
  await expect.poll(() => existsSync(join(two.home, 'cache', 'purges', 'v1'))).toBe(true);
  // The node may have received the other node's invalidation only after reading the entry, and evicted its own copy.
  await textOf(two, kept);
  await two.idle();
  await two.close();
  await redis.kill();

  const again = await startWax(settings, { home: two.home });
  for (const url of [kept, purged]) await textOf(again, url);
  expect([site.requestsFor('/a.css').length, site.requestsFor('/b.css').length]).toEqual([1, 2]);
});

test("nodes that share a folder and a key serve each other's bundles without Redis", async () => {
  const [one, two] = await startPair({
    cacheMode: 'shared',
    cachePath: createTempFolder(),
    signingKey: 'k'.repeat(16),
  });
  const site = await startSite();
  const bundle = await fetchBundleUrl(one, site);
  await one.idle();
  expect([(await two.send(bundle, { as: 'style' })).status, site.requestsFor('/a.css').length]).toEqual([200, 1]);
});

test('the Redis client is loaded only if Redis is configured', async () => {
  const script = `
    import { createRequire } from 'node:module';
    import { parseSettings } from './dist/proxy/config/load.js';
    import { launchProxy } from './dist/proxy/start.js';
    for (const given of [{}, { redisServer: '${single.address}' }]) {
      await (await launchProxy({ home: process.argv[1], port: 0, settings: parseSettings(given) })).close();
      console.log(Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes('ioredis')));
    }`;
  const { stdout } = await promisify(execFile)(process.execPath, [
    '--input-type=module',
    '-e',
    script,
    createTempFolder(),
  ]);
  expect(stdout).toBe('false\ntrue\n');
});
