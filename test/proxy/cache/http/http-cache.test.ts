import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { createGate } from '../../../support/cleanup.ts';
import { openRequest } from '../../../support/client.ts';
import { photo } from '../../../support/content.ts';
import { startOrigin } from '../../../support/origin.ts';
import { LONG_AGO, startCountingOrigin, startWaxWithFakeClock } from '../counting-origin.ts';

const wax = await startWaxWithFakeClock({ resourceRecheckInterval: 0 });
const MINUTE = { 'cache-control': 'max-age=60' };
const cacheControl = (value, others) => ({ 'cache-control': value, ...others });
const cacheStatusOf = (response) => response.headers['cache-status'];

describe('a response is reused', () => {
  test.each([
    [60, MINUTE],
    [5, cacheControl('max-age=60, s-maxage=5')],
    [60, cacheControl('note="max-age=1, no-store", MAX-AGE="60"')],
    [20, { ...MINUTE, age: '40, 0' }],
    [60, { ...MINUTE, age: 'old' }],
    [60, cacheControl('max-age=60, no-store, must-understand')],
    [60, { date: 'Thu, 01 Jan 2015 00:00:00 GMT', expires: 'Thursday, 01-Jan-15 00:01:00 GMT' }],
    [60, { date: 'Tue, 01 Jan 2115 00:00:00 GMT', expires: 'Tue Jan  1 00:01:00 2115' }],
    [300, { 'last-modified': LONG_AGO }],
    [300, { 'content-type': 'text/css', 'last-modified': LONG_AGO }, { path: '/a.css' }],
    [60, MINUTE, { status: 404 }],
  ])('for %i s with %j', async (seconds, headers, options) => {
    const site = await startCountingOrigin(wax, headers, options);
    await site.fetchText();
    wax.advanceClock(seconds - 1);
    const hit = await site.send();
    wax.advanceClock(1);
    expect([hit.text, cacheStatusOf(hit), await site.fetchText()]).toEqual(['1', 'Wax; hit; ttl=1', '2']);
  });

  test.each([
    [{}],
    [cacheControl('max-age=60, private')],
    [cacheControl('max-age=60, no-store')],
    [cacheControl('max-age=60, no-cache')],
    [cacheControl("max-age='60'")],
    [{ expires: '0' }],
    [{ ...MINUTE, vary: 'Accept, *' }],
    [{ ...MINUTE, 'set-cookie': 'id=1' }],
    [cacheControl('public, max-age=60', { 'content-type': 'text/html', 'set-cookie': 'id=1' })],
    [{ 'content-type': 'text/html', 'last-modified': LONG_AGO }],
    [{ 'content-type': 'text/css' }, { path: '/a.css' }],
    [cacheControl('must-revalidate', { 'last-modified': LONG_AGO })],
    [{ 'content-type': 'image/png' }, { path: '/captcha.php' }],
    [{ 'last-modified': LONG_AGO }, { status: 500 }],
    [cacheControl('max-age=60, must-understand'), { status: 599 }],
    [{ 'cdn-cache-control': 'max-age=60' }],
  ])('never with %j', async (headers, options) => {
    const site = await startCountingOrigin(wax, headers, options);
    expect([await site.fetchText(), await site.fetchText()]).toEqual(['1', '2']);
  });

  test.each([
    ['max-age=5', 10, '2'],
    ['max-age=20', 10, '1'],
    ['min-fresh=55', 10, '2'],
    ['no-store', 0, '2'],
    ['max-stale=20', 70, '1'],
    ['max-stale=5', 70, '2'],
    ['only-if-cached', 10, '1'],
    ['only-if-cached', 70, 'Wax has no fresh copy of this.\n'],
  ])('as the request allows: %s after %i s', async (directive, seconds, expected) => {
    const site = await startCountingOrigin(wax, MINUTE);
    await site.fetchText();
    wax.advanceClock(seconds);
    expect(await site.fetchText(cacheControl(directive))).toBe(expected);
  });

  test('with an Age header, without its cookie, and only in the on arm', async () => {
    const site = await startCountingOrigin(
      wax,
      cacheControl('public, max-age=60, no-cache="x-user"', { 'set-cookie': 'lb=1', 'x-user': 'a' }),
    );
    const first = await site.send();
    wax.advanceClock(7);
    const { headers } = await site.send();
    const off = await site.send({ 'x-wax': 'off' });
    expect([cacheStatusOf(first), first.headers['set-cookie']]).toEqual([
      'Wax; fwd=miss; fwd-status=200; stored',
      ['lb=1'],
    ]);
    expect([headers.age, headers['set-cookie'], headers['x-user']]).toEqual(['7', undefined, undefined]);
    expect([off.text, cacheStatusOf(off), await site.fetchText()]).toEqual(['2', undefined, '1']);
  });

  test('separately for each variant', async () => {
    const site = await startCountingOrigin(wax, { ...MINUTE, vary: 'Accept-Language' });
    const texts = [];
    for (const language of ['de, en', 'fr', 'DE,en', 'fr', 'en, de'])
      texts.push(await site.fetchText({ 'accept-language': language }));
    expect([...texts, await site.fetchText({ 'accept-language': 'fr', 'x-forwarded-host': 'other.test' })]).toEqual([
      '1',
      '2',
      '1',
      '2',
      '3',
      '4',
    ]);
  });

  test.each([
    ['cdn-cache-control', 'max-age=60', '1'],
    ['cdn-cache-control', 'max-age="60"', '2'],
    ['surrogate-control', 'max-age=60+600', '1'],
    ['surrogate-control', 'max-age=60;other', '2'],
  ])('in a reverse proxy, according to %s: %s', async (name, value, expected) => {
    const site = await startCountingOrigin({}, cacheControl('no-store', { [name]: value }));
    const gateway = await startWaxWithFakeClock({}, { origin: site.url });
    await gateway.send(`${gateway.address}/data`);
    expect((await gateway.send(`${gateway.address}/data`)).text).toBe(expected);
  });
});

describe('visitors', () => {
  const page = { ...MINUTE, 'content-type': 'text/html' };
  const style = { 'content-type': 'text/css', 'last-modified': LONG_AGO };
  test.each([
    ['cookie', MINUTE, ['1', '1', '2', '3']],
    ['cookie', page, ['1', '1', '2', '3']],
    ['cookie', style, ['1', '1', '2', '3']],
    ['cookie', cacheControl('public, max-age=60', { vary: 'Cookie' }), ['1', '1', '2', '3']],
    ['x-api-key', MINUTE, ['1', '2', '3', '4']],
    ['authorization', MINUTE, ['1', '2', '3', '4']],
    ['authorization', cacheControl('s-maxage=60'), ['1', '1', '1', '1']],
    ['cookie', { ...style, ...MINUTE }, ['1', '1', '1', '1']],
  ])('with a %s share a response with %j only if it is the same for everyone', async (name, headers, expected) => {
    const site = await startCountingOrigin(wax, headers);
    const as = (value) => site.fetchText({ [name]: value });
    expect([await as('id=1'), await as('id=1'), await as('id=2'), await site.fetchText()]).toEqual(expected);
  });

  test.each([
    [page, 200],
    [cacheControl('public, max-age=60', { location: '/login' }), 302],
  ])("who are logged in do not get an anonymous visitor's response: %j", async (headers, status) => {
    const site = await startCountingOrigin(wax, headers, { status });
    expect([await site.fetchText(), await site.fetchText(), await site.fetchText({ cookie: 'id=1' })]).toEqual([
      '1',
      '1',
      '2',
    ]);
  });
});

describe('a stale response', () => {
  test('is revalidated by a 304, whose headers replace the stored ones', async () => {
    const site = await startCountingOrigin(wax, { ...MINUTE, etag: '"a"', 'x-old': '1', 'x-new': '1' });
    await site.fetchText();
    wax.advanceClock(60);
    site.headers = cacheControl('max-age=600', { etag: '"a"', 'x-new': '2', 'content-length': '99' });
    const confirmed = await site.send({ 'if-none-match': '"other"' });
    wax.advanceClock(500);
    const { text, headers } = await site.send();
    expect([confirmed.text, cacheStatusOf(confirmed)]).toEqual(['1', 'Wax; fwd=stale; fwd-status=304']);
    expect([text, headers['x-old'], headers['x-new'], site.requests.length]).toEqual(['1', '1', '2', 2]);
  });

  test('is served while it is refreshed, as long as stale-while-revalidate lasts', async () => {
    const site = await startCountingOrigin(wax, cacheControl('max-age=60, stale-while-revalidate=30'));
    await site.fetchText();
    wax.advanceClock(70);
    const held = createGate();
    site.held = held.opened;
    expect([await site.fetchText(), await site.fetchText()]).toEqual(['1', '1']);
    held.open();
    await wax.idle();
    expect(await site.fetchText()).toBe('2');
    wax.advanceClock(91);
    expect(await site.fetchText()).toBe('3');
  });

  test.each([
    ['max-age=60, stale-if-error=30', 503, 200],
    ['max-age=60, stale-if-error=5', 503, 503],
    ['max-age=60, stale-if-error=30', 404, 404],
    ['max-age=60', 503, 503],
    ['max-age=60', 'down', 200],
    ['max-age=60, must-revalidate', 'down', 502],
  ])('with %s, from an origin that is now %s, gives %i', async (directives, status, expected) => {
    const site = await startCountingOrigin(wax, cacheControl(directives));
    await site.fetchText();
    wax.advanceClock(70);
    site.status = status;
    expect((await site.send()).status).toBe(expected);
  });
});

test('a hard reload gets the current content regardless of validators, and updates the cache for others', async () => {
  const site = await startCountingOrigin(
    wax,
    cacheControl('max-age=600, immutable, stale-if-error=600', { etag: '"same"' }),
  );
  await site.fetchText();
  expect([
    await site.fetchText(cacheControl('no-cache')),
    await site.fetchText({ pragma: 'no-cache' }),
    await site.fetchText(),
  ]).toEqual(['2', '3', '3']);
  site.status = 500;
  expect((await site.send(cacheControl('no-cache'))).status).toBe(500);
});

test('reloading a page shows an edit to a resource with a heuristic lifetime', async () => {
  const site = await startCountingOrigin(
    wax,
    { 'content-type': 'text/css', 'last-modified': LONG_AGO },
    { path: '/a.css' },
  );
  await site.fetchText();
  await wax.visit(site.url, cacheControl('max-age=0'));
  wax.advanceClock(1);
  expect([await site.fetchText(), await site.fetchText()]).toEqual(['3', '3']);
});

describe('a stored response serves', async () => {
  const headers = { etag: '"a"', 'last-modified': 'Thu, 01 Jan 2015 00:00:00 GMT', ...cacheControl('max-age=999999') };
  const site = await startOrigin({ '/a.bin': { body: '0123456789', headers } }, { tls: false });
  await wax.send(`${site.url}/a.bin`, { as: 'fetch' });

  test.each([
    [{ 'if-none-match': '"b", W/"a"' }, 304, ''],
    [{ 'if-none-match': '"b"', 'if-modified-since': headers['last-modified'] }, 200, '0123456789'],
    [{ 'if-modified-since': headers['last-modified'] }, 304, ''],
    [{ 'if-modified-since': LONG_AGO }, 200, '0123456789'],
    [{ range: 'bytes=2-4' }, 206, '234', 'bytes 2-4/10'],
    [{ range: 'bytes=8-99', 'if-range': '"a"' }, 206, '89', 'bytes 8-9/10'],
    [{ range: 'bytes=-3' }, 206, '789', 'bytes 7-9/10'],
    [{ range: 'bytes=10-' }, 416, '', 'bytes */10'],
    [{ range: 'bytes=2-4', 'if-range': '"b"' }, 200, '0123456789'],
    [{ range: 'bytes=0-1,4-5' }, 200, '0123456789'],
  ])('%j with %i', async (requestHeaders, status, text, range) => {
    const response = await wax.send(`${site.url}/a.bin`, { as: 'fetch', headers: requestHeaders });
    expect([response.status, response.text, response.headers['content-range'], site.requests.length]).toEqual([
      status,
      text,
      range,
      1,
    ]);
  });

  test('HEAD with its length', async () => {
    const response = await wax.send(`${site.url}/a.bin`, { method: 'HEAD' });
    expect([response.text, response.headers['content-length'], site.requests.length]).toEqual(['', '10', 1]);
  });
});

describe('a 206 response from the origin', () => {
  async function startVideoOrigin() {
    const video = { text: '0123456789' };
    const site = await startOrigin(
      ({ headers: requestHeaders }, response) => {
        const headers = { ...MINUTE, date: wax.date(), etag: `"${video.text}"` };
        const [first, last = 9] = requestHeaders.range?.match(/\d+/g).map(Number) ?? [];
        if (requestHeaders['if-none-match'] === headers.etag) return response.writeHead(304, headers).end();
        if (first === undefined) return response.writeHead(200, headers).end(video.text);
        const part = { 'content-range': `bytes ${first}-${last}/10`, 'content-length': last + 1 - first };
        response.writeHead(206, { ...headers, ...part }).end(video.text.slice(first, last + 1));
      },
      { tls: false },
    );
    video.ask = async (range, others) => {
      const headers = { ...(range && { range: `bytes=${range}` }), ...others };
      const { status, text } = await wax.send(`${site.url}/film.mp4`, { as: 'fetch', headers });
      return `${status} ${text}, fetch ${site.requests.length}`;
    };
    return video;
  }

  test('is reused for the same range only', async () => {
    const { ask } = await startVideoOrigin();
    expect([await ask('2-4'), await ask('5-'), await ask('2-4'), await ask('2-3'), await ask()]).toEqual([
      '206 234, fetch 1',
      '206 56789, fetch 2',
      '206 234, fetch 2',
      '206 23, fetch 3',
      '200 0123456789, fetch 4',
    ]);
  });

  test('is reused for any request if it contains the entire body', async () => {
    const { ask } = await startVideoOrigin();
    await ask('0-');
    expect([await ask('7-'), await ask()]).toEqual(['206 789, fetch 1', '200 0123456789, fetch 1']);
  });

  test('is revalidated when stale, and dropped when a range of a newer version arrives', async () => {
    const video = await startVideoOrigin();
    await video.ask('2-4');
    wax.advanceClock(60);
    expect([await video.ask('2-4'), await video.ask('2-4')]).toEqual(['206 234, fetch 2', '206 234, fetch 2']);
    video.text = 'abcdefghij';
    expect([await video.ask('5-6'), await video.ask('2-4')]).toEqual(['206 fg, fetch 3', '206 cde, fetch 4']);
  });

  test('stays private to the logged-in visitor who requested it', async () => {
    const { ask } = await startVideoOrigin();
    await ask('2-4', { cookie: 'id=1' });
    expect([await ask('2-4', { cookie: 'id=1' }), await ask('2-4')]).toEqual(['206 234, fetch 1', '206 234, fetch 2']);
  });
});

test.each([
  ['POST', '/data', 200, {}, 'on', '3'],
  ['DELETE', '/data', 200, {}, 'off', '3'],
  ['POST', '/data', 500, {}, 'on', '1'],
  ['PUT', '/other', 201, { location: '/data' }, 'on', '3'],
  ['PUT', '/other', 201, { location: 'http://other.test/data' }, 'on', '1'],
  ['POST', '/data', 200, { 'content-location': '/data' }, 'on', '2'],
])(
  'after %s %s gives %i with %j in the %s arm, the URL holds answer %s',
  async (method, path, status, headers, arm, expected) => {
    const site = await startCountingOrigin(wax, MINUTE);
    await site.fetchText();
    Object.assign(site, { status, headers: { ...MINUTE, ...headers } });
    await site.fetchText({ 'x-wax': arm }, { method, path });
    site.status = 200;
    expect(await site.fetchText()).toBe(expected);
  },
);

describe('recording', () => {
  test('streams a body through, and stores it only if it arrives complete', async () => {
    const responses = [];
    const site = await startOrigin(
      (_, response) => responses.push(response) && response.writeHead(200, MINUTE).write('start'),
      { tls: false },
    );
    for (const end of ['destroy', 'end']) {
      const { outgoing, response } = await openRequest(wax, site.url, {
        as: 'fetch',
        headers: { 'accept-encoding': '' },
      });
      outgoing.end();
      const { stream } = await response;
      await once(stream, 'data');
      responses.at(-1)[end]();
      await once(stream, 'close').catch(() => {});
    }
    expect([(await wax.send(site.url, { as: 'fetch' })).text, responses.length]).toEqual(['start', 2]);
  });

  test('stops at maxCacheableContentLength and at maxConcurrentRecordings', async () => {
    const small = await startWaxWithFakeClock({ maxCacheableContentLength: 100_000, maxConcurrentRecordings: 1 });
    const body = 'x'.repeat(300_000);
    const site = await startOrigin({
      '/sized': { body, headers: MINUTE },
      '/chunked': { body, headers: { ...MINUTE, 'content-length': undefined } },
      '/open': (_, response) => void response.writeHead(200, MINUTE).write('start'),
      '/short': { body: 'x', headers: MINUTE },
    });
    const get = (path) => small.send(site.url + path, { as: 'fetch' });
    for (const path of ['/sized', '/chunked', '/sized', '/chunked']) expect((await get(path)).text).toBe(body);
    expect(site.requests.length).toBe(4);
    await (await openRequest(small, `${site.url}/open`, { as: 'fetch' })).response;
    expect(cacheStatusOf(await get('/short'))).toContain('detail=busy');
  });
});

describe('simultaneous cold requests', () => {
  test('cause one fetch and one rewrite, even 200 requests that all differ', async () => {
    const [held, jpeg] = [createGate(), await photo()];
    const site = await startOrigin({ '/a.jpg': () => held.opened.then(() => jpeg) }, { tls: false });
    let arrived = 0;
    const wrapServe = (serve) => (request) => {
      if (++arrived === 200) held.open();
      return serve(request);
    };
    const cold = await startWaxWithFakeClock({ maxCollapsedWaitMs: 30_000 }, { wrapServe });
    const ask = (_, visitor) => cold.send(`${site.url}/a.jpg`, { as: 'image', headers: { cookie: `id=${visitor}` } });
    const types = (await Promise.all(Array.from({ length: 200 }, ask))).map(({ headers }) => headers['content-type']);
    const jobs = cold.engine.codecs.jobsRun;
    expect([new Set(types), site.requests.length, jobs]).toEqual([new Set(['image/webp']), 1, 1]);
  });

  test('each get their own response when it is private', async () => {
    const site = await startCountingOrigin(wax, cacheControl('private, max-age=60'));
    expect(new Set(await Promise.all(Array.from({ length: 10 }, () => site.fetchText()))).size).toBe(10);
  });

  test('continue when the client that started the fetch disconnects', async () => {
    const site = await startCountingOrigin(wax, MINUTE);
    site.held = createGate().opened;
    const { outgoing } = await openRequest(wax, `${site.url}/data`, { as: 'fetch' });
    outgoing.end();
    await expect.poll(() => site.requests.length).toBe(1);
    site.held = undefined;
    const others = Promise.all([site.fetchText(), site.fetchText()]);
    outgoing.destroy();
    expect(await others).toEqual(['2', '2']);
  });
});

describe('the settings', async () => {
  const tuned = await startWaxWithFakeClock({
    stripQueryParams: [{ params: ['gclid', { regex: '^utm_' }] }, { pathname: '/search', params: 'q' }],
    rules: [
      { path: '/never', httpCache: false },
      { path: '/forced', forceCachingTtlMs: 60_000 },
    ],
  });

  test('strip parameters from the key, and not from the request', async () => {
    const site = await startCountingOrigin(tuned, MINUTE);
    const texts = [];
    for (const path of [
      '/a?utm_source=x&p=%31',
      '/a?p=%31&gclid=y',
      '/a?p=2',
      '/a?p=2&q=1',
      '/search?q=1',
      '/search?q=2',
    ])
      texts.push(await site.fetchText({}, { path }));
    expect([texts, site.requests[0].url]).toEqual([['1', '1', '2', '3', '4', '4'], '/a?utm_source=x&p=%31']);
  });

  test('keep a URL out of the cache', async () => {
    const site = await startCountingOrigin(tuned, MINUTE, { path: '/never' });
    expect([await site.fetchText(), await site.fetchText()]).toEqual(['1', '2']);
  });

  test('force caching, separately for each visitor', async () => {
    const site = await startCountingOrigin(tuned, cacheControl('private, no-store'), { path: '/forced' });
    const as = (id) => site.fetchText({ cookie: `id=${id}` });
    expect([await as(1), await as(1), await as(2)]).toEqual(['1', '1', '2']);
    tuned.advanceClock(60);
    expect(await as(1)).toBe('3');
  });
});
