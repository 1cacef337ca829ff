import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { coveringSize } from '../../../../proxy/optimize/resources/image-options.ts';
import { html, urlsIn } from '../../../support/content.ts';
import { expectRewrite, visitWithFilters } from '../../../support/filters.ts';
import { FAST_CHECK_OPTIONS } from '../../../support/random.ts';
import { startWax } from '../../../support/wax.ts';
import { animationOf, chart, jpegOf, pngOf, scene, sizeOf } from './image-files.ts';

const FILES = {
  '/a.jpg': await jpegOf(scene({ width: 600, height: 400 })),
  '/turned.jpg': await jpegOf(scene({ width: 600, height: 400 }).withMetadata({ orientation: 6 })),
  '/fading.png': await pngOf(scene({ alpha: (x) => x })),
  '/chart.png': await chart().png({ palette: true }).toBuffer(),
  '/b.jpg': await jpegOf(scene()),
  '/drawn.gif': await animationOf(chart),
  '/wide.css': '@media (min-width: 900px) { main > .wide { width: 100% } }',
  '/measure.js': 'window.ratio = document.images[0].naturalWidth;',
};

let wax;
beforeAll(async () => {
  wax = await startWax();
});

const pageOf = (filters, body, headers) => visitWithFilters(wax, filters, { ...FILES, '/': html('', body) }, headers);
const imageUrlOf = ({ text, site }) => urlsIn(text, site.url).find((url) => !/\.(?:css|js)\b/.test(url));
const servedSize = async (page, url = imageUrlOf(page)) => sizeOf((await page.fetch(url, 'image')).wire);

async function expectLeft(filter, body, reason, path = '/a.jpg') {
  const page = await expectRewrite(wax, filter, html('', body), html('', body), FILES);
  expect(page.notes(path)).toEqual(reason ? [expect.stringContaining(reason)] : []);
}

test('a scaled image covers its box, keeps its shape and never grows', () => {
  const size = fc.record({ width: fc.integer({ min: 1, max: 5000 }), height: fc.integer({ min: 1, max: 5000 }) });
  const holds = (natural, box) => {
    const { width, height } = coveringSize(natural, box);
    expect(width).toBeGreaterThanOrEqual(Math.min(box.width, natural.width));
    expect(height).toBeGreaterThanOrEqual(Math.min(box.height, natural.height));
    expect([width <= natural.width, height <= natural.height]).toEqual([true, true]);
    expect(height).toBe(Math.max(1, Math.round((width * natural.height) / natural.width)));
    expect(coveringSize(natural, { width, height })).toEqual({ width, height });
  };
  fc.assert(fc.property(size, size, holds), FAST_CHECK_OPTIONS);
});

describe('resize_images', () => {
  test.each([
    ['<img src="a.jpg" width="60" height="40">', '180x120'],
    ['<img src="a.jpg" width="60">', '180x120'],
    ['<img src="a.jpg" width="20" height="40" style="object-fit: cover">', '180x120'],
    ['<img src="a.jpg" style="height: 40px">', '180x120'],
    ['<img src="turned.jpg" width="40">', '120x180'],
    ['<img src="b.jpg" width="30" height="20">', '90x68'],
    ['<img src="b.jpg" width="30">', '136x102'],
    [
      '<style>img { max-width: 100%; height: auto } .row > * { width: 50% }</style><img src="a.jpg" width="60">',
      '180x120',
    ],
    ['<link rel="stylesheet" href="wide.css"><main><p><img class="wide" src="a.jpg" width="60">', '180x120'],
    ['<img src="chart.png" width="70">', '256x192'],
    ['<img src="drawn.gif" width="10">', '128x96'],
  ])('serves %s as %s', async (body, size) => {
    expect(await servedSize(await pageOf('resize_images', body))).toBe(size);
  });

  test.each([
    ['<img src="a.jpg">'],
    ['<img src="a.jpg" width="50%">'],
    ['<img src="a.jpg" srcset="a.jpg 2x" width="60">'],
    ['<picture><img src="a.jpg" width="60"></picture>'],
    ['<img src="a.jpg" width="200">', 'density 3'],
    ['<img src="a.jpg" width="60"><img src="a.jpg">', 'several sizes'],
    ['<img src="a.jpg" width="50%" height="40">', 'not in pixels'],
    ['<img src="a.jpg" width="60" style="min-width: 30em">', 'min-width: 30em'],
    ['<img src="a.jpg" width="60"><style>img { &:hover { transform: scale(4) } }</style>', 'scale(4)'],
    ['<style>#a { object-fit: none }</style><img id="a" src="a.jpg" width="60">', 'object-fit: none'],
    ['<link rel="stylesheet" href="wide.css"><main><img class="wide" src="a.jpg" width="60">', 'width: 100%'],
    ['<link rel="stylesheet" href="missing.css"><img src="a.jpg" width="60">', 'has not read'],
    ['<img src="a.jpg" width="60"><script src="measure.js"></script>', 'natural size'],
  ])('leaves %s', (body, reason) => expectLeft('resize_images', body, reason));

  test('keeps to imageLimitResizeAreaPercent', async () => {
    const limit = { PageSpeedImageLimitResizeAreaPercent: '9' };
    expect(await servedSize(await pageOf('resize_images', '<img src="a.jpg" width="60">', limit))).toBe('600x400');
  });

  test('its URL gives the same image after a restart, in the best format', async () => {
    const first = await startWax({
      level: 'testing',
      responsiveImageDensities: [1],
      filters: ['-responsive_images', '-inline_images'],
    });
    const { site, text } = await visitWithFilters(first, '-insert_image_dimensions', {
      ...FILES,
      '/': html('', '<img src="a.jpg" width="60">'),
    });
    const url = urlsIn(text, site.url).find((one) => one.includes('a.jpg'));
    await first.close();
    const second = await startWax(
      { level: 'testing', responsiveImageDensities: [1], filters: ['-responsive_images', '-inline_images'] },
      { home: first.home },
    );
    const { wire, headers } = await second.send(url, { as: 'image' });

    expect([await sizeOf(wire), headers['content-type']]).toEqual(['60x40', 'image/webp']);
    expect(headers['cache-control']).toContain('immutable');
  });
});

describe('responsive_images', () => {
  test.each([
    [60, ['60x40 1x', '90x60 1.5x', '120x80 2x', '180x120 3x']],
    [300, ['300x200 1x', '450x300 1.5x', '600x400 2x']],
  ])('offers an image of width %i as %j, and a second pass adds nothing', async (width, expected) => {
    const page = await pageOf('responsive_images,resize_images', `<img src="a.jpg" width="${width}">`);
    const candidates = /srcset="([^"]*)"/
      .exec(page.text)[1]
      .split(', ')
      .map((candidate) => candidate.split(' '));
    const served = candidates.map(async ([url, density]) => `${await servedSize(page, url)} ${density}`);
    expect(await Promise.all(served)).toEqual(expected);
    await expectRewrite(wax, 'responsive_images,resize_images', page.text, page.text, FILES);
  });

  test.each([
    ['<img src="a.jpg" width="600">', 'no pixels to spare'],
    ['<img src="a.jpg" width="60" style="width: 100%">', 'width: 100%'],
    [`<img src="a.jpg" width="60" onmouseover="this.src = 'b.jpg'">`, 'may set the src'],
  ])('leaves %s', (body, reason) => expectLeft('responsive_images', body, reason));
});

describe('insert_image_dimensions', () => {
  test.each([
    ['', 'a.jpg', 600, 400],
    ['', 'turned.jpg', 400, 600],
    ['', 'drawn.gif', 128, 96],
    ['<style>img { max-width: 100%; height: auto }</style>', 'a.jpg', 600, 400],
  ])('with "%s" measures %s', (head, src, width, height) => {
    const after = html(head, `<img width="${width}" height="${height}" src="${src}">`);
    return expectRewrite(wax, 'insert_img_dimensions', html(head, `<img src="${src}">`), after, FILES);
  });

  test.each([
    ['<img src="a.jpg" height="10">'],
    ['<style>img { max-width: 100% }</style><img src="a.jpg">', 'max-width: 100% would distort'],
    ['<img src="a.jpg" style="height: 2em">', 'height: 2em would distort'],
    [`<img id="slide" src="a.jpg"><script>slide.src = 'b.jpg'</script>`, 'may set the src'],
  ])('leaves %s', (body, reason) => expectLeft('insert_image_dimensions', body, reason));
});

describe('inline_preview_images', () => {
  const sized = (src, more = '') => `<img src="${src}" width="300" height="200"${more}>`;
  const previewsIn = ({ text }) =>
    [...text.matchAll(/base64,([^)]*)\)/g)].map(([, data]) => Buffer.from(data, 'base64'));

  test('puts a tiny picture behind the image, once', async () => {
    const page = await pageOf('inline_preview_images', sized('turned.jpg', ' style="margin: 0"'));
    expect(page.text).toMatch(/src="turned.jpg".* style="background:url\(data:image\/webp;.*content-box;margin: 0">/);
    expect(await sizeOf(previewsIn(page)[0])).toBe('16x24');
    await expectRewrite(wax, 'inline_preview_images', page.text, page.text, FILES);
  });

  test.each([
    ['MaxInlinedPreviewImagesIndex', 1, 1],
    ['MinImageSizeLowResolutionBytes', 999_999, 0],
    ['MaxImageSizeLowResolutionBytes', 5000, 0],
  ])('with %s=%i makes %i of two', async (option, value, count) => {
    const headers = { [`PageSpeed${option}`]: String(value) };
    expect(
      previewsIn(await pageOf('inline_preview_images', sized('a.jpg') + sized('turned.jpg'), headers)),
    ).toHaveLength(count);
  });

  test.each([
    ['<img src="a.jpg">', 'no box'],
    [sized('a.jpg', ' style="object-fit: contain"'), 'object-fit'],
    [`<style>img { background: red }</style>${sized('a.jpg')}`, 'background'],
    [sized('fading.png'), 'show through', '/fading.png'],
  ])('leaves %s', (body, reason, path) => expectLeft('inline_preview_images', body, reason, path));

  test('keeps to the policy of the page', async () => {
    const body = html('', sized('a.jpg'));
    const page = { body, headers: { 'content-security-policy': "style-src-attr 'none'" } };
    expect((await visitWithFilters(wax, 'inline_preview_images', { ...FILES, '/': page })).text).toBe(body);
  });
});
