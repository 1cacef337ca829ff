import { describe, expect, test } from 'vitest';
import { launchChromium } from '../../support/chromium.ts';
import { bigCss, html, links } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';
import {
  browser,
  DESKTOP,
  GAP,
  markup,
  naturalWidth,
  startMeasuredSite,
  useBrowser,
  view,
  WIDE,
  wax,
} from './views.ts';

useBrowser();

describe('instrumentation', () => {
  const FILTER = 'prioritize_lcp_image';
  const page = (body) => html('', `<img src="a.jpg" loading="lazy">${body}`);

  test("an instrumented view ends up with the origin's DOM, and the next view is not instrumented", async () => {
    const site = await startOrigin({ '/': page('<p>a</p>'), '/a.jpg': WIDE });
    expect((await view(site, FILTER, markup)).value).toBe((await view(site, '', markup)).value);
    expect((await view(site, FILTER)).source).toBe(html('', '<img fetchpriority="high" src="a.jpg"><p>a</p>'));
  });

  test('a page with other text reuses the measurements; another structure, or a phone, is instrumented again', async () => {
    let body = '<p>one visitor</p>';
    const site = await startMeasuredSite({ '/': () => page(body), '/a.jpg': WIDE }, FILTER);
    const sourceFor = async (headers) => (await wax.visit(site.url, { PageSpeedFilters: FILTER, ...headers })).text;
    body = '<p>another visitor</p>';
    expect(await sourceFor()).toContain('fetchpriority');
    expect(await sourceFor({ 'user-agent': 'Mozilla/5.0 (iPhone) Mobile Safari' })).not.toContain('fetchpriority');
    body = '<p class="banner">another visitor</p>';
    expect(await sourceFor()).toMatch(/^(?!.*fetchpriority).*study\.js/s);
  });

  test('a background image that is the largest contentful paint is preloaded, and fetched once', async () => {
    const files = {
      '/': html(links('a.css'), '<div></div>'),
      '/a.css': bigCss('div{height:300px;background:url(a.jpg)}'),
      '/a.jpg': WIDE,
    };
    const site = await startMeasuredSite(files, `${FILTER},rewrite_css,extend_cache`);
    const fetches = (tab) =>
      tab.evaluate(() =>
        performance
          .getEntriesByType('resource')
          .filter(({ name }) => name.includes('a.jpg'))
          .map((entry) => entry.initiatorType),
      );
    expect((await view(site, `${FILTER},rewrite_css,extend_cache`, fetches)).value).toEqual(['link']);
  });
});

test('with a CDN, resized images are mapped to it too, and critical CSS is still extracted from a bundle', async () => {
  const cdnWax = await startWax({ level: 'max', rewriteToCdn: 'localhost:4443' });
  const site = await startOrigin({
    '/': html(links('a.css', 'b.css'), `<div><img src="a.jpg"></div>${GAP}<div>end</div>`),
    '/a.css': bigCss('img{width:200px}'),
    '/b.css': bigCss(),
    '/a.jpg': WIDE,
  });
  const cdnBrowser = await launchChromium(cdnWax);
  const [first, tab] = [await cdnBrowser.newPage(DESKTOP), await cdnBrowser.newPage(DESKTOP)];
  await Promise.all([first.waitForResponse(/sighting/), first.goto(site.url)]);
  const source = await (await tab.goto(site.url)).text();
  expect(source).toContain('img{width:200px}</style>');
  expect(await tab.$eval('img', (image) => new URL(image.currentSrc).host)).toBe('localhost:4443');
  expect(await naturalWidth(tab)).toBeLessThan(300);
});

describe('prioritize_critical_css', () => {
  const FILTER = 'prioritize_critical_css';
  const rules = 'h1{color:teal;height:600px}.dark h1{font-size:50px}footer{color:navy;width:77px}';
  const body =
    '<h1>top</h1><footer>end</footer><script>window.seen = document.querySelector("footer").offsetWidth</script>';
  const colour = (selector) => (tab) => tab.$eval(selector, (element) => getComputedStyle(element).color);

  test("content above the fold is painted before the stylesheet loads, the rest waits, and the final DOM is the origin's", async () => {
    const head = `${links('a.css')}<script>document.documentElement.className = 'dark'</script><style>footer{color:olive}</style>`;
    const site = await startMeasuredSite({ '/': html(head, body), '/a.css': bigCss(rules) }, FILTER);
    const tab = await browser.newPage({ ...DESKTOP, extraHTTPHeaders: { PageSpeedFilters: FILTER } });
    const held = [];
    await tab.route('**/a.css*', (route) => held.push(route));
    const source = await (await tab.goto(site.url, { waitUntil: 'commit' })).text();
    expect(source).toContain('>h1{color:teal;height:600px}.dark h1{font-size:50px}</style>');
    await expect.poll(() => tab.evaluate(() => performance.getEntriesByName('first-contentful-paint').length)).toBe(1);
    expect(
      await tab.evaluate(() => [
        getComputedStyle(document.querySelector('h1')).fontSize,
        document.querySelector('footer'),
      ]),
    ).toEqual(['50px', null]);

    await tab.unroute('**/a.css*');
    await tab.waitForLoadState();
    expect([await tab.evaluate(() => window.seen), await colour('footer')(tab)]).toEqual([77, 'rgb(128, 128, 0)']);
    expect(await markup(tab)).toBe((await view(site, '', markup)).value);
    await tab.close();
  });

  test('a stylesheet that loads before a later one does not override it meanwhile', async () => {
    const sheets = { '/a.css': bigCss('h1{color:teal}.late{top:0}'), '/b.css': bigCss('h1{color:olive}') };
    const site = await startOrigin({ '/': html(links('a.css', 'b.css'), body), ...sheets });
    const tab = await browser.newPage({ ...DESKTOP, extraHTTPHeaders: { PageSpeedFilters: FILTER } });
    await tab.route('**/b.css*', () => {});
    await tab.goto(site.url, { waitUntil: 'commit' });
    await tab.waitForSelector('body link[href^="b.css"]', { state: 'attached' });
    await tab.waitForFunction(() => document.querySelector('link').sheet);
    expect(await colour('h1')(tab)).toBe('rgb(128, 128, 0)');
    await tab.close();
  });

  test('the stylesheet is fetched once, and keeps its place in the cascade without JavaScript too', async () => {
    const site = await startMeasuredSite(
      { '/': html(`${links('a.css')}<style>footer{color:olive}</style>`, body), '/a.css': bigCss(rules) },
      FILTER,
    );
    const transfers = (tab) =>
      tab.evaluate(
        () =>
          performance
            .getEntriesByType('resource')
            .filter(({ name, transferSize }) => name.includes('a.css') && transferSize > 0).length,
      );
    expect((await view(site, FILTER, transfers)).value).toBe(1);
    const both = async (tab) => [await colour('footer')(tab), (await tab.locator('footer').boundingBox()).width];
    expect((await view(site, FILTER, both, { javaScriptEnabled: false })).value).toEqual(['rgb(128, 128, 0)', 77]);
  });
});

test('deterministic_js gives the same numbers and times at every view', async () => {
  const site = await startOrigin({
    '/': html(
      '<script>window.seen = [Math.random(), Math.random(), Date.now(), +new Date(), new Date(5) instanceof Date, +new Date(5)]</script>',
    ),
  });
  const seen = async () => (await view(site, 'deterministic_js', (tab) => tab.evaluate(() => window.seen))).value;
  const first = await seen();
  expect(await seen()).toEqual(first);
  expect([first[0] === first[1], first[3] > first[2], first[4], first[5]]).toEqual([false, true, true, 5]);
});
