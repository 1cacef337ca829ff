import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { LogReader } from '../../../proxy/control/logs/log-reader.ts';
import { cacheStateOf } from '../../../proxy/control/traffic/cache-state.ts';
import { FILTERS } from '../../../proxy/optimize/filters/index.ts';
import { createGate, createTempFolder } from '../../support/cleanup.ts';
import { openRequest } from '../../support/client.ts';
import { bigCss, html, links, urlsIn } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { runWax, spawnWax, startWax } from '../../support/wax.ts';

const SECRET = 'hunter2hunter2';
const requested = createGate();
const site = await startOrigin({
  '/': html(links('a.css')),
  '/a.css': bigCss(),
  '/slow': () => sleep(100, html()),
  '/login': {
    body: html(links(`a.css?token=${SECRET}`)),
    headers: { 'set-cookie': `id=${SECRET}`, 'x-api-key': SECRET },
  },
  '/500': { body: 'no', status: 500 },
  '/reset': (request) => void request.socket.destroy(),
  '/cut': (_request, response) => void response.writeHead(200).write('half', () => response.socket.end()),
  '/never': () => requested.open(),
});

/** Returns the lines of a log, once it has `count` of them. */
async function waitForLines(wax, log, count = 1, folder = join(wax.home, 'logs')) {
  const read = async () => {
    await wax.idle();
    return new LogReader(log, folder).lines(1000, () => true);
  };
  await expect.poll(async () => (await read()).length).toBeGreaterThanOrEqual(count);
  return read();
}
const codesOf = async (wax, requests) => {
  await waitForLines(wax, 'access', requests);
  return (await waitForLines(wax, 'error', 0)).map(({ code }) => code);
};

test('the access log has each request, with its arm and its sizes', async () => {
  const wax = await startWax();
  const page = await wax.visit(site.url);
  const sheet = await wax.send(urlsIn(page.text, site.url)[0], { as: 'style' });
  await wax.send(`${site.url}/a.css`, { method: 'HEAD', headers: { 'x-wax': 'off' }, http1: true });
  await wax.send(`${site.url}/a.css`, { as: 'style' });
  expect(await waitForLines(wax, 'access', 4)).toMatchObject([
    {
      client: '127.0.0.1',
      url: `${site.url}/`,
      status: 200,
      arm: 'on',
      view: page.headers['x-wax-view'],
      bytes: page.wire.length,
    },
    { url: `${site.url}/a.css`, kind: 'style', bytes: sheet.wire.length, originalBytes: bigCss().length },
    { method: 'HEAD', arm: 'off', reason: 'header', bytes: 0 },
    { originalBytes: bigCss().length },
  ]);
});

test('cache hits are logged even in stealth mode, where no header reports them', async () => {
  const wax = await startWax({ stealthMode: true, split: 1, filters: ['compress_text'] });
  const cookie = (await wax.visit(site.url)).headers['set-cookie'].map((line) => line.split(';')[0]).join('; ');
  const ask = async () => {
    const { headers } = await wax.send(`${site.url}/a.css`, { as: 'style', headers: { cookie } });
    await wax.idle();
    return headers['cache-status'];
  };
  expect([await ask(), await ask()]).toEqual([undefined, undefined]);
  const [, first, second] = await waitForLines(wax, 'access', 3);
  expect([first.cache, second.cache, second.originMs]).toEqual(['miss', 'hit', undefined]);
});

test.each([
  ['Wax; hit; ttl=59', 'hit'],
  ['Wax; hit; ttl=-3', 'stale'],
  ['CDN; hit; ttl=-1, Wax; fwd=miss; stored', 'miss'],
  ['Wax; fwd=stale; fwd-status=304', 'revalidated'],
  ['Wax; fwd=bypass', 'bypass'],
  ['CDN; hit', undefined],
])('Cache-Status: %s is logged as %s', (header, state) => {
  expect(cacheStateOf(header)).toBe(state);
});

test('the performance log separates origin time from optimizer time', async () => {
  const slowFilter = {
    name: 'dawdle',
    levels: ['core'],
    exposes: [],
    tags: ['body'],
    element: () => sleep(60),
  };
  const wax = await startWax({}, { filters: [...FILTERS, slowFilter] });
  await wax.visit(`${site.url}/slow`, { 'x-wax': 'off' });
  await wax.visit(`${site.url}/slow`);
  const [line, ...others] = await waitForLines(wax, 'performance');
  expect([line.originMs > 90, line.optimizerMs > 50, others]).toEqual([true, true, []]);
  expect(line.originMs + line.optimizerMs).toBeCloseTo(line.firstByteMs, 0);
});

describe('the error log', () => {
  async function causeErrors(wax) {
    await wax.visit(`${site.url}/reset`);
    await wax.visit(`${site.url}/500`);
    await wax.send(`${site.url}/cut`, { as: 'fetch' }).catch(() => {});
    await wax.visit(site.url, { 'x-wax': 'maybe' });
    return codesOf(wax, 4);
  }

  test.each([
    [{}, [3005, 1001, 1005, 1004, 4001]],
    [{ logInfoLevel: 'Warning' }, [1001, 1005, 1004]],
    [{ runMode: 'production' }, [1001, 1004]],
    [
      { suppressedErrorCodes: [3005, 1004], rules: [{ path: '/reset', suppressedErrorCodes: [1001, 1005] }] },
      [1005, 4001],
    ],
  ])('with %j has the codes %j', async (settings, codes) => {
    expect(await causeErrors(await startWax(settings))).toEqual(codes);
  });

  test('reports a failing filter, and a rule function that throws', async () => {
    const fail = () => {
      throw new Error('oops');
    };
    const filters = [...FILTERS, { name: 'clumsy', levels: ['core'], exposes: [], finish: fail }];
    const wax = await startWax({ logInfoLevel: 'Warning', rules: [{ path: '/500', when: fail }] }, { filters });
    await wax.visit(`${site.url}/slow`);
    await wax.visit(`${site.url}/500`);
    expect(await codesOf(wax, 2)).toEqual([4002, 5001]);
  });

  test('reports nothing when a client disconnects', async () => {
    const wax = await startWax({ logInfoLevel: 'Warning' });
    const { outgoing } = await openRequest(wax, `${site.url}/never`, { as: 'page' });
    await requested.opened;
    outgoing.close(8);
    expect([await waitForLines(wax, 'access'), await codesOf(wax, 1)]).toMatchObject([[{ status: 0 }], []]);
  });
});

test('no log, trace or HAR contains a cookie or a credential', async () => {
  const wax = await startWax({ logInfoLevel: 'Trace', traceKeys: [SECRET], blockingRewriteKey: SECRET });
  const query = `?page=2&password=${SECRET}&waxtrace=${SECRET}&next=${encodeURIComponent(`/?api_key=${SECRET}`)}`;
  const headers = {
    cookie: `id=${SECRET}`,
    authorization: `Basic ${SECRET}`,
    'x-tenant': SECRET,
    'x-psa-blocking-rewrite': SECRET,
    referer: `${site.url}/${query}`,
  };
  for (const path of ['/login', `/reset;jsessionid=${SECRET}`, '/reset'])
    await wax.visit(site.url + path + query, headers);
  await waitForLines(wax, 'access', 3);

  const folder = join(wax.home, 'logs');
  const names = readdirSync(folder);
  expect(names.map((name) => name.split('-')[0])).toEqual(['access', 'error', 'performance', 'trace']);
  const answers = await Promise.all(
    ['har', 'overview', 'requests/0', 'settings'].map((route) => wax.api(`GET ${route}`)),
  );
  for (const text of [
    ...names.map((name) => readFileSync(join(folder, name), 'utf8')),
    ...answers.map(({ text }) => text),
  ])
    expect(text).not.toContain(SECRET);
  expect(answers[0].json.log.entries[0]).toMatchObject({
    request: { httpVersion: 'HTTP/2', queryString: expect.arrayContaining([{ name: 'page', value: '2' }]) },
    response: { status: 200, headers: expect.arrayContaining([{ name: 'set-cookie', value: 'REDACTED' }]) },
    _wax: { arm: 'on' },
  });
});

describe('log files', () => {
  test('are rotated at their size limit and every hour, without losing a line', async () => {
    const logPath = createTempFolder();
    const plain = await startOrigin({}, { tls: false });
    let now = Date.parse('2099-01-01T10:30:00Z');
    const wax = await startWax({ logPath, maxLogFileBytes: 4096, performanceLog: false }, { now: () => now });
    const send = (index) => wax.send(`${plain.url}/?${index}-${'x'.repeat(1200)}`, { as: 'style' });
    for (const index of [1, 2, 3, 4]) await send(index);
    await waitForLines(wax, 'access', 4, logPath);
    now += 30 * 60_000;
    await send(5);
    expect((await waitForLines(wax, 'access', 5, logPath)).map(({ serial }) => serial)).toEqual([1, 2, 3, 4, 5]);

    const files = readdirSync(logPath).filter((name) => !name.startsWith('error'));
    expect(files.map((name) => name.slice(0, 20))).toEqual([
      'access-20990101T1030',
      'access-20990101T1030',
      'access-20990101T1100',
    ]);
    for (const name of files) {
      expect(readFileSync(join(logPath, name), 'utf8')).toMatch(/^{"wax":"access","version":1}\n{/);
      if (process.platform !== 'win32') expect(statSync(join(logPath, name)).mode & 0o077).toBe(0);
    }
  });

  test("are deleted after their log's retention time, while the user's own files stay", async () => {
    const logPath = createTempFolder();
    const names = ['access', 'error', 'performance', 'trace'].map((log) => `${log}-20260101T100000000-a.log`);
    const sixHoursAgo = new Date(Date.now() - 6 * 3_600_000);
    for (const name of [...names, 'error-notes.log']) {
      writeFileSync(join(logPath, name), '');
      utimesSync(join(logPath, name), sixHoursAgo, sixHoursAgo);
    }
    await (await startWax({ logPath, logInfoLevel: 'Error', retainAccessLogDuration: 2 })).idle();
    expect(readdirSync(logPath)).toEqual(['error-notes.log', names[2]]);
  });

  test('cause a warning, but no failed request, when they cannot be written', async () => {
    const logPath = join(createTempFolder(), 'a-file');
    writeFileSync(logPath, '');
    const wax = await startWax({ logPath });
    expect((await wax.visit(site.url)).status).toBe(200);
    await wax.idle();
    expect(wax.warnings[0]).toMatch(/cannot be written.*Check logPath/);
  });
});

test('wax logs reads, filters and follows, and wax har saves', async () => {
  const wax = await startWax({ traceKeys: ['k'] });
  for (const path of ['/?waxtrace=k', '/500', '/reset']) await wax.visit(site.url + path);
  await waitForLines(wax, 'access', 3);
  const run = async (...args) => (await runWax([...args, '--home', wax.home])).stdout;
  const [last, errors, trace, har] = await Promise.all([
    run('logs', '-n', '2', '--json'),
    run('logs', 'error', '--severity', 'Error'),
    run('logs', 'trace'),
    run('har', '--port', String(wax.port)),
  ]);
  expect(
    last
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).status),
  ).toEqual([500, 502]);
  expect(errors).toMatch(/^\S+ +Error +WAXERR_1001 .*\/reset\)\n$/);
  expect(trace).toMatch(/^Wax trace.*the page ended/s);
  expect(JSON.parse(har).log.entries).toHaveLength(3);

  const following = spawnWax(['logs', '--follow', '--grep', '/500', '--home', wax.home]);
  await expect.poll(() => following.stdout).toContain('/500');
  for (const path of ['/', '/500?again']) await wax.visit(site.url + path);
  await expect.poll(() => following.stdout).toMatch(/^.* 500 +on .*\/500\n.*\/500\?again\n$/);
});

test('a HAR does not give the compressed size as the size of the content', async () => {
  const wax = await startWax();
  for (const coding of ['gzip', 'identity'])
    await wax.send(`${site.url}/a.css`, { as: 'style', headers: { 'accept-encoding': coding } });
  const responses = async () => (await wax.api('GET har')).json.log.entries.map(({ response }) => response);
  await expect.poll(responses).toHaveLength(2);

  const [compressed, plain] = await responses();
  expect(compressed.content.size).toBe(-1);
  expect(plain.content.size).toBe(plain.bodySize);
  expect(compressed.bodySize).toBeLessThan(plain.bodySize);
});
