// Two nodes, a controller and Redis, each in its own process, behind an nginx that terminates TLS.
import { get } from 'node:https';
import { resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { clusterSettings, writeSettingsFile } from '../proxy/cluster/shared-state/nodes.ts';
import { testAuthority } from '../support/certificates.ts';
import { launchChromium } from '../support/chromium.ts';
import { createTempFolder, onCleanup } from '../support/cleanup.ts';
import { CHROME_USER_AGENT, HEADERS_BY_DESTINATION } from '../support/client.ts';
import { bigCss, bigJs, html, links, photo, urlsIn } from '../support/content.ts';
import { startLoadBalancer } from '../support/nginx.ts';
import { startOrigin } from '../support/origin.ts';
import { freePort, launch } from '../support/programs.mjs';
import { startRedis } from '../support/redis.ts';

const VISITORS = 4;
const PHOTO = await photo(400, 300);

/** Each `?page=` value has its own resources, so that each view causes new work. */
const site = await startOrigin(
  {
    '/': ({ url }) => {
      const query = url.slice(1);
      const body = `<p class="a b">Shop</p><img src="photo.jpg${query}"><script src="app.js${query}"></script>`;
      return html(links(`a.css${query}`, `b.css${query}`), body);
    },
    '/a.css': ({ url }) => bigCss(`.a { color: green; --from: "${url}"; background: url(photo.jpg?back) }`),
    '/b.css': ({ url }) => bigCss(`.b { font-size: 40px; --from: "${url}" }`),
    '/app.js': ({ url }) => bigJs(`window.from = "${url}";`),
    '/photo.jpg': ({ url }) => Buffer.concat([PHOTO, Buffer.from(url)]),
  },
  { tls: false },
);

const redis = await startRedis();
const config = writeSettingsFile(
  clusterSettings(redis.address, {
    redisLockMs: 3000,
    controllerServer: `127.0.0.1:${await freePort()}`,
    controllerToken: 'the-token-of-this-test',
    respectXForwardedProto: true,
    trustedForwarders: '127.0.0.1',
    rewriteDeadlineMs: 30_000,
    split: 0.5,
  }),
);

async function start(...args) {
  const all = [resolve('dist/proxy/cli/main.js'), ...args, '--json', '--config', config, '--home', createTempFolder()];
  const { output, kill } = await launch(process.execPath, all, /^\{.*\}$/m);
  onCleanup(kill);
  return { ...JSON.parse(/^\{.*\}$/m.exec(output)[0]), kill };
}

const startNode = () => start('proxy', '--origin', site.url, '--port', '0');
const controller = await start('controller');
const nodes = await Promise.all([startNode(), startNode()]);
const balancer = await startLoadBalancer(nodes.map(({ port }) => port));

async function request(url, as, headers = { 'x-wax': 'on' }) {
  const options = {
    ca: testAuthority.cert,
    headers: { 'user-agent': CHROME_USER_AGENT, ...HEADERS_BY_DESTINATION[as], ...headers },
  };
  const response = await new Promise((done, fail) => get(url, options, done).on('error', fail));
  return { status: response.statusCode, headers: response.headers, text: await text(response) };
}

/** Returns the responses for a page and its resources. */
async function view(name) {
  const page = await request(`${balancer}/?page=${name}`, 'page');
  const kindOf = (url) => (url.includes('.css') ? 'style' : url.includes('.js') ? 'script' : 'image');
  return [page, ...(await Promise.all(urlsIn(page.text, balancer).map((url) => request(url, kindOf(url)))))];
}

const nodesOf = (responses) => new Set(responses.map(({ headers }) => headers['x-node']));
const redisIsUp = async () => (await redis.call('CLIENT', 'LIST')).match(/name=wax /g)?.length === nodes.length;

test('concurrent views on both nodes fetch and rewrite each resource once', async () => {
  const writes = await redis.watch();
  const views = await Promise.all(Array.from({ length: VISITORS }, () => view('first')));
  expect(nodesOf(views.map(([page]) => page)).size).toBe(2);
  expect(new Set(views.map(([page]) => page.text)).size).toBe(1);
  expect(views[0][0].text).toContain('/wax.axd/cache/');

  const fetched = site.requests.filter(({ path }) => path !== '/').map(({ url }) => url);
  expect(fetched.sort()).toEqual([...new Set(fetched)]);
  const stored = (await writes())
    // Small entries hold facts, such as that an image is cacheable, which both nodes may find.
    .filter(([name, key, value]) => name === 'set' && key.includes(':entry:') && value.length > 1000)
    .map(([, key]) => key);
  expect(stored.length).toBeGreaterThanOrEqual(2 * fetched.length);
  expect(stored).toEqual([...new Set(stored)]);
});

test('Chromium gets the whole page over HTTPS, from both nodes', async () => {
  const browser = await launchChromium();
  const tab = await browser.newPage({ extraHTTPHeaders: { 'X-Wax': 'on' } });
  const [requests, responses, consoleMessages] = [[], [], []];
  tab.on('request', (request) => requests.push(request.url()));
  tab.on('response', (response) => responses.push({ headers: response.headers() }));
  tab.on('console', (message) => consoleMessages.push(message.text()));
  await tab.goto(`${balancer}/?page=first`);

  const seen = () => [
    getComputedStyle(document.querySelector('p')).color,
    document.images[0].naturalWidth,
    window.from,
  ];
  expect(await tab.evaluate(seen)).toEqual(['rgb(0, 128, 0)', 400, '/app.js?page=first']);
  expect([requests.filter((url) => !url.startsWith(balancer)), consoleMessages]).toEqual([[], []]);
  expect(nodesOf(responses).size).toBe(2);
  expect((await view('first')).filter((response) => response.text.includes('http://'))).toEqual([]);
});

test("a visitor's arm is the same on both nodes", async () => {
  const armOf = (page) => (page.text.includes('/wax.axd/cache/') ? 'on' : 'off');
  const arms = new Set();
  for (let visitor = 0; visitor < 100 && arms.size < 2; visitor++) {
    const first = await request(`${balancer}/?page=first`, 'page', {});
    const cookie = first.headers['set-cookie'].map((line) => line.split(';')[0]).join('; ');
    const next = [];
    for (const _ of nodes) next.push(await request(`${balancer}/?page=first`, 'page', { cookie }));
    expect([nodesOf(next).size, ...next.map(armOf)]).toEqual([2, armOf(first), armOf(first)]);
    arms.add(armOf(first));
  }
  expect(arms.size).toBe(2);
});

test('no request to a running node fails while Redis, the controller and a node are killed in turn', async () => {
  /**
   * Visitors open two pages each, in pairs. The failure is injected when the origin gets the first request for a
   * resource.
   */
  const underLoad = async (name, injectFailure) => {
    const visit = async (visitor) => [...(await view(`${name}${visitor % 2}`)), ...(await view(`${name}Again`))];
    const load = Promise.allSettled(Array.from({ length: VISITORS }, (_, visitor) => visit(visitor)));
    await expect
      .poll(() => site.requests.some(({ url }) => url.includes(`.css?page=${name}`)), { interval: 2 })
      .toBe(true);
    await injectFailure();
    const outcomes = await load;
    const responses = outcomes.flatMap(({ value = [] }) => value);
    expect(responses.filter(({ status }) => status !== 200)).toEqual([]);
    return outcomes.filter(({ reason }) => reason).map(({ reason }) => reason.message);
  };

  expect(await underLoad('redis', redis.kill)).toEqual([]);
  await redis.restart();
  await expect.poll(redisIsUp).toBe(true);
  expect(await underLoad('controller', controller.kill)).toEqual([]);
  // nginx retries on the other node, unless the killed node had already started its response.
  for (const failure of await underLoad('node', nodes[0].kill)) expect(failure).toBe('aborted');
  const last = [...(await view('node0')), ...(await view('last'))];
  expect(last.map(({ status }) => status)).toEqual(Array(8).fill(200));
}, 180_000);

test('a node starts while Redis and the controller are both down', async () => {
  await Promise.all([redis.kill(), controller.kill()]);
  const page = await fetch(`${(await startNode()).address}/?page=alone`);
  expect([page.status, (await page.text()).includes('Shop')]).toEqual([200, true]);
});
