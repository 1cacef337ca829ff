import { describe, expect, test } from 'vitest';
import { html } from '../../support/content.ts';
import { withImagesSeen } from '../../support/filters.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';
import { animationOf, jpegOf, scene } from '../optimize/filters/image-files.ts';

const PHOTO = await jpegOf(scene());
const site = await startOrigin({
  '/': html('', ['a', 'b'].map((name) => `<img src="${name}.jpg" width="256" height="192">`).join('')),
  '/lazy': html('', '<img data-src="a.jpg">'),
  '/a.jpg': PHOTO,
  '/b.jpg': PHOTO,
  '/film.gif': await animationOf(scene),
});

async function fetchImage(settings, headers = {}, path = '/a.jpg') {
  return (await startWax(settings)).send(site.url + path, { as: 'image', headers });
}
const bytesOf = async (...request) => (await fetchImage(...request)).body.length;

describe('quality', () => {
  const SAVE_DATA = { 'save-data': 'on' };
  const PHONE = { 'sec-ch-ua-mobile': '?1' };

  test.each([
    ['jpegQualityForSaveData', 'recompress_jpeg', SAVE_DATA, PHONE],
    ['webpQualityForSaveData', 'convert_jpeg_to_webp', SAVE_DATA, PHONE],
    ['avifQualityForSaveData', 'convert_to_avif', SAVE_DATA, PHONE],
    ['jpegRecompressionQualityForSmallScreens', 'recompress_jpeg', PHONE, SAVE_DATA],
    ['webpRecompressionQualityForSmallScreens', 'convert_jpeg_to_webp', PHONE, SAVE_DATA],
    ['avifRecompressionQualityForSmallScreens', 'convert_to_avif', PHONE, SAVE_DATA],
  ])('%s makes images smaller for those clients alone', async (name, filter, client, otherClient) => {
    const [usual, lowered] = [await startWax({ filters: [filter] }), await startWax({ filters: [filter], [name]: 5 })];
    const sizes = (headers) =>
      Promise.all(
        [usual, lowered].map(
          async (wax) => (await wax.send(`${site.url}/a.jpg`, { as: 'image', headers })).body.length,
        ),
      );
    const [[before, after], [otherBefore, otherAfter]] = [await sizes(client), await sizes(otherClient)];
    expect(after).toBeLessThan(before);
    expect(otherAfter).toBe(otherBefore);
  });

  test.each([
    ['jpegRecompressionQuality', ['recompress_jpeg'], '/a.jpg'],
    ['avifRecompressionQuality', ['convert_to_avif'], '/a.jpg'],
    ['webpAnimatedRecompressionQuality', ['convert_to_webp_animated'], '/film.gif'],
    ['imageQualityTarget', ['convert_jpeg_to_webp', 'adapt_image_quality'], '/a.jpg'],
  ])('a lower %s makes a smaller image', async (name, filters, path) => {
    const sizeAt = (value) => bytesOf({ filters, [name]: value }, {}, path);
    expect(await sizeAt(30)).toBeLessThan(await sizeAt(85));
  });
});

test('an image that does not shrink below imageLimitOptimizedPercent stays as it is', async () => {
  const filters = ['recompress_jpeg'];
  const percent = (100 * (await bytesOf({ filters }))) / PHOTO.length;
  expect(await bytesOf({ filters, imageLimitOptimizedPercent: Math.ceil(percent) + 1 })).toBeLessThan(PHOTO.length);
  expect((await fetchImage({ filters, imageLimitOptimizedPercent: Math.floor(percent) - 1 })).body).toEqual(PHOTO);
});

test.each([
  [{ minImageSizeLowResolutionBytes: PHOTO.length, maxImageSizeLowResolutionBytes: PHOTO.length }, 2],
  [{ minImageSizeLowResolutionBytes: PHOTO.length + 1 }, 0],
  [{ maxImageSizeLowResolutionBytes: PHOTO.length - 1 }, 0],
  [{ maxInlinedPreviewImagesIndex: 1 }, 1],
])('with %j, %i of two images get a preview', async (settings, count) => {
  const wax = await startWax({ filters: ['inline_preview_images'], ...settings });
  withImagesSeen(wax, site);
  expect((await wax.visit(site.url)).text.split('base64,')).toHaveLength(count + 1);
});

test('urlValuedAttribute has the URL in another attribute rewritten', async () => {
  const pageWith = async (urlValuedAttribute) => {
    const wax = await startWax({ filters: ['extend_cache_images'], urlValuedAttribute });
    withImagesSeen(wax, site);
    return (await wax.visit(`${site.url}/lazy`)).text;
  };
  expect(await pageWith([{ element: 'img', attribute: 'data-src' }])).toContain('data-src="a.jpg?wax-srv=');
  expect(await pageWith([{ element: 'div', attribute: 'data-src' }])).toContain('data-src="a.jpg"');
});
