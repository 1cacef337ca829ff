import { expect, test } from 'vitest';
import { bigCss, html, links, photo, urlsIn } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const OF_BYTES = [
  'content-digest',
  'repr-digest',
  'unencoded-digest',
  'digest',
  'content-md5',
  'signature',
  'signature-input',
  'use-as-dictionary',
  'x-goog-hash',
  'x-amz-checksum-crc32',
  'x-jws-signature',
];
const OF_URL = ['no-vary-search', 'content-location'];
const headers = Object.fromEntries([...OF_BYTES, ...OF_URL].map((name) => [name, 'x']));
const keptOf = (response) => Object.keys(headers).filter((name) => name in response.headers);

const wax = await startWax({ filters: ['+extend_cache_css', '+rewrite_css'] });
const site = await startOrigin({
  '/': { body: html(links('a.css'), 'text '.repeat(100)), headers },
  '/a.css': { body: bigCss(), headers },
  '/a.jpg': { body: await photo(), headers },
  '/a.json': { body: JSON.stringify(Array(200).fill('text')), headers },
});

test.each([
  ['/', 'page'],
  ['/a.css', 'style'],
  ['/a.jpg', 'image'],
  ['/a.json', 'fetch'],
])("%s loses the headers of the origin's bytes when they change, and only then", async (path, as) => {
  const off = await wax.send(site.url + path, { as, headers: { 'x-wax': 'off' } });
  expect(keptOf(off)).toEqual([...OF_BYTES, ...OF_URL]);
  expect(keptOf(await wax.send(site.url + path, { as }))).toEqual(OF_URL);
});

test("a versioned URL has none of the headers of the origin's URL, also when it passes the origin's response on", async () => {
  const [url] = urlsIn((await wax.visit(site.url)).text, site.url);
  expect(url).toContain('wax-srv');
  expect(keptOf(await wax.send(url, { as: 'style' }))).toEqual([]);
  const passed = await wax.send(url, { as: 'style', headers: { range: 'bytes=0-' } });
  expect(keptOf(passed).filter((name) => [...OF_URL, 'signature'].includes(name))).toEqual([]);
});

test('a file that is signed for an integrity value keeps its bytes and its signature', async () => {
  const signed = { ...headers, 'signature-input': 'a=("unencoded-digest";sf);keyid="k";tag="ed25519-integrity"' };
  const origin = await startOrigin({ '/a.css': { body: bigCss(), headers: signed } });
  const response = await wax.send(`${origin.url}/a.css`, { as: 'style' });
  expect([String(response.wire), keptOf(response)]).toEqual([bigCss(), [...OF_BYTES, ...OF_URL]]);
});
