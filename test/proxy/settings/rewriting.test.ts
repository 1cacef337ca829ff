import { expect, test } from 'vitest';
import { CHROME_USER_AGENT } from '../../support/client.ts';
import { bigCss, bigJs, html, links, picture, urlsIn } from '../../support/content.ts';
import { withImagesSeen } from '../../support/filters.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const SHEET = bigCss('p{top:1px}');
const SCRIPT = bigJs();
const ICON = await picture(8, 8).png().toBuffer();
const site = await startOrigin({
  '/': html(links('a.css', 'b.css'), '<p>one</p><p>two</p>'),
  '/importing': html(links('importing.css')),
  '/inline': html(`<style>${SHEET}</style><script>${SCRIPT}</script>`),
  '/icon': html(links('icon.css'), '<img src="icon.png">'),
  '/icon.css': '.icon{background:url(icon.png)}',
  '/icon.png': ICON,
  '/a.css': SHEET,
  '/b.css': bigCss(),
  '/importing.css': '@import "a.css";',
  '/js/loader.js': "load('part.js');",
  '/js/part.js': 'beside();',
  '/part.js': 'byThePage();',
  '/parts/part.js': 'elsewhere();',
});

async function visit(settings, path = '/') {
  const wax = await startWax(settings);
  withImagesSeen(wax, site);
  const { text } = await wax.visit(site.url + path);
  return { wax, text, urls: urlsIn(text, site.url) };
}

test.each([
  [2 * SHEET.length, false],
  [100, true],
])('with cssFlattenMaxBytes %i, the @import stays: %s', async (cssFlattenMaxBytes, stays) => {
  const { wax, urls } = await visit({ filters: ['flatten_css_imports'], cssFlattenMaxBytes }, '/importing');
  const { text } = await wax.send(urls[0], { as: 'style' });
  expect([text.includes('@import'), text.includes('.rule-199')]).toEqual([stays, !stays]);
});

test.each([
  [3 * SHEET.length, 1],
  [SHEET.length, 2],
])('with maxCombinedCssBytes %i, two stylesheets become %i', async (maxCombinedCssBytes, count) => {
  expect((await visit({ filters: ['combine_css'], maxCombinedCssBytes })).urls).toHaveLength(count);
});

test.each([
  [1000, true],
  [5, false],
])('with criticalCssMaxBytes %i, the critical rule is inlined: %s', async (criticalCssMaxBytes, isInlined) => {
  const { text } = await visit({ filters: ['prioritize_critical_css'], criticalCssMaxBytes });
  expect(text.includes('p{top:1px}')).toBe(isInlined);
});

test('addResourceHeader is added to versioned URLs, and to no other', async () => {
  const addResourceHeader = [{ name: 'Timing-Allow-Origin', value: '*' }];
  const { wax, urls } = await visit({ filters: ['extend_cache_css'], addResourceHeader });
  const headerOf = async (url) => (await wax.send(url, { as: 'style' })).headers['timing-allow-origin'];
  expect([await headerOf(urls[0]), await headerOf(`${site.url}/a.css`)]).toEqual(['*', undefined]);
});

test('an experiment with matchesDeviceType takes only visitors on those devices', async () => {
  const wax = await startWax({ experiments: [{ id: 1, percent: 100, arm: 'off', matchesDeviceType: ['mobile'] }] });
  const armOf = async (userAgent) => (await wax.visit(site.url, { 'user-agent': userAgent })).headers['x-wax-arm'];
  expect(await armOf(CHROME_USER_AGENT.replace('Safari', 'Mobile Safari'))).toMatch(/^off/);
  expect(await armOf(CHROME_USER_AGENT)).toMatch(/^on/);
});

test.each([
  [{ rootUrl: '/parts/' }, '/parts/part.js'],
  [{ urlBase: 'Self' }, '/js/part.js'],
  [{ urlBase: 'Referrer' }, '/part.js'],
])('with %j, autoUrlVersion takes a relative URL in a script for %s', async (base, path) => {
  const transformations = [{ type: 'autoUrlVersion', pattern: "'(?<url>[^']+)'", ...base }];
  const wax = await startWax({ level: 'passthrough', rules: [{ path: 'loader.js', transformations }] });
  site.requests.length = 0;
  const { text } = await wax.send(`${site.url}/js/loader.js`, { as: 'script', headers: { referer: `${site.url}/` } });
  expect(text).toContain('part.js?wax-srv=');
  expect(site.requests.map((request) => request.path)).toEqual(['/js/loader.js', path]);
});

test.each([
  ['cssOutlineMinBytes', 'outline_css', SHEET],
  ['jsOutlineMinBytes', 'outline_javascript', SCRIPT],
])('only code of at least %s is moved to a file', async (name, filter, code) => {
  const filesAt = async (bytes) => (await visit({ filters: [filter], [name]: bytes }, '/inline')).urls.length;
  expect([await filesAt(code.length), await filesAt(code.length + 1)]).toEqual([1, 0]);
});

test('only an image within imageInlineMaxBytes is inlined into a page', async () => {
  const isInlinedAt = async (imageInlineMaxBytes) =>
    (await visit({ filters: ['inline_images'], imageInlineMaxBytes }, '/icon')).text.includes('data:image');
  expect([await isInlinedAt(2 * ICON.length), await isInlinedAt(10)]).toEqual([true, false]);
});

test('only an image within cssImageInlineMaxBytes is inlined into a stylesheet', async () => {
  const isInlinedAt = async (cssImageInlineMaxBytes) => {
    const { wax, urls } = await visit({ filters: ['inline_images', 'rewrite_css'], cssImageInlineMaxBytes }, '/icon');
    return (await wax.send(urls[0], { as: 'style' })).text.includes('data:image');
  };
  expect([await isInlinedAt(2 * ICON.length), await isInlinedAt(10)]).toEqual([true, false]);
});
