import { expect, test } from 'vitest';
import { html, links, urlsIn } from '../../../support/content.ts';
import { startOrigin } from '../../../support/origin.ts';
import { importText } from '../../config/import/settings-files.ts';
import { startCountingOrigin, startWaxWithFakeClock } from '../counting-origin.ts';

const wax = await startWaxWithFakeClock();

test.each([
  [{}, 'second'],
  [{ implicitCacheTtlMs: 60_000 }, 'first'],
])('with %j, the page after a deploy has the %s stylesheet if that has only an ETag', async (settings, expected) => {
  const proxy = await startWaxWithFakeClock(settings);
  let version = 'first';
  const site = await startOrigin({
    '/': html(links('a.css')),
    '/a.css': () => ({ body: `.${version} { top: 0 }`, headers: { 'cache-control': undefined, etag: `"${version}"` } }),
  });
  const view = async () => {
    const { text } = await proxy.visit(site.url);
    const sheets = urlsIn(text, site.url).map((url) =>
      proxy.send(url, { as: 'style', headers: { referer: `${site.url}/` } }),
    );
    return [text, ...(await Promise.all(sheets)).map((sheet) => sheet.text)].join();
  };
  await view();
  version = 'second';
  expect(await view()).toContain(expected);
});

test('a file with only a date is kept for a tenth of its age, as in a browser', async () => {
  const headers = { 'content-type': 'text/css', 'last-modified': wax.date(-100) };
  const site = await startCountingOrigin(wax, headers, { path: '/a.css' });
  const texts = [];
  for (const seconds of [0, 9, 1]) {
    wax.advanceClock(seconds);
    texts.push(await site.fetchText());
  }
  expect(texts).toEqual(['1', '1', '2']);
});

test.each([
  ['ModPagespeed on', 300_000],
  ['ModPagespeed on\nModPagespeedImplicitCacheTtlMs 7', 7],
  ['<wax:configuration></wax:configuration>', 300_000],
])('an imported %j keeps the lifetime of its own system', async (text, expected) => {
  expect((await importText(text)).settings.implicitCacheTtlMs).toBe(expected);
});

test.each([
  ['application/json', {}, undefined],
  ['application/json', { 'x-wax': 'off' }, 'X-Wax'],
  ['text/html', {}, 'X-Wax'],
  ['image/png', {}, 'X-Wax'],
])('%s for a request with %j has Vary: %s', async (type, headers, expected) => {
  const site = await startCountingOrigin(wax, { 'content-type': type });
  expect((await site.send(headers)).headers.vary).toBe(expected);
});
