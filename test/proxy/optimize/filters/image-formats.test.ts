import sharp from 'sharp';
import { beforeAll, describe, expect, test } from 'vitest';
import { parseSettings } from '../../../../proxy/config/load.ts';
import { findIneffectiveImageSettings } from '../../../../proxy/config/warnings/images.ts';
import { html, urlsIn } from '../../../support/content.ts';
import { visitWithFilters } from '../../../support/filters.ts';
import { startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';
import { animationOf, bmpOf, chart, jpegOf, pixelsIn, pngOf, scene, sizeOf } from './image-files.ts';

const OLD_BROWSER = { accept: 'image/*' };
const EXIF = { IFD0: { Copyright: 'c'.repeat(2000) } };
const FILES = {
  '/photo.jpg': await jpegOf(scene()),
  '/photo.png': await pngOf(scene()),
  '/photo.webp': await scene().webp({ quality: 100 }).toBuffer(),
  '/photo.bmp': await bmpOf(scene()),
  '/fading.png': await pngOf(scene({ alpha: (x) => x })),
  '/chart.png': await pngOf(chart()),
  '/chart.gif': await chart().gif().toBuffer(),
  '/chart.bmp': await bmpOf(chart()),
  '/chart.webp': await chart().webp({ lossless: true }).toBuffer(),
  '/drawn.gif': await animationOf(chart),
  '/filmed.gif': await animationOf(scene),
  '/tagged.jpg': await jpegOf(scene().withExif(EXIF).withIccProfile('srgb')),
  '/tagged.png': await pngOf(chart().withExif(EXIF)),
  '/turned.jpg': await jpegOf(scene().withMetadata({ orientation: 6 })),
  '/wide-gamut.jpg': await jpegOf(scene().withIccProfile('p3')),
};

let wax;
let site;
beforeAll(async () => {
  [wax, site] = [await startWax(), await startOrigin(FILES)];
});

const get = (path, filters, headers, proxy = wax) =>
  proxy.send(site.url + path, { as: 'image', headers: { ...(filters && { PageSpeedFilters: filters }), ...headers } });
const typeOf = ({ headers }) => headers['content-type'].replace('image/', '');
const factsOf = ({ wire }) => sharp(wire, { animated: true }).metadata();
const hasPixelsOf = async ({ wire }, path) => (await pixelsIn(wire)).equals(await pixelsIn(FILES[path]));

describe('each filter acts by itself', () => {
  test.each([
    ['recompress_jpeg', '/photo.jpg', 'jpeg'],
    ['recompress_webp', '/photo.webp', 'webp'],
    ['convert_jpeg_to_webp', '/photo.jpg', 'webp'],
    ['convert_to_avif', '/photo.jpg', 'avif'],
    ['convert_png_to_jpeg', '/photo.png', 'jpeg'],
    ['convert_png_to_jpeg,convert_jpeg_to_webp', '/fading.png', 'webp'],
    ['convert_bmp', '/photo.bmp', 'jpeg'],
    ['convert_to_webp_animated', '/filmed.gif', 'webp'],
  ])('%s makes %s a smaller %s', async (filters, path, type) => {
    const response = await get(path, filters);
    expect(typeOf(response)).toBe(type);
    expect(response.wire.length).toBeLessThan(FILES[path].length / 2);
    expect((await factsOf(response)).hasAlpha || path !== '/fading.png').toBe(true);
  });

  test.each([
    ['recompress_png', '/chart.png', 'png', '/chart.png'],
    ['convert_gif_to_png', '/chart.gif', 'png', '/chart.gif'],
    ['convert_to_webp_lossless', '/chart.gif', 'webp', '/chart.gif'],
    ['convert_bmp', '/chart.bmp', 'png', '/chart.png'],
    ['convert_to_webp_animated', '/drawn.gif', 'webp', '/drawn.gif'],
    ['max,-extend_cache_images', '/chart.png', 'webp', '/chart.png'],
    ['max', '/photo.png', 'webp', '/photo.png'],
    ['strip_image_meta_data', '/tagged.jpg', 'jpeg', '/tagged.jpg'],
    ['strip_image_meta_data', '/tagged.png', 'png', '/tagged.png'],
  ])('%s makes %s a smaller %s with the same pixels', async (filters, path, type, same) => {
    const response = await get(path, filters);
    expect([typeOf(response), await hasPixelsOf(response, same)]).toEqual([type, true]);
    expect(response.wire.length).toBeLessThan(FILES[path].length);
  });

  test.each([
    ['recompress_png', '/photo.jpg'],
    ['recompress_webp', '/chart.webp'],
    ['convert_to_avif', '/photo.webp'],
    ['convert_png_to_jpeg', '/chart.png'],
    ['convert_png_to_jpeg', '/fading.png'],
    ['core', '/drawn.gif'],
    ['jpeg_subsampling,convert_jpeg_to_progressive', '/photo.jpg'],
    ['strip_image_meta_data', '/turned.jpg'],
    ['strip_image_color_profile', '/wide-gamut.jpg'],
    ['convert_jpeg_to_webp,convert_to_avif', '/photo.jpg', OLD_BROWSER],
    ['convert_jpeg_to_webp,convert_to_avif', '/photo.jpg', { accept: 'image/avif;q=0, image/webp; q=0.0, */*' }],
    ['core', '/photo.jpg', { PageSpeedImageLimitOptimizedPercent: '1' }],
    ['core', '/photo.jpg', { PageSpeedImageResolutionLimitBytes: String(4 * 256 * 192 - 4) }],
  ])('%s leaves %s alone %j', async (filters, path, headers) => {
    expect((await get(path, filters, headers)).wire.equals(FILES[path])).toBe(true);
  });

  test.each([
    ['', { isProgressive: false, chromaSubsampling: '4:4:4', exif: true, icc: true }],
    ['convert_jpeg_to_progressive', { isProgressive: true, chromaSubsampling: '4:4:4' }],
    ['jpeg_subsampling', { isProgressive: false, chromaSubsampling: '4:2:0' }],
    ['strip_image_meta_data', { exif: false, icc: true }],
    ['strip_image_color_profile', { exif: true, icc: false }],
  ])('recompress_jpeg with "%s" gives %j', async (filter, expected) => {
    const facts = await factsOf(await get('/tagged.jpg', `recompress_jpeg,${filter}`));
    expect({ ...facts, exif: Boolean(facts.exif), icc: Boolean(facts.icc) }).toMatchObject(expected);
  });

  test('a JPEG under progressiveJpegMinBytes is not made progressive', async () => {
    const response = await get('/photo.jpg', 'core', { ...OLD_BROWSER, PageSpeedProgressiveJpegMinBytes: '999999' });
    expect((await factsOf(response)).isProgressive).toBe(false);
  });

  test('an animation keeps its frames, their times and its count of loops', async () => {
    expect(await factsOf(await get('/drawn.gif', 'max'))).toMatchObject({
      format: 'webp',
      delay: [50, 120, 300],
      loop: 2,
    });
  });

  test('a second pass strips nothing more', async () => {
    const filters = 'strip_image_meta_data,strip_image_color_profile';
    const { wire } = await get('/tagged.jpg', filters);
    const again = await startOrigin({ '/a.jpg': wire });
    const second = await wax.send(`${again.url}/a.jpg`, { as: 'image', headers: { PageSpeedFilters: filters } });
    expect([(await factsOf(second)).icc, second.wire.equals(wire)]).toEqual([undefined, true]);
  });
});

describe('in a page', () => {
  const shown = async (filters, path, files = FILES) => {
    const page = await visitWithFilters(wax, filters, { ...files, '/': html('', `<img src="${path}">`) });
    const url = urlsIn(page.text, page.site.url).find((one) => one.includes(path));
    return {
      ...page,
      url,
      image: await page.fetch(url, 'image', { PageSpeedFilters: filters, referer: page.site.url }),
    };
  };

  test('a photo in a PNG is treated as a photo', async () => {
    expect(typeOf((await shown('max', '/photo.png')).image)).toBe('avif');
  });

  test('bandwidth optimizes an image under its own URL', async () => {
    const { url, image } = await shown('bandwidth', '/photo.jpg');
    expect([new URL(url).search, typeOf(image)]).toEqual(['', 'webp']);
  });

  test.each([
    ['is cut short', '/a.jpg', FILES['/photo.jpg'].subarray(0, 9000)],
    ['has nothing but a signature', '/a.bmp', Buffer.from(`BM${'?'.repeat(20_000)}`)],
  ])('an image that %s is served as it is, and the record says why', async (_, path, body) => {
    const { image, notes } = await shown('max', path, { [path]: body });
    expect(image.body.equals(body)).toBe(true);
    expect(notes(path)).toContainEqual(expect.stringMatching(/^(?:recompress_jpeg|convert_bmp): left: /));
  });
});

describe('quality', () => {
  const bytes = async (...request) => (await get(...request)).wire.length;

  test.each([
    ['recompress_jpeg', 'Jpeg'],
    ['convert_jpeg_to_webp', 'Webp'],
    ['convert_to_avif', 'Avif'],
  ])('of %s is lower on a phone, and lower still under Save-Data', async (filter, format) => {
    const [usual, phone, saving, unheeded] = [
      await bytes('/photo.jpg', filter),
      await bytes('/photo.jpg', filter, { 'sec-ch-ua-mobile': '?1' }),
      await bytes('/photo.jpg', filter, { 'sec-ch-ua-mobile': '?1', 'save-data': 'on' }),
      await bytes('/photo.jpg', filter, { 'save-data': 'on', [`PageSpeed${format}QualityForSaveData`]: '100' }),
    ];
    expect([usual > phone, phone > saving, unheeded]).toEqual([true, true, usual]);
  });

  test.each(['in place', 'versioned'])(
    'each form of an image %s has its own ETag, and says what chose it',
    async (way) => {
      const page = await visitWithFilters(wax, 'max', { ...FILES, '/': html('', '<img src="photo.jpg">') });
      const url =
        way === 'versioned' ? urlsIn(page.text, page.site.url).find((one) => one.includes('photo.jpg')) : '/photo.jpg';
      const clients = [{}, { accept: 'image/webp' }, OLD_BROWSER, { 'save-data': 'on' }];
      const ask = (headers) => page.fetch(url, 'image', { PageSpeedFilters: 'max,-adapt_image_quality', ...headers });
      const forms = await Promise.all(clients.map(ask));
      const held = { 'if-none-match': forms[0].headers.etag };

      expect(forms.map(typeOf)).toEqual(['avif', 'webp', 'jpeg', 'avif']);
      expect(new Set(forms.map(({ headers }) => headers.etag)).size).toBe(4);
      expect(forms[0].headers.vary).toMatch(/Accept, Save-Data, Sec-CH-UA-Mobile/);
      expect((await ask({ ...OLD_BROWSER, ...held })).status).toBe(200);
    },
  );

  test('is chosen for each photo, and never above the one that is set', async () => {
    const files = { '/calm.jpg': await jpegOf(scene({ grain: 2 })), '/rough.jpg': await jpegOf(scene({ grain: 14 })) };
    const page = await visitWithFilters(wax, 'max', {
      ...files,
      '/': html('', '<img src="calm.jpg"><img src="rough.jpg">'),
    });
    for (const url of urlsIn(page.text, page.site.url).filter((one) => one.includes('.jpg')))
      await page.fetch(url, 'image', { referer: page.site.url });
    const chosen = (path) => Number(/quality (\d+) is enough/.exec(page.notes(path).join())?.[1] ?? 65);
    expect(chosen('/calm.jpg')).toBeLessThan(chosen('/rough.jpg'));

    const fixed = await bytes('/photo.jpg', 'convert_to_avif');
    const adapted = (target) =>
      bytes('/photo.jpg', 'convert_to_avif,adapt_image_quality', { PageSpeedImageQualityTarget: target });
    expect([await adapted('100'), (await adapted('40')) < fixed]).toEqual([fixed, true]);
  });
});

describe('settings', () => {
  let ruled;
  beforeAll(async () => {
    ruled = await startWax({
      rules: [
        { path: 'as=gif', imageFormat: 'Gif' },
        { path: 'as=png', imageFormat: 'Png' },
        { path: 'as=jpg', imageFormat: 'Jpg', size: '40x10' },
        { path: 'as=small', size: '20x30' },
      ],
      image: [
        { options: { avif: true } },
        { rules: [{ url: { regex: 'as=old' } }], options: { avif: false, webp: false, pjpeg: false } },
        ...['low', 'high'].map((quality) => ({ rules: [{ url: { regex: `as=${quality}` } }], options: { quality } })),
      ],
    });
  });
  const ruledAs = (path) => get(path, undefined, {}, ruled);

  test.each([
    ['/chart.png?as=gif', 'gif', '256x192'],
    ['/photo.jpg?as=png', 'png', '256x192'],
    ['/fading.png?as=jpg', 'jpeg', '40x10'],
    ['/turned.jpg?as=small', 'avif', '20x30'],
    ['/drawn.gif?as=small', 'gif', '20x30'],
    ['/drawn.gif?as=png', 'gif', '128x96'],
    ['/photo.jpg', 'avif', '256x192'],
    ['/photo.jpg?as=old', 'jpeg', '256x192'],
  ])('%s is a %s of %s', async (path, type, size) => {
    const response = await ruledAs(path);
    expect([typeOf(response), await sizeOf(response.wire)]).toEqual([type, size]);
  });

  test("Speed Kit's qualities come in their order", async () => {
    const sizes = await Promise.all(
      ['low', 'usual', 'high'].map(async (as) => (await ruledAs(`/photo.jpg?as=${as}`)).wire.length),
    );
    expect([sizes[0] < sizes[1], sizes[1] < sizes[2]]).toEqual([true, true]);
  });

  test.each([
    [{ size: '20' }, /such as 20x10/],
    [{ image: { quality: 'best' } }, /image/],
    [{ responsiveImageDensities: [0] }, /responsiveImageDensities/],
  ])('%j is refused', (settings, message) => {
    expect(() => parseSettings(settings)).toThrow(message);
  });

  test.each([
    [{ size: '20x10', rules: [{ path: 'a', imageFormat: 'Png' }] }, []],
    [{ level: 'passthrough', size: '20x10' }, ['size']],
    [{ filters: ['inline_css'], rules: [{ path: 'a', imageFormat: 'Png' }] }, ['rules.0.imageFormat']],
    [{ level: 'bandwidth', inPlaceResourceOptimization: false }, ['inPlaceResourceOptimization']],
  ])('in %j, %j is reported as idle', (settings, paths) => {
    expect(findIneffectiveImageSettings(parseSettings(settings)).map(({ path }) => path.join('.'))).toEqual(paths);
  });
});
