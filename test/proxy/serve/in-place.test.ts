// Better bytes under a resource's own URL, and the requests that must get the origin's.
import { createHash } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { CHROME_USER_AGENT } from '../../support/client.ts';
import { bigCss, bigJs, html, links, photo, urlsIn } from '../../support/content.ts';
import { withImagesSeen } from '../../support/filters.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

/** It keeps every URL in the page as it is. */
const HYDRATED = '<div data-reactroot></div>';
const jpeg = await photo();
const sha = (text) => `sha384-${createHash('sha384').update(text).digest('base64')}`;

let wax;
beforeAll(async () => {
  wax = await startWax();
});

async function afterViewOf(markup, files = {}) {
  const site = await startOrigin({ '/': html(markup, HYDRATED), '/a.css': bigCss(), '/a.js': bigJs(), ...files });
  const page = await wax.visit(site.url);
  const request = (path, as, headers) =>
    wax.send(site.url + path, { as, headers: { referer: `${site.url}/`, ...headers } });
  return { site, page, request };
}

describe('a stylesheet or script that the markup names', () => {
  test('is minified under its own URL, and the page stays byte for byte', async () => {
    const markup = `${links('a.css')}<script src="a.js"></script><script type="module" src="m.js"></script>`;
    const files = { '/a.css': bigCss('p { background: url(a.jpg) }'), '/m.js': bigJs('export const a  =  1;') };
    const { site, page, request } = await afterViewOf(markup, files);
    withImagesSeen(wax, site, ['/a.jpg']);
    expect(page.text).toBe(html(markup, HYDRATED));
    expect((await request('/a.css', 'style')).text).toMatch(/^p{background:url\(a\.jpg\)}\.rule-0{/);
    expect((await request('/m.js', 'script', { 'sec-fetch-mode': 'cors' })).text).toMatch(/^export const a=1/);
    expect(await request('/a.js', 'script')).toMatchObject({
      text: expect.stringContaining('window.value1=1'),
      headers: { vary: expect.stringContaining('Sec-Fetch-Dest') },
    });
  });

  test.each([
    ['the page does not name it', '', 'script'],
    ['it has an integrity value', '<script src="a.js" integrity="sha256-x"></script>', 'script'],
    ['a script fetches it', '<script src="a.js"></script>', 'fetch'],
    ['another page asks for it', '<script src="a.js"></script>', 'script', { referer: 'https://other.invalid/' }],
    [
      'a browser does not say what it is for',
      '<script src="a.js"></script>',
      undefined,
      { 'user-agent': CHROME_USER_AGENT },
    ],
  ])('keeps its bytes when %s', async (_, markup, as, headers = {}) => {
    const { request } = await afterViewOf(markup);
    expect((await request('/a.js', as, headers)).text).toBe(bigJs());
  });

  test('keeps its bytes when a script of the page sets integrity values', async () => {
    const site = await startOrigin({
      '/': html('<script src="a.js" id="app"></script><script>app.src.length; again.integrity = hash</script>'),
      '/a.js': bigJs('document.currentScript.src'),
    });
    await wax.visit(site.url);
    expect((await wax.send(`${site.url}/a.js`, { as: 'script' })).text).toBe(site.files['/a.js']);
  });

  test("is one cached copy for the page and its service worker's precache", async () => {
    const site = await startOrigin({
      '/': html(`${links('a.css')}<script>navigator.serviceWorker.register('/sw.js')</script>`),
      '/a.css': { body: bigCss(), headers: { etag: '"1"' } },
    });
    await wax.visit(site.url);
    const request = (headers) =>
      wax.send(`${site.url}/a.css`, { as: 'style', headers: { referer: `${site.url}/`, ...headers } });
    const sheet = await request();
    expect(sheet.text).toBe(bigCss());
    const revalidated = await request({ 'if-none-match': sheet.headers.etag });
    expect(revalidated.status).toBe(304);
    for (const { headers } of [sheet, revalidated]) expect(headers.vary).not.toContain('Sec-Fetch');
  });

  test("is still accepted from the browser's cache by a page that has an integrity value for it", async () => {
    const checking = html(`<script src="a.js" integrity="${sha(bigJs())}"></script>`);
    const { site, request } = await afterViewOf('<script src="a.js"></script>', {
      '/checking': { body: checking, type: 'text/html' },
    });
    const minified = (await request('/a.js', 'script')).text;
    expect((await wax.visit(`${site.url}/checking`)).text).toContain(`integrity="${sha(bigJs())} ${sha(minified)}"`);
    expect((await request('/a.js', 'script')).text).toBe(bigJs());
  });
});

describe('an image', () => {
  test.each([
    ['public, max-age=600', true, 1],
    ['no-store', false, 2],
    ['private, max-age=600', false, 2],
  ])('marked %s is never requested before a browser does', async (lifetime, isVersioned, requests) => {
    const site = await startOrigin({
      '/': html('<style>.unused { background: url(unused.jpg) }</style>', '<img src="a.jpg">'),
      '/a.jpg': { body: jpeg, headers: { 'cache-control': lifetime } },
      '/unused.jpg': jpeg,
    });
    const view = async () => {
      const [url] = urlsIn((await wax.visit(site.url)).text, site.url);
      await wax.idle();
      return url;
    };
    const first = await view();
    expect([first, site.requestsFor('/a.jpg')]).toEqual([`${site.url}/a.jpg`, []]);
    await wax.send(first, { as: 'image' });
    const second = await view();
    await wax.send(second, { as: 'image' });
    expect([second.includes('wax-srv'), site.requestsFor('/a.jpg').length]).toEqual([isVersioned, requests]);
    expect(site.requestsFor('/unused.jpg')).toEqual([]);
  });

  test('is the original for a script that fetches its versioned URL', async () => {
    const site = withImagesSeen(wax, await startOrigin({ '/': html('', '<img src="a.jpg">'), '/a.jpg': jpeg }));
    const [url] = urlsIn((await wax.visit(site.url)).text, site.url);
    expect(await wax.send(url, { as: 'fetch' })).toMatchObject({
      body: jpeg,
      headers: { vary: expect.stringContaining('Accept') },
    });
    const throughWorker = await wax.send(url, { as: 'image', headers: { 'sec-fetch-dest': 'empty' } });
    expect(throughWorker.headers['content-type']).toBe('image/webp');
  });
});

test.each([
  ['a stylesheet', links('a.css'), 'style'],
  ['a bundle of stylesheets', links('a.css', 'b.css'), 'style'],
  ['a bundle of scripts', '<script src="a.js"></script><script src="b.js"></script>', 'script'],
  ['an image', '<img src="a.jpg">', 'image'],
])('a range of %s under a new URL is a range of what that URL gives whole', async (_, markup, as) => {
  const files = { '/a.css': bigCss(), '/b.css': bigCss(), '/a.js': bigJs(), '/b.js': bigJs(), '/a.jpg': jpeg };
  const site = withImagesSeen(wax, await startOrigin({ '/': html(markup), ...files }));
  const [url] = urlsIn((await wax.visit(site.url)).text, site.url);
  const { body } = await wax.send(url, { as });
  const part = await wax.send(url, { as, headers: { range: 'bytes=10-99' } });
  expect(url).toContain('wax-srv');
  expect(part).toMatchObject({
    status: 206,
    body: body.subarray(10, 100),
    headers: { 'content-range': `bytes 10-99/${body.length}` },
  });
  expect((await wax.send(url, { as, headers: { range: `bytes=${body.length}-` } })).status).toBe(416);
});
