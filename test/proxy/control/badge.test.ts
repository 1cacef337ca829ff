import { expect, test } from 'vitest';
import { bigCss, html, links } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const PERSON = { 'accept-language': 'en' };
const site = await startOrigin({ '/': html(links('a.css'), '<p>Hello</p>'), '/a.css': bigCss() });
const wax = await startWax();
const hasBadge = async (proxy, headers) =>
  (await proxy.visit(site.url, { ...PERSON, ...headers })).text.includes('badge.js');

test('a person without the extension gets the badge', async () => {
  expect(await hasBadge(wax)).toBe(true);
});

test.each([
  { 'x-wax': 'on' },
  { cookie: 'wax=off' },
  { 'sec-fetch-dest': 'iframe' },
  { 'user-agent': 'Mozilla/5.0 HeadlessChrome/156' },
  { 'user-agent': 'curl/8' },
])('a request with %j gets no badge', async (headers) => expect(await hasBadge(wax, headers)).toBe(false));

test.each([
  { developmentBadge: false },
  { runMode: 'production' },
  { stealthMode: true },
  { rumTracking: true },
  { split: 1 },
])('there is no badge with %j', async (settings) =>
  expect(await hasBadge(await startWax({ ...settings, filters: ['compress_text'] }), { cookie: 'wax=on' })).toBe(false),
);

test("the record opens only as a page on the view's own site, and no script can read it", async () => {
  const path = `/wax.axd/view/${(await wax.visit(site.url, PERSON)).headers['x-wax-view']}`;
  const { text, headers } = await wax.visit(site.url + path);
  expect([text, headers['content-security-policy']]).toEqual([
    expect.stringContaining('rewrite_css'),
    expect.stringMatching(/^sandbox;/),
  ]);
  const refused = [
    await wax.send(site.url + path, { as: 'fetch' }),
    await wax.visit(site.url + path, { 'sec-fetch-dest': 'iframe' }),
    await wax.visit(site.url.replace('127.0.0.1', 'localhost') + path),
  ];
  expect(refused.map(({ status }) => status)).toEqual([404, 404, 404]);
});

test("in production the badge's paths belong to the site", async () => {
  await (await startWax({ runMode: 'production' })).send(`${site.url}/wax.axd/badge.js`, { as: 'script' });
  expect(site.requestsFor('/wax.axd/badge.js')).toHaveLength(1);
});
