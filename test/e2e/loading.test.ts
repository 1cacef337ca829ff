// The filters that depend on beacons from a rendered page, in Chromium.
import { beforeAll, describe, expect, test } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import { bigCss, html, links, photo } from '../support/content.ts';
import { startOrigin } from '../support/origin.ts';
import { startWax } from '../support/wax.ts';

const DESKTOP = { viewport: { width: 800, height: 500 } };
const GAP = '<div style="height:6000px"></div>';
const [WIDE, SMALL] = await Promise.all([photo(1300, 700), photo(300, 200, 40)]);

let wax;
let browser;
beforeAll(async () => {
  wax = await startWax();
  browser = await launchChromium(wax);
});

/** The largest contentful paint may come after the first beacon. */
function isFinalBeacon(request, filters) {
  return request.url().includes('/sighting') && (!filters.includes('lcp') || request.postData().includes('largest'));
}

/**
 * Opens a page in a new profile, and returns the result of `probe`. An instrumented view has sent its beacon by then.
 */
async function view(site, filters, probe = () => {}, { path = '/', waitUntil = 'load', ...options } = {}) {
  const extraHTTPHeaders = filters ? { PageSpeedFilters: filters } : { 'X-Wax': 'off' };
  const context = await browser.newContext({ ...DESKTOP, ...options, extraHTTPHeaders });
  try {
    const tab = await context.newPage();
    const errors = [];
    tab.on('pageerror', (error) => errors.push(error.message));
    tab.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    const beaconSent = tab.waitForResponse((response) => isFinalBeacon(response.request(), filters)).catch(() => {});
    const response = await tab.goto(site.url + path, { waitUntil });
    const source = await response.text();
    const isInstrumented = source.includes('/study.js');
    if (waitUntil === 'load' && options.javaScriptEnabled !== false && (isInstrumented || options.expectsBeacon))
      await beaconSent;
    const value = await probe(tab);
    expect(errors).toEqual([]);
    return { source, isInstrumented, value };
  } finally {
    await context.close();
  }
}

async function startMeasuredSite(files, filters, options) {
  const site = await startOrigin(files);
  expect((await view(site, filters, undefined, options)).isInstrumented).toBe(true);
  return site;
}

const boxes = (tab) => tab.$$eval('body *', (all) => all.map((one) => JSON.stringify(one.getBoundingClientRect())));
const markup = (tab) => tab.evaluate(() => new XMLSerializer().serializeToString(document));
const naturalWidth = (tab) =>
  tab.$eval('img', async ({ currentSrc }) => {
    const image = Object.assign(new Image(), { src: currentSrc });
    await image.decode();
    return image.naturalWidth;
  });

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

describe('lazyload_images', () => {
  const FILTER = 'lazyload_images';
  const style = '<style>img{max-width:50%;height:auto}</style>';
  const files = (more = '') => ({
    '/': html(style, `<img src="a.jpg">${GAP}<img id="far" src="b.jpg"><p>end</p>${more}`),
    '/a.jpg': SMALL,
    '/b.jpg': WIDE,
  });

  test('an image far below the fold loads on scroll, and its space is reserved meanwhile', async () => {
    const site = await startMeasuredSite(files(), FILTER);
    const { value } = await view(site, FILTER, async (tab) => {
      const early = {
        boxes: await boxes(tab),
        loaded: await tab.$$eval('img', (all) => all.map((one) => one.naturalWidth)),
      };
      await tab.locator('p').scrollIntoViewIfNeeded();
      await tab.waitForFunction(() => document.querySelector('#far:not([data-wax-waiting])')?.naturalWidth);
      return early;
    });
    expect(value).toEqual({ boxes: (await view(site, '', boxes)).value, loaded: [300, 0] });
  });

  // The analysis holds the filter back where it sees `complete` or `onload`, so the names are encoded.
  test.each([
    ['complete', 'far[atob("Y29tcGxldGU=")] ? done() : (far[atob("b25sb2Fk")] = done)'],
    ['decode()', 'far.decode().then(done)'],
  ])('a script that waits for the image through %s does not wait forever', async (_, code) => {
    const site = await startMeasuredSite(
      files(`<script>const done = () => (window.isDone = true); ${code}</script>`),
      FILTER,
    );
    const isDone = (tab) => expect.poll(() => tab.evaluate(() => window.isDone)).toBe(true);
    expect((await view(site, FILTER, isDone)).source).toContain('loading="lazy"');
  });

  test('an image above the fold is not lazy-loaded because of a clone below the fold', async () => {
    const largest = '<img src="b.jpg" style="position:absolute;top:0">';
    const copy = '<script>document.body.append(document.querySelector("img").cloneNode())</script>';
    const site = await startMeasuredSite(files(largest + copy), FILTER);
    expect((await view(site, FILTER)).source).toContain('<img src="a.jpg">');
  });

  test('no image is lazy-loaded in a page whose script reads its images', async () => {
    const site = await startMeasuredSite(files('<script>onload = () => far.naturalWidth</script>'), FILTER);
    expect((await view(site, FILTER)).source).not.toContain('lazy');
  });
});

describe('resize_rendered_image_dimensions', () => {
  const FILTER = 'resize_rendered_image_dimensions,rewrite_images';
  const files = (style) => ({
    '/': html(`<style>${style}</style>`, '<div><img src="a.jpg"></div><p>end</p>'),
    '/a.jpg': WIDE,
    '/b.jpg': SMALL,
  });
  const both = async (tab) => [await naturalWidth(tab), await boxes(tab)];

  test('each density gets a matching image and the same layout; a new viewport gets the full image, then a resized one', async () => {
    const site = await startMeasuredSite(files('div{width:32.5vw}img{max-width:100%}'), FILTER);
    const { value: original } = await view(site, '', boxes);
    expect((await view(site, FILTER, both)).value).toEqual([260, original]);
    expect((await view(site, FILTER, naturalWidth, { deviceScaleFactor: 2 })).value).toBe(520);

    const wider = { viewport: { width: 1200, height: 500 } };
    expect((await view(site, FILTER, naturalWidth, { ...wider, expectsBeacon: true })).value).toBe(1300);
    expect((await view(site, FILTER, undefined, wider)).isInstrumented).toBe(true);
    expect((await view(site, FILTER, naturalWidth, wider)).value).toBe(390);
  });

  test('a changed src, a cloned element and an enlarged box all get a full-size image', async () => {
    const site = await startMeasuredSite(files('img{width:260px}'), FILTER);
    const after = (change, width) => async (tab) => {
      await tab.$eval('img', change);
      await expect.poll(() => tab.$eval('img', (image) => image.naturalWidth)).toBe(width);
    };
    await view(
      site,
      FILTER,
      after((image) => image.setAttribute('src', 'b.jpg'), 300),
    );
    await view(
      site,
      FILTER,
      after((image) => image.before(image.cloneNode()), 1300),
    );
    await view(
      site,
      FILTER,
      after((image) => image.style.setProperty('width', '700px'), 1300),
    );
  });

  test('an image that is limited only by its container grows with it', async () => {
    const site = await startMeasuredSite(files('div{width:260px}img{max-width:100%}'), FILTER);
    const { source } = await view(site, FILTER, async (tab) => {
      await tab.$eval('div', (box) => box.style.setProperty('width', '700px'));
      expect(await tab.$eval('img', (image) => image.width)).toBe(700);
      await expect.poll(() => tab.$eval('img', (image) => image.naturalWidth)).toBe(1300);
    });
    expect(source).toContain('srcset');
  });

  test('an image whose natural size affects the layout is not resized', async () => {
    const site = await startMeasuredSite(files('div{float:left}img{width:20%}'), FILTER);
    expect((await view(site, FILTER, naturalWidth)).value).toBe(1300);
  });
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
