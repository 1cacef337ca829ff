import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { launchChromium } from '../../support/chromium.ts';
import { bigCss, bigJs, html, links, photo } from '../../support/content.ts';
import { withImagesSeen } from '../../support/filters.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const wax = await startWax({
  rules: [
    { path: '/moved/', rewriteToCdn: 'cdn.localhost/static' },
    { path: '/thrifty/', level: 'bandwidth' },
    { path: '/without/', transformations: [{ type: 'removeElement', selector: 'script[src$="chat.js"]' }] },
    { path: '/favicon.ico', filters: ['+blank_favicon'] },
  ],
});
const browser = await launchChromium(wax);
const jpeg = await photo();

/** Opens a page, and gives it with the status of each response by URL, and the errors in its console. */
async function open(files, path) {
  const site = withImagesSeen(wax, await startOrigin(files));
  const tab = await browser.newPage();
  const statuses = {};
  const errors = [];
  tab.on('response', (response) => {
    statuses[response.url().split('?')[0].replace(site.url, '')] = response.status();
  });
  tab.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  await tab.goto(site.url + path);
  return { tab, statuses, errors };
}

describe('on a CDN', () => {
  const files = {
    '/css/a.css': bigCss(
      '@import "/css/b.css" layer(b); p { height: 9px; background: url(../a.jpg); cursor: url(c.cur), auto }',
    ),
    '/css/b.css': bigCss('p { color: rgb(1, 2, 3) }'),
    '/css/c.cur': '',
    '/a.jpg': jpeg,
    '/a.js': bigJs('window.ran = true;'),
  };
  const body = html(`${links('/css/a.css')}<script crossorigin src="/a.js"></script>`, '<p></p>');
  const read = () => [window.ran, getComputedStyle(document.querySelector('p')).color];

  test('styles, their images, and scripts that ask for CORS all load', async () => {
    const { tab, statuses, errors } = await open({ ...files, '/moved/': body }, '/moved/');
    expect([await tab.evaluate(read), errors]).toEqual([[true, 'rgb(1, 2, 3)'], []]);
    const cdn = 'https://cdn.localhost/static';
    expect(statuses).toMatchObject({ [`${cdn}/css/a.css`]: 200, [`${cdn}/a.js`]: 200, [`${cdn}/a.jpg`]: 200 });
  });

  test("nothing breaks the page's policy", async () => {
    const headers = { 'content-security-policy': "default-src 'self'; style-src 'self' cdn.localhost" };
    const { tab, statuses, errors } = await open({ ...files, '/moved/': { body, headers } }, '/moved/');
    expect([await tab.evaluate(read), errors]).toEqual([[true, 'rgb(1, 2, 3)'], []]);
    expect(statuses).toMatchObject({ 'https://cdn.localhost/static/css/a.css': 200, '/a.js': 200, '/a.jpg': 200 });
  });
});

test('at the level bandwidth, integrity values hold, and a script fetches the original of a minified file', async () => {
  const code = bigJs('window.runs = (window.runs ?? 0) + 1; window.last = function () { return   1 };');
  const integrity = `sha256-${createHash('sha256').update(code).digest('base64')}`;
  const page = html(`<script src="/a.js" integrity="${integrity}"></script><script src="/b.js"></script>`);
  const { tab, errors } = await open({ '/thrifty/': page, '/a.js': code, '/b.js': code }, '/thrifty/');
  expect(await tab.evaluate(() => String(window.last))).toMatch(/^function\(\){return 1;?}$/);

  const again = await tab.evaluate(async (value) => {
    const script = Object.assign(document.createElement('script'), {
      src: '/b.js',
      integrity: value,
      crossOrigin: 'anonymous',
    });
    await new Promise((resolve) => document.head.append(Object.assign(script, { onload: resolve, onerror: resolve })));
    return [window.runs, await (await fetch('/b.js')).text()];
  }, integrity);
  expect([again, errors]).toEqual([[3, code], []]);
});

test('a removed script is never asked for, and the blank favicon is an image', async () => {
  const files = {
    '/without/': html('<script src="/chat.js"></script>', '<img src="/favicon.ico">'),
    '/favicon.ico': { status: 404, body: '' },
  };
  const { tab, statuses } = await open(files, '/without/');
  expect(statuses).not.toHaveProperty(['/chat.js']);
  expect(await tab.$eval('img', (image) => image.naturalWidth)).toBe(1);
});
