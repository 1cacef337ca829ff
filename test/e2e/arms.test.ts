// A browser without the extension, switched by URL.

import { chromium } from 'playwright-core';
import { expect, test } from 'vitest';
import { closePage } from '../../proxy/compare/harness/visit/tab.ts';
import { API_PATH } from '../../shared/api/control.ts';
import { fullChromeOptions } from '../support/chromium.ts';
import { createTempFolder, onCleanup } from '../support/cleanup.ts';
import { html, links, photo } from '../support/content.ts';
import { startOrigin } from '../support/origin.ts';
import { startWax } from '../support/wax.ts';

const LONG_LIVED = { 'cache-control': 'public, max-age=3600', etag: '"1"' };
const scriptAddingImage = '<script>document.body.append(Object.assign(new Image(), { src: "a.jpg" }))</script>';
const files = {
  '/': { body: html(links('a.css'), `<h1>Shop</h1>${scriptAddingImage}`), headers: LONG_LIVED },
  '/a.css': 'h1  { color : green }',
  '/a.jpg': { body: await photo(), headers: LONG_LIVED },
  '/measured': ({ url }) => ({
    body: html('', '<h1>Shop</h1><button>Buy</button>'),
    headers: { 'content-security-policy': new URL(url, 'https://a').searchParams.get('policy') },
  }),
};
const site = await startOrigin(files);
const httpSite = await startOrigin(files, { tls: false });
const mapOriginDomain = [{ from: 'http://shop.test', to: httpSite.url }];
const wax = await startWax({ stealthMode: true, rumTracking: true, mapOriginDomain });

// A persistent profile, because these tests are about the browser's cache.
const options = fullChromeOptions(wax);
const routing = [`--proxy-server=${wax.address}`, `--proxy-bypass-list=<-loopback>;127.0.0.1:${wax.port}`];
const browser = await chromium.launchPersistentContext(createTempFolder(), {
  ...options,
  args: [...options.args, ...routing],
});
onCleanup(() => browser.close());

async function newTab() {
  const tab = await browser.newPage();
  onCleanup(() => closePage(tab));
  return tab;
}

async function armAfter(tab, base, query) {
  await tab.goto(base + query);
  await tab.waitForURL(base);
  return tab.evaluate(() => (document.querySelector('link') ? 'off' : 'on'));
}

test.each([
  ['HTTPS', `${site.url}/`],
  ['plain HTTP', 'http://shop.test/'],
])('over %s, wax=on and wax=off show the new arm even if the other was cached', async (_, base) => {
  const tab = await newTab();
  const arms = [];
  for (const query of ['', '?wax=on', '', '?wax=off', '', '?wax=on']) arms.push(await armAfter(tab, base, query));
  expect(arms).toEqual(['off', 'on', 'on', 'off', 'off', 'on']);
});

test('switching arms also replaces an image that the browser cached under its original URL', async () => {
  const imageBytes = async (query) => {
    const tab = await newTab();
    await tab.goto(`${site.url}/${query}`);
    return tab.evaluate(() => performance.getEntriesByName(document.images[0].src)[0].decodedBodySize);
  };
  const [off, on, offAgain] = [await imageBytes('?wax=off'), await imageBytes('?wax=on'), await imageBytes('?wax=off')];
  expect([on < off, offAgain]).toEqual([true, off]);
});

test.each([
  ['on', "default-src 'self'"],
  ['off', "script-src 'nonce-abc' 'strict-dynamic'; connect-src 'none'; img-src 'self'"],
])('the %s arm reports all five vitals under the policy %s', async (arm, policy) => {
  const tab = await newTab();
  const errors = [];
  tab.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  const view = (await tab.goto(`${site.url}/measured?wax=${arm}&policy=${encodeURIComponent(policy)}`)).headers()[
    'x-wax-view'
  ];
  const vitals = async () => (await wax.api('GET samples')).json.find((sample) => sample.view === view)?.vitals ?? {};
  await expect.poll(vitals).toHaveProperty('lcp');

  const interactAndReport = async () => {
    await tab.click('button');
    await tab.evaluate(() => dispatchEvent(new Event('pagehide')));
    return Object.keys(await vitals()).sort();
  };
  await expect.poll(interactAndReport).toEqual(['cls', 'fcp', 'inp', 'lcp', 'ttfb']);
  expect(errors).toEqual([]);
});

test("a CSP that blocks Wax's script is respected, and the record says so", async () => {
  const tab = await newTab();
  const response = await tab.goto(`${site.url}/measured?wax=on&policy=${encodeURIComponent("default-src 'none'")}`);
  expect(await tab.locator('script').count()).toBe(0);
  expect(JSON.stringify(wax.views.get(response.headers()['x-wax-view']))).toContain(
    "the page's policy allows no request",
  );
});

test('a web page gets nothing from the control API, directly or through the proxy, even with the token', async () => {
  const tab = await newTab();
  await tab.goto(site.url);
  const link = { network: { downKbps: 100, upKbps: 100, latencyMs: 1 } };
  const statuses = [];
  tab.on('response', (response) => statuses.push(response.status()));

  for (const address of [wax.address, `http://localhost:${wax.port}`]) {
    const bodies = await tab.evaluate(
      ([api, token, body]) => {
        const read = (route, init) =>
          fetch(api + route, init).then(
            (response) => response.text(),
            () => '',
          );
        const headers = { authorization: `Bearer ${token}` };
        return Promise.all([
          read('hello'),
          read('pair', { method: 'POST' }),
          read('link', { method: 'PUT', headers, body }),
        ]);
      },
      [address + API_PATH, wax.token, JSON.stringify(link)],
    );
    expect(bodies).toEqual(['', '', '']);
  }
  expect(statuses).not.toContain(200);
  expect((await wax.api('GET proxy')).json.link.network).toBeNull();
});
