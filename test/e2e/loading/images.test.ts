import { describe, expect, test } from 'vitest';
import { html } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { boxes, GAP, naturalWidth, SMALL, startMeasuredSite, useBrowser, view, WIDE } from './views.ts';

useBrowser();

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

describe('after the page has changed', () => {
  const RESIZE = 'resize_rendered_image_dimensions,rewrite_images';
  const files = {
    '/shop/': html('<style>img{width:260px}</style>', `<img src="a.jpg">${GAP}<img id="far" src="b.jpg"><p>end</p>`),
    '/shop/a.jpg': WIDE,
    '/shop/b.jpg': WIDE,
    '/shop/other.jpg': SMALL,
  };
  const options = { path: '/shop/' };
  const widthOf = (tab, selector) => expect.poll(() => tab.$eval(selector, (image) => image.naturalWidth));
  const goToOtherRoute = (tab) => tab.evaluate(() => history.pushState(null, '', '/cart/items/'));

  test.each([
    [
      'scaled by a style on hover',
      (tab) => tab.addStyleTag({ content: 'img:hover{scale:3}' }).then(() => tab.hover('img')),
    ],
    [
      'copied through its markup',
      (tab) => tab.$eval('img', (image) => image.insertAdjacentHTML('beforebegin', image.outerHTML)),
    ],
    [
      'enlarged after pushState',
      (tab) => goToOtherRoute(tab).then(() => tab.$eval('img', (image) => image.style.setProperty('width', '700px'))),
    ],
  ])('a resized image that is %s gives way to the full one', async (_, change) => {
    const site = await startMeasuredSite(files, RESIZE, options);
    const probe = async (tab) => {
      await widthOf(tab, 'img').toBe(260);
      await change(tab);
      await widthOf(tab, 'img').toBe(1300);
    };
    await view(site, RESIZE, probe, options);
  });

  test('a resized image that is swapped and put back shows each source in turn', async () => {
    const site = await startMeasuredSite(files, RESIZE, options);
    const probe = async (tab) => {
      for (const [src, width] of [
        ['other.jpg', 300],
        ['a.jpg', 1300],
      ]) {
        await tab.$eval('img', (image, value) => image.setAttribute('src', value), src);
        await widthOf(tab, 'img').toBe(width);
      }
    };
    expect((await view(site, RESIZE, probe, options)).source).toContain('srcset');
  });

  test.each([
    '<img id="far" src="b.jpg">',
    '<img id="far" src="other.jpg" srcset="b.jpg 1x,other.jpg 2x" width="260" height="140">',
    '<picture><source srcset="other.jpg 2x, b.jpg"><img id="far" src="other.jpg" width="260" height="140"></picture>',
  ])('a lazy image still loads after pushState: %s', async (far) => {
    const page = html('', `<img src="a.jpg">${GAP}${far}<p>end</p>`);
    const site = await startMeasuredSite({ ...files, '/shop/': page }, 'lazyload_images', options);
    const probe = async (tab) => {
      await goToOtherRoute(tab);
      await tab.locator('p').scrollIntoViewIfNeeded();
      await widthOf(tab, '#far').toBe(1300);
    };
    expect((await view(site, 'lazyload_images', probe, options)).source).toContain('loading="lazy"');
  });

  test('the layout of another route does not replace what was measured', async () => {
    const site = await startOrigin(files);
    const probe = async (tab) => {
      const beacons = [];
      tab.on('request', (request) => request.url().includes('/sighting') && beacons.push(request));
      await goToOtherRoute(tab);
      await tab.evaluate(() =>
        document.body.replaceChildren(Object.assign(document.createElement('h1'), { textContent: 'Cart' })),
      );
      await tab.mouse.click(1, 1);
      await tab.goto(`${site.url}/shop/other.jpg`);
      return beacons.length;
    };
    const first = await view(site, 'lazyload_images,prioritize_lcp_image', probe, options);
    expect([first.isInstrumented, first.value]).toEqual([true, 0]);
    expect((await view(site, 'lazyload_images,prioritize_lcp_image', undefined, options)).source).toContain(
      'loading="lazy"',
    );
  });
});
