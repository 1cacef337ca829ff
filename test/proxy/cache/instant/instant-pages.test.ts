import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseSettings } from '../../../../proxy/config/load.ts';
import { createGate } from '../../../support/cleanup.ts';
import { CHROME_USER_AGENT } from '../../../support/client.ts';
import { html, urlsIn } from '../../../support/content.ts';
import { startOrigin } from '../../../support/origin.ts';
import { startWaxWithFakeClock } from '../counting-origin.ts';

const INSTANT = { instantPages: [{ pathname: '/shop' }], dynamicBlocks: ['#who'], instantPageHeadStartMs: 0 };
const PHONE = {
  'user-agent': 'Mozilla/5.0 (Linux; Android 15) AppleWebKit/537.36 Chrome/156.0.0.0 Mobile Safari/537.36',
};
const wax = await startWaxWithFakeClock({ ...INSTANT, stripQueryParams: [{ params: 'gclid' }] });
const isCopy = ({ headers }) => headers['cache-status'] === 'Wax; hit; detail=instant';
const reasonOf = (response, proxy = wax) =>
  proxy.recordOf(response).resources[0].notes.find(({ filter }) => filter === 'instantPages')?.detail;

/**
 * Starts a shop whose anonymous copy Wax has cached. While `open` waits for a page, the origin delays requests that
 * have a cookie.
 */
async function startShop(proxy, more = () => ({}), first = {}) {
  let held;
  const page = async ({ headers }) => {
    if (headers.cookie) await held?.opened;
    const body = html('', `<p id="who">${headers.cookie ?? 'nobody'}</p>${more(headers).markup ?? ''}`);
    return {
      body,
      headers: { 'cache-control': 'private', 'set-cookie': `seen=${headers.cookie}`, ...more(headers).headers },
    };
  };
  const site = await startOrigin({ '/shop/': page, '/other': page });
  const url = `${site.url}/shop/`;
  const open = async (headers, query = '') => {
    held = createGate();
    const response = await proxy.visit(url + query, { cookie: 'id=2', ...headers });
    held.open();
    return response;
  };
  const visit = async (headers, path = '/shop/') => {
    const response = await proxy.visit(site.url + path, headers);
    await proxy.idle();
    return response;
  };
  return { ...site, url, open, visit, first: await visit({ cookie: 'id=1', ...first }) };
}

test("the copy is anonymous, and the visitor's block and cookie can be fetched once", async () => {
  const shop = await startShop(wax);
  const page = await shop.open({}, '?gclid=1');
  expect([shop.first.text.includes('id=1'), reasonOf(shop.first)]).toEqual([
    true,
    'Wax is still fetching its anonymous copy',
  ]);
  expect([isCopy(page), page.text.includes('nobody'), page.headers['set-cookie']]).toEqual([true, true, undefined]);

  const script = urlsIn(page.text, shop.url).at(-1);
  const [blocks, again] = [await wax.send(script, { as: 'script' }), await wax.send(script, { as: 'script' })];
  expect([blocks.text.includes('id=2'), blocks.headers['set-cookie'], blocks.headers['cache-control']]).toEqual([
    true,
    ['seen=id=2'],
    'no-store',
  ]);
  expect([again.text.includes('id=2'), again.headers['set-cookie'], shop.requests.at(-1).url]).toEqual([
    false,
    undefined,
    '/shop/?gclid=1',
  ]);

  await wax.idle();
  const files = readdirSync(join(wax.home, 'cache'), { recursive: true }).map((name) => join(wax.home, 'cache', name));
  const stored = files
    .filter((path) => statSync(path).isFile())
    .map((path) => readFileSync(path, 'latin1'))
    .join();
  expect([stored.includes('nobody'), /id=[12]|seen=/.test(stored)]).toEqual([true, false]);
});

describe("the origin's own page is served to", async () => {
  const shop = await startShop(wax);
  test.each([
    ['the off arm', { 'x-wax': 'off' }],
    ['a reload', { 'cache-control': 'max-age=0' }],
    ['a hard reload', { 'cache-control': 'no-cache' }],
    ['a crawler', { 'user-agent': `${CHROME_USER_AGENT} Googlebot` }],
    ['a frame', { 'sec-fetch-dest': 'iframe' }],
    ['a browser without scripts', {}, '/shop/?PageSpeed=noscript'],
    ['another language', { 'accept-language': 'de' }],
    ['a page that the settings do not choose', {}, '/other'],
  ])('%s', async (_, headers, path) => {
    expect((await shop.visit({ cookie: 'id=3', ...headers }, path)).text).toContain('id=3');
  });
});

const waxWithLongHeadStart = await startWaxWithFakeClock({
  ...INSTANT,
  instantPageHeadStartMs: 600_000,
  resourceRecheckInterval: 0,
});

test('an origin that responds first wins the race', async () => {
  const page = await (await startShop(waxWithLongHeadStart)).visit({ cookie: 'id=2' });
  expect([page.text.includes('id=2'), page.headers['set-cookie'], reasonOf(page, waxWithLongHeadStart)]).toEqual([
    true,
    ['seen=id=2'],
    'the origin answered first',
  ]);
});

test('an origin that was much too slow when the copy was fetched gets no head start', async () => {
  const shop = await startShop(waxWithLongHeadStart, ({ cookie }) => {
    if (!cookie) waxWithLongHeadStart.advanceClock(1500);
    return {};
  });
  expect(isCopy(await shop.open())).toBe(true);
});

test('posting a form to a page invalidates its copies in every language', async () => {
  let markup = 'old';
  const shop = await startShop(wax, () => ({ markup }));
  await shop.visit({ 'accept-language': 'de' });
  markup = 'new';
  await wax.send(shop.url, { method: 'POST', headers: { 'x-wax': 'off' } });
  for (const headers of [{}, { 'accept-language': 'de' }])
    expect((await shop.visit(headers)).text).toContain('</p>new');
  expect((await shop.open()).text).toMatch(/nobody<\/p>new/);
});

test.each([
  [{ vary: 'User-Agent' }, 'by the user-agent header'],
  [{ 'content-security-policy': "script-src 'none'" }, "does not allow Wax's script"],
  [{ 'content-type': 'application/pdf' }, undefined],
])('a page with %j is not instant', async (headers, reason) => {
  const page = await (await startShop(wax, () => ({ headers }))).visit({ cookie: 'id=2' });
  expect(page.text).toContain('id=2');
  if (reason) expect(reasonOf(page)).toContain(reason);
});

test('the copy is refreshed in the background, is not served when too old, and is removed by a purge', async () => {
  let markup = 'old';
  const shop = await startShop(wax, () => ({ markup }));
  markup = 'new';
  wax.advanceClock(60);
  expect((await shop.open()).text).toContain('</p>old');
  await wax.idle();
  expect((await shop.open()).text).toContain('</p>new');
  wax.advanceClock(3600);
  expect(reasonOf(await shop.visit())).toContain('still fetching');
  await wax.api('POST cache/purge', { scope: 'url', url: shop.url });
  expect(reasonOf(await shop.visit())).toContain('still fetching');
});

test('without preloadDynamicBlocks the copy is the whole response, and the origin is not contacted', async () => {
  const proxy = await startWaxWithFakeClock({ instantPages: INSTANT.instantPages, preloadDynamicBlocks: false });
  const shop = await startShop(proxy);
  const page = await shop.visit({ cookie: 'id=2' });
  expect([isCopy(page), page.text.includes('<script'), shop.requests.length]).toEqual([true, false, 2]);
});

test.each([
  ['userAgentDetection', { userAgentDetection: true }],
  ['detectDevice as a list', { detectDevice: [{ selector: '.phone', device: 'mobile' }] }],
  [
    'detectDevice as a function',
    { detectDevice: (page) => (page.querySelector('main').classList.contains('phone') ? 'mobile' : 'desktop') },
  ],
])('%s keeps separate copies for phones and desktops', async (_, detection) => {
  const proxy = await startWaxWithFakeClock({ ...INSTANT, ...detection });
  const markupFor = (headers) => `<main class="${headers['user-agent'].includes('Mobile') ? 'phone' : 'wide'}"></main>`;
  const shop = await startShop(proxy, (headers) => ({ markup: markupFor(headers), headers: { vary: 'User-Agent' } }));
  expect(isCopy(await shop.visit(PHONE))).toBe(false);
  const [phone, desktop] = [await shop.open(PHONE), await shop.open()];
  expect([isCopy(phone), phone.text.includes('phone'), isCopy(desktop), desktop.text.includes('wide')]).toEqual([
    true,
    true,
    true,
    true,
  ]);
});

test.each([
  [{ dynamicBlocks: ['#cart['] }, 'is not a CSS selector'],
  [{ dynamicBlocks: ['body'] }, 'must be a part of the page'],
  [{ detectDevice: [{ selector: 'a[', device: 'mobile' }] }, 'detectDevice'],
])('the settings %j are rejected', (invalid, message) => {
  expect(() => parseSettings({ ...INSTANT, ...invalid })).toThrow(message);
});
