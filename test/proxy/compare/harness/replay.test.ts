import { once } from 'node:events';
import { buffer, text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { HeaderList } from '../../../../proxy/base/http/headers.ts';
import { findOriginalUrls, LatencyEmulator } from '../../../../proxy/compare/harness/replay/latency.ts';
import { parseVariant } from '../../../../proxy/compare/variants.ts';
import { parseSettings } from '../../../../proxy/config/load.ts';
import { PriorityScheduler } from '../../../../proxy/listen/shaping/priority-scheduler.ts';
import { createTempFolder } from '../../../support/cleanup.ts';
import { connectViaProxy, HEADERS_BY_DESTINATION, send } from '../../../support/client.ts';
import { startOrigin } from '../../../support/origin.ts';
import { createTestHarness } from '../fixtures.ts';

const TARGET = { url: 'target', device: 'desktop' };
const SHEET = '/* A sheet. */ body { color: red }';

/** Starts both arms on one recording, without a browser. */
async function startBothArms(files, conditionsFor = () => ({})) {
  const origin = await startOrigin(files);
  const harness = createTestHarness({ home: createTempFolder() }, conditionsFor(origin));
  const arm = async (spec) => {
    const { proxy } = await harness.startVariant(await parseVariant(spec, harness.conditions.settings));
    const wax = { ...proxy, ca: proxy.authority.chain };
    return Object.assign((path, request) => send(wax, new URL(path, origin.url).href, request), { proxy });
  };
  const enterPhase = (mode, stage = 'first') => harness.enterPhase(TARGET, stage, mode);
  enterPhase('record');
  return { origin, harness, enterPhase, off: await arm('off'), on: await arm('rewrite_css,combine_css') };
}

function counter(wrap = String) {
  let count = 0;
  return () => wrap(++count);
}

describe('replay', () => {
  test("gives the browser and Wax's own fetches the same responses, with one request to the site each", async () => {
    const { origin, enterPhase, off, on } = await startBothArms({
      '/': counter((count) => `<link rel="stylesheet" href="/a.css"><p>Visitor ${count}`),
      '/a.css': counter((count) => `/* Build. */ body { order: ${count} }`),
    });
    await off('/', { as: 'page' });
    await off('/a.css', { as: 'style' });
    enterPhase('replay');
    const page = await on('/', { as: 'page' });
    const sheet = await on(/href="(.*?)"/.exec(page.text)[1], { as: 'style' });

    expect(page.text).toMatch(/wax-srv.*Visitor 1$/);
    expect(sheet.text).toContain('order:1');
    expect(origin.requests).toHaveLength(2);
  });

  test('answers a conditional request from the recorded full response', async () => {
    const modified = new Date(0).toUTCString();
    const { origin, off } = await startBothArms({
      '/a.css': { body: SHEET, headers: { etag: '"1"', 'last-modified': modified } },
    });
    const statusWith = async (headers) => (await off('/a.css', { as: 'style', headers })).status;

    expect(await statusWith({ 'if-none-match': '"1"' })).toBe(304);
    expect(await statusWith({ 'if-modified-since': modified })).toBe(304);
    expect(await statusWith({ 'if-none-match': '"0"' })).toBe(200);
    expect(origin.requests).toHaveLength(1);
  });

  test('keeps a resource as fresh as it was when recorded', async () => {
    const date = new Date(Date.UTC(2020, 0, 1)).toUTCString();
    const { harness, origin, off } = await startBothArms({
      '/a.css': { body: SHEET, headers: { date, expires: '0' } },
    });
    await off('/a.css', { as: 'style' });
    harness.replay.recording.exchangesFor('GET', `${origin.url}/a.css`)[0].recordedAt -= 86_400_000;

    const { headers } = await off('/a.css', { as: 'style' });
    expect(headers).toMatchObject({ date: expect.stringContaining('02 Jan 2020'), expires: '0' });
  });

  test('follows the state of a journey, and sends each form to the site once', async () => {
    let items = 0;
    const { origin, enterPhase, off } = await startBothArms({
      '/cart': () => `${items}`,
      '/add': () => `added ${++items}`,
    });
    const journey = async (mode, stamp) => {
      enterPhase(mode);
      const seen = [(await off('/cart')).text];
      enterPhase(mode, 'step 1');
      for (const _ of [1, 2])
        seen.push((await off('/add', { method: 'POST', body: stamp })).text, (await off('/cart')).text);
      return seen;
    };

    expect(await journey('record', 'noon')).toEqual(['0', 'added 1', '1', 'added 2', '2']);
    expect(await journey('replay', 'later')).toEqual(['0', 'added 1', '1', 'added 2', '2']);
    expect(origin.requestsFor('/add')).toHaveLength(2);
  });

  test('distinguishes requests to the same URL by their bodies', async () => {
    const { enterPhase, off } = await startBothArms({ '/graphql': async (request) => `all ${await text(request)}` });
    const post = async (body) => (await off('/graphql', { method: 'POST', body })).text;
    await post('mugs');
    await post('jugs');
    enterPhase('replay');

    expect([await post('jugs'), await post('mugs')]).toEqual(['all jugs', 'all mugs']);
  });

  test('records only codings that Wax can decode, and replays only codings that the client accepts', async () => {
    const { origin, off } = await startBothArms({
      '/a.css': ({ headers }) =>
        headers['accept-encoding'].includes('gzip')
          ? { body: gzipSync(SHEET), headers: { 'content-encoding': 'gzip' } }
          : SHEET,
    });
    const codingFor = async (offer) =>
      (await off('/a.css', { as: 'style', headers: { 'accept-encoding': offer } })).headers['content-encoding'];

    expect(await codingFor('gzip, deflate, br, zstd')).toBe('gzip');
    expect(await codingFor('identity')).toBeUndefined();
    expect(origin.requests[0].headers['accept-encoding']).toBe('br, gzip');
  });

  test('honours Vary', async () => {
    const { off } = await startBothArms({
      '/a.css': ({ headers }) => ({ body: headers['user-agent'], headers: { vary: 'User-Agent' } }),
    });
    for (const device of ['phone', 'desktop', 'phone'])
      expect((await off('/a.css', { as: 'style', headers: { 'user-agent': device } })).text).toBe(device);
  });

  test("does not replay the error from Wax's anonymous fetch to a logged-in visitor", async () => {
    const { enterPhase, on, off } = await startBothArms({
      '/': '<link rel="stylesheet" href="/a.css">',
      '/a.css': ({ headers }) => (headers.cookie ? SHEET : { status: 403, body: '' }),
    });
    await on('/', { as: 'page' });
    enterPhase('replay');

    expect((await off('/a.css', { as: 'style', headers: { cookie: 'user=1' } })).text).toBe(SHEET);
  });

  test('is off in live mode', async () => {
    const { enterPhase, off } = await startBothArms({ '/': counter() }, () => ({ live: true }));
    await off('/');
    enterPhase('replay');
    expect((await off('/')).text).toBe('2');
  });
});

describe("the origin's latency", () => {
  test("is emulated for responses from Wax's cache: a versioned resource, and each member of a bundle", async () => {
    const link = (name) => `<link rel="stylesheet" href="/${name}.css">`;
    const { origin, harness, enterPhase, on } = await startBothArms({
      '/': `${link('a')}${link('b')}<p>Text</p>${link('c')}`,
      '/a.css': SHEET,
      '/b.css': SHEET,
      '/c.css': SHEET,
    });
    const [bundle, single] = [...(await on('/', { as: 'page' })).text.matchAll(/href="(.*?)"/g)].map(([, url]) => url);
    enterPhase('timed');
    const latencyOf = vi.spyOn(harness.replay, 'latencyOf');
    const delayedUrlsFor = async (url) => {
      latencyOf.mockClear();
      await on(url, { headers: url === '/' ? HEADERS_BY_DESTINATION.page : HEADERS_BY_DESTINATION.style });
      return latencyOf.mock.calls.map(([delayed]) => delayed.replace(origin.url, ''));
    };

    expect(await delayedUrlsFor(bundle)).toEqual(['/a.css', '/b.css']);
    expect(await delayedUrlsFor(single)).toEqual(['/c.css']);
    // The page itself is fetched, so it has already incurred its latency.
    expect(await delayedUrlsFor('/')).toEqual([]);
  });

  test('delays a response by that of its slowest source', async () => {
    const slept = [];
    const emulator = new LatencyEmulator(Number, async (ms) => slept.push(ms));
    await emulator.serveWithLatency(['20', '300', '40'], async () => ({}));
    expect(slept).toEqual([300]);
  });

  test("is that of the URL without Wax's parameters", () => {
    const request = { site: { origin: 'https://shop.example' }, target: '/a.css?v=2&wax-srv=abc' };
    expect(findOriginalUrls(request, { parseToken: () => ({ payload: {} }) })).toEqual([
      'https://shop.example/a.css?v=2',
    ]);
  });

  test('is that of the sources for a generated resource, and of the original URL for a mapped domain', () => {
    const request = { site: { origin: 'https://cdn.example' }, target: '/wax.axd/cache/a.js?wax-srv=abc' };
    const mapping = { home: 'https://shop.example/wax.axd/cache/a.js' };
    const payload = { made: { by: 'a filter', spec: ['/a.js', { url: 'https://other.example/b.js' }, 'a name'] } };
    expect(findOriginalUrls(request, { parseToken: () => ({ payload, mapping }) })).toEqual([
      'https://shop.example/a.js',
      'https://other.example/b.js',
    ]);
  });
});

test('a high-priority response overtakes a photo in progress, and both arrive intact', async () => {
  const order = new PriorityScheduler(8000);
  const ended = [];
  const send = async (name, priority, size) => {
    const reply = { status: 200, headers: new HeaderList(), body: Buffer.alloc(size, name) };
    const body = await buffer(order.schedule({ headers: HeaderList.of({ priority }) }, reply).body);
    ended.push([name, body.equals(reply.body)]);
  };
  await Promise.all([send('photo', 'i', 100_000), send('script', 'u=2', 90_000), send('style', 'u=0', 110_000)]);

  expect(ended).toEqual([
    ['style', true],
    ['script', true],
    ['photo', true],
  ]);
});

describe('the harness', () => {
  test('lets no request or tunnel through to a blocked host', async () => {
    const other = await startOrigin({ '/': 'tracker' });
    let connections = 0;
    other.server.on('connection', () => connections++);
    const { off } = await startBothArms({}, () => ({
      hosts: { block: [`127.0.0.1:${other.port}`], allow: ['127.0.0.1'] },
    }));

    expect((await off(`${other.url}/`)).status).toBe(403);
    const { socket } = await connectViaProxy(off.proxy.port, `127.0.0.1:${other.port}`);
    await once(socket.resume().end('not HTTP\r\n'), 'close');
    expect(connections).toBe(0);
  });

  test("sends the user's headers only to the compared site, also with Wax's own fetches", async () => {
    const other = await startOrigin({ '/': 'tracker' });
    const files = { '/': '<link rel="stylesheet" href="/a.css">', '/a.css': SHEET };
    const { origin, on } = await startBothArms(files, ({ url }) => ({
      identity: { headers: [['X-Key', 'secret']], origins: [url] },
    }));
    await on('/', { as: 'page' });
    await on(`${other.url}/`);

    expect(origin.requests.map(({ path, headers }) => [path, headers['x-key']])).toEqual([
      ['/', 'secret'],
      ['/a.css', 'secret'],
    ]);
    expect(other.requests[0].headers['x-key']).toBeUndefined();
  });

  test('ignores stealth mode, split tests and RUM tracking, and leaves no trace in the off arm', async () => {
    const settings = parseSettings({ stealthMode: true, split: 0, rumTracking: true });
    const body = '<html><head><link rel="stylesheet" href="/a.css"></head><body></body></html>';
    const { enterPhase, on, off } = await startBothArms({ '/': body, '/a.css': SHEET }, () => ({ settings }));
    const original = await off('/', { as: 'page' });
    enterPhase('replay');
    const optimized = await on('/', { as: 'page' });

    expect(original.text).toBe(body);
    expect(Object.keys(original.headers).filter((name) => /wax|vary|cookie/.test(name))).toEqual([]);
    expect(optimized.text).toContain('wax-srv');
    expect(optimized.text).not.toContain('<script');
  });
});
