import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { HeaderList } from '../../../../proxy/base/http/headers.ts';
import { FetchRateLimiter } from '../../../../proxy/cache/fetch/rate-limiter.ts';
import { parseSettings } from '../../../../proxy/config/load.ts';
import { bigCss, bigJs, html, links, urlsIn } from '../../../support/content.ts';
import { startOrigin } from '../../../support/origin.ts';
import { startWaxWithFakeClock } from '../counting-origin.ts';

const wax = await startWaxWithFakeClock();
const page = html('<script src="a.js"></script>');
const resourceUrlsOf = async (site, proxy = wax) => urlsIn((await proxy.visit(site.url)).text, site.url);
const withDateHeader = (body, headers) => () => ({ body, headers: { date: wax.date(), ...headers } });
const visitorOf = ({ url }, others) => ({ site: { origin: url, upstream: url }, headers: new HeaderList(), ...others });

test.each(['page', 'file'])(
  'a resource is fetched once for both Wax and the browser, when the %s is requested first',
  async (first) => {
    const zipped = withDateHeader(gzipSync(bigJs()), { 'content-encoding': 'gzip', vary: 'Accept-Encoding' });
    const site = await startOrigin({ '/': page, '/a.js': zipped });
    const file = async (as) => expect((await wax.send(`${site.url}/a.js`, { as })).text).toBe(bigJs());
    if (first === 'file') await file('script');
    expect(await resourceUrlsOf(site)).toEqual([expect.stringContaining('wax-srv')]);
    await file('fetch');
    expect(site.requestsFor('/a.js').length).toBe(1);
  },
);

test('after resourceRecheckInterval the next page still links the old bundle, and later pages the new one', async () => {
  const files = {
    '/': html(links('a.css', 'b.css')),
    '/a.css': withDateHeader(bigCss()),
    '/b.css': withDateHeader(bigCss('p { top: 0 }'), { etag: '"b"' }),
  };
  const site = await startOrigin(files);
  const before = await resourceUrlsOf(site);
  files['/a.css'] = withDateHeader(bigCss('p { left: 1px }'));
  wax.advanceClock(59);
  await resourceUrlsOf(site);
  await wax.idle();
  wax.advanceClock(1);
  expect([before.length, await resourceUrlsOf(site)]).toEqual([1, before]);
  await wax.idle();

  const [after] = await resourceUrlsOf(site);
  expect([after === before[0], (await wax.send(after, { as: 'style' })).text.includes('left:1px')]).toEqual([
    false,
    true,
  ]);
  expect(site.requestsFor('/b.css').map(({ headers }) => headers['if-none-match'])).toEqual([undefined, '"b"']);
});

test('a bundle is stored on disk with its maximum age', async () => {
  const configuredWax = await startWaxWithFakeClock({ resourceSetCacheMaxAge: 77 });
  const site = await startOrigin({ '/': html(links('a.css', 'b.css')), '/a.css': bigCss(), '/b.css': bigCss('p {}') });
  await configuredWax.send((await resourceUrlsOf(site, configuredWax))[0], { as: 'style' });
  await configuredWax.idle();
  expect(readdirSync(join(configuredWax.home, 'cache'), { recursive: true })).toContainEqual(
    expect.stringMatching(/\.77000$/),
  );
});

test.each([
  [{ status: 404 }, 300],
  [{ status: 500 }, 10],
  [{ headers: { 'cache-control': 'no-store' } }, 300],
])('a resource that returned %j is not fetched again for %i s', async (response, seconds) => {
  const site = await startOrigin({
    '/': page,
    '/a.js': { body: '', headers: { 'cache-control': undefined }, ...response },
  });
  const counts = [];
  for (const step of [0, seconds - 1, 1]) {
    wax.advanceClock(step);
    await resourceUrlsOf(site);
    counts.push(site.requestsFor('/a.js').length);
  }
  expect(counts).toEqual([1, 1, 2]);
});

test.each([
  [429, { 'retry-after': '30' }, 30],
  [503, {}, 1],
])("a %i with %j pauses Wax's own fetches for %i s, and not the browser's", async (status, headers, seconds) => {
  const site = await startOrigin({
    '/busy.js': { status, body: '', headers: { 'cache-control': undefined, ...headers } },
    '/a.js': 'a',
    '/b.js': 'b',
  });
  const get = (name) => wax.engine.sources.get(new URL(name, site.url), visitorOf(site));
  await expect(get('busy.js')).rejects.toThrow(`answered ${status}`);
  await expect(get('a.js')).rejects.toThrow(`fetches nothing from it for ${seconds} s`);
  expect((await wax.send(`${site.url}/b.js`, { as: 'script' })).text).toBe('b');
  wax.advanceClock(seconds);
  expect(String((await get('a.js')).body)).toBe('a');
});

test('sites share a cross-origin resource only if they share a cache fragment', async () => {
  const cdn = await startOrigin({ '/a.js': withDateHeader('a') });
  const counts = [];
  for (const fragment of ['one.test', 'two.test', 'team', 'team']) {
    const policyOf = () => ({ fragment, strippedParams: [], implicitTtlMs: 0, forcedTtlMs: 0, recheckIntervalMs: 0 });
    await wax.engine.sources.get(new URL('a.js', cdn.url), visitorOf(cdn, { policyOf }));
    counts.push(cdn.requests.length);
  }
  expect(counts).toEqual([1, 2, 3, 3]);
});

test('a rule that forces caching lets a private resource be optimized', async () => {
  const forcing = await startWaxWithFakeClock({ rules: [{ path: '/a.js', forceCachingTtlMs: 60_000 }] });
  const site = await startOrigin({
    '/': page,
    '/a.js': { body: bigJs(), headers: { 'cache-control': 'private, no-store' } },
  });
  await resourceUrlsOf(site, forcing);
  expect([await resourceUrlsOf(site, forcing), site.requestsFor('/a.js').length]).toEqual([
    [expect.stringContaining('wax-srv')],
    1,
  ]);
});

// A busy machine can only spread the fetches further apart, so these tests pass on any machine.
describe.concurrent('by default an origin sees', () => {
  async function recordFetches(targets) {
    const seen = { times: [], open: 0, mostOpen: 0 };
    const fetch = async () => {
      seen.times.push(performance.now());
      seen.mostOpen = Math.max(seen.mostOpen, ++seen.open);
      await new Promise(setImmediate);
      seen.open--;
      return { status: 200, headers: new HeaderList(), body: Buffer.alloc(0) };
    };
    const rateLimiter = new FetchRateLimiter({
      fetch,
      settings: parseSettings({}),
      now: Date.now,
      onBackOff: () => {},
    });
    const site = { origin: 'https://shop.test', upstream: 'https://shop.test' };
    await Promise.all(targets.map((target) => rateLimiter.run({ site, target }, (send) => send({ site, target }))));
    return seen;
  }

  test('fewer than 4 requests for one URL in a second', async ({ expect }) => {
    const { times } = await recordFetches(Array(4).fill('/a.js'));
    expect(times[3] - times[0]).toBeGreaterThanOrEqual(1000);
  });

  test('fewer than 150 requests in 3 seconds, and at most 12 at once', async ({ expect }) => {
    const { times, mostOpen } = await recordFetches(Array.from({ length: 150 }, (_, index) => `/${index}.js`));
    expect([times[149] - times[0] >= 3000, mostOpen]).toEqual([true, 12]);
  });
});
