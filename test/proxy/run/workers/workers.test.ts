import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { createGate } from '../../../support/cleanup.ts';
import { send } from '../../../support/client.ts';
import { bigCss, html, links, photo, urlsIn } from '../../../support/content.ts';
import { startOrigin } from '../../../support/origin.ts';
import { IS_POSIX } from '../../../support/platform.mjs';
import { createHome, startServerProcess } from '../../../support/processes.ts';
import { runWax } from '../../../support/wax.ts';

const INSTANT = { instantPages: [{ pathname: '/shop' }], dynamicBlocks: ['#who'], instantPageHeadStartMs: 0 };
const held = createGate();
let contentVersion = 'first';
const signedIn = createGate();
const files = {
  async '/shop'({ headers }) {
    if (headers.cookie) await signedIn.opened;
    return html('', `<p id="who">${headers.cookie ?? 'nobody'}</p>`);
  },
  '/': html(links('a.css')),
  '/a.css': bigCss(),
  '/a.jpg': await photo(),
  '/news.css': () => `.${contentVersion}{top:0}`,
  '/held.txt': () => held.opened.then(() => 'late'),
};
const site = await startOrigin(files, { tls: false });
const wax = await startServerProcess(
  ['proxy', '--workers', '2', '--origin', site.url],
  createHome({ ...INSTANT, controllerBinaryLog: '*' }),
);

/** Each request uses a new connection, and connections go to the workers round-robin. */
const get = (path, as) => send(wax, new URL(path, wax.address).href, { as });
async function fourTimes(path, as) {
  const responses = [];
  while (responses.length < 4) responses.push(await get(path, as));
  return responses;
}

test('the control API and the logs cover the requests of all workers', async () => {
  const ids = (await fourTimes('/', 'page')).map(({ headers }) => headers['x-wax-view']);
  expect((await wax.api('GET views')).map(({ id }) => id)).toEqual(ids.toReversed());
  expect((await wax.api('GET overview')).totals.all).toMatchObject({ requests: 4, pages: 4 });
  expect((await wax.api('GET requests/0')).map(({ serial }) => serial)).toEqual([1, 2, 3, 4]);
  const logged = async () => (await runWax(['logs', '--home', wax.home])).stdout.trim().split('\n');
  await expect.poll(logged).toHaveLength(4);
});

test("a page's record includes the resources that another worker delivered", async () => {
  const page = await get('/', 'page');
  const sheet = await get(
    urlsIn(page.text, wax.address).find((url) => url.includes('.css')),
    'style',
  );
  const id = page.headers['x-wax-view'];
  const { resources } = await wax.api(`GET views/${id}`);
  expect(resources.find(({ kind }) => kind === 'style').bytesAfter).toBe(sheet.wire.length);
  expect((await fourTimes(`/wax.axd/view/${id}`, 'page')).map(({ status }) => status)).toEqual([200, 200, 200, 200]);
});

test("an instant page fetches its visitor's blocks from another worker, once", async () => {
  const visit = (headers) => send(wax, `${wax.address}/shop`, { as: 'page', headers });
  await visit();
  await expect.poll(async () => (await wax.api('GET proxy')).pending).toBe(0);
  await fourTimes('/shop', 'page');
  const page = await visit({ cookie: 'id=7' });
  signedIn.open();
  const scripts = await fourTimes(urlsIn(page.text, wax.address).at(-1), 'script');
  expect([page, ...scripts].map(({ text }) => text.includes('id=7'))).toEqual([false, true, false, false, false]);
});

test('a purge reaches all workers before the API responds', async () => {
  await fourTimes('/news.css', 'style');
  contentVersion = 'second';
  await wax.api('POST cache/purge', { scope: 'url', url: `${wax.address}/news.css` });
  expect((await fourTimes('/news.css', 'style')).map(({ text }) => text)).toEqual(Array(4).fill('.second{top:0}'));
  expect((await wax.api('GET cache')).purges).toBe(1);
});

test('a POST invalidates its URL in all workers', async () => {
  const texts = async () => (await fourTimes('/news.css', 'style')).map(({ text }) => text);
  await texts();
  contentVersion = 'third';
  await send(wax, `${wax.address}/news.css`, { method: 'POST' });
  await expect.poll(texts).toEqual(Array(4).fill('.third{top:0}'));
});

test.runIf(IS_POSIX)('an exclusion reaches all workers, including one that replaces a killed worker', async () => {
  const types = async () => new Set((await fourTimes('/a.jpg', 'image')).map(({ headers }) => headers['content-type']));
  expect(await types()).toEqual(new Set(['image/webp']));
  await wax.api('POST exclusions', { url: `${wax.address}/a.jpg` });
  expect(await types()).toEqual(new Set(['image/jpeg']));

  const [worker] = execFileSync('pgrep', ['-P', String(wax.run.child.pid)], { encoding: 'utf8' }).split('\n');
  process.kill(Number(worker), 'SIGKILL');
  await expect.poll(() => wax.run.stderr).toBe(`Worker ${worker} ended with SIGKILL. Wax starts another.\n`);
  expect(await types()).toEqual(new Set(['image/jpeg']));
});

test('a port that is in use is reported once', async () => {
  const { status, stderr } = await runWax(['proxy', '--workers', '2', '--port', String(wax.port)]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^Port \d+ .* is in use.*--port\.\n$/)]);
});

test.runIf(IS_POSIX)('on SIGTERM the port closes, and a response in progress still completes', async () => {
  const late = get('/held.txt');
  await expect.poll(() => site.requestsFor('/held.txt')).toHaveLength(1);
  wax.run.child.kill('SIGTERM');
  const tryConnect = () => {
    const socket = connect(wax.port, '127.0.0.1');
    return once(socket, 'connect').then(
      () => void socket.destroy(),
      ({ code }) => code,
    );
  };
  await expect.poll(tryConnect).toBe('ECONNREFUSED');
  held.open();
  expect([(await late).text, await wax.run.ended]).toEqual(['late', 0]);
  expect((await runWax(['logs', '--home', wax.home])).stdout).toContain('/held.txt');
  expect((await runWax(['logs', 'controller', '--home', wax.home])).stdout).toContain('CLIENT_HEADER');
});

test.runIf(IS_POSIX).each(['the primary', 'every process'])(
  'connections made around a SIGTERM to %s are answered or refused',
  async (who) => {
    const stopping = await startServerProcess(['proxy', '--workers', '2', '--origin', site.url], createHome());
    const { pid } = stopping.run.child;
    const workers = execFileSync('pgrep', ['-P', String(pid)], { encoding: 'utf8' })
      .trim()
      .split('\n')
      .map(Number);
    const outcomes = [];
    const request = async () => {
      const socket = connect(stopping.port, '127.0.0.1');
      socket.write('GET /news.css HTTP/1.1\r\nHost: shop.test\r\nConnection: close\r\n\r\n');
      const outcome = await text(socket).then(
        (response) => response.slice(9, 12) || 'unanswered',
        ({ code }) => code,
      );
      if (outcomes.push(outcome) === 40)
        for (const id of [pid, ...(who === 'the primary' ? [] : workers)]) process.kill(id, 'SIGTERM');
      return outcome;
    };
    const keepRequesting = async () => {
      for (let count = 0; count < 500 && (await request()) !== 'ECONNREFUSED'; count++);
    };
    await Promise.all(Array.from({ length: 16 }, keepRequesting));
    // The kernel resets a connection that it establishes between the last accept and the closing of the port.
    const unexpected = outcomes.filter((outcome) => !['200', 'ECONNREFUSED', 'ECONNRESET'].includes(outcome));
    expect([unexpected, await stopping.run.ended]).toEqual([[], 0]);
  },
);
