import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { computed, did, each, expectSamePage, left, useBothArms } from './arms.ts';
import {
  COLOURS,
  canvas,
  chunk,
  icon,
  packedPixels,
  photo,
  shownColour,
  shownName,
  withChunks,
  words,
} from './pictures.ts';
import { html, link, short } from './sources.ts';

useBothArms();

const RECOMPRESSED = did('convert_jpeg_to_webp');
const size = (tab) => tab.$eval('img', ({ width, height }) => [width, height]);
const plain = (name) => sharp({ create: { width: 40, height: 40, channels: 3, background: `rgb(${COLOURS[name]})` } });

describe('recompressing', () => {
  test('a photo stays the way up that its EXIF tag gives it', async () => {
    const sideways = canvas(300, 150, (_, y) => (y < 75 ? COLOURS.orange : COLOURS.violet));
    await expectSamePage({
      files: {
        '/': html('<img src="a.jpg">'),
        '/a.jpg': await sideways.withMetadata({ orientation: 6 }).jpeg({ quality: 100 }).toBuffer(),
      },
      probe: each(size, shownName('img')),
      gives: [[150, 300], 'violet'],
      notes: { '/a.jpg': RECOMPRESSED },
    });
  });

  test('a photo with a wide-gamut profile keeps its colours', async () =>
    expectSamePage({
      files: {
        '/': html('<img src="a.jpg">'),
        '/a.jpg': await canvas(240, 240, () => COLOURS.mint)
          .withIccProfile('p3')
          .jpeg({ quality: 100 })
          .toBuffer(),
      },
      probe: shownName('img'),
      gives: 'mint',
      notes: { '/a.jpg': RECOMPRESSED },
    }));

  test.each([
    ['gamma', [chunk('gAMA', words(100_000))]],
    [
      'primaries',
      [
        chunk('gAMA', words(45_455)),
        chunk('cHRM', words(31_270, 32_900, 70_800, 29_200, 17_000, 79_700, 13_100, 4600)),
      ],
    ],
  ])('a PNG with its own %s keeps its colours', async (_, chunks) =>
    expectSamePage({
      files: {
        '/': html('<img src="a.png">'),
        '/a.png': withChunks(await plain('mint').png({ compressionLevel: 0 }).toBuffer(), chunks),
      },
      probe: shownColour('img'),
      gives: expect.not.arrayContaining(COLOURS.mint),
      notes: { '/a.png': left('colour space') },
    }),
  );

  test('an animated GIF or PNG plays to its last frame', async () => {
    const frames = await Promise.all(['orange', 'violet'].map((name) => plain(name).png().toBuffer()));
    const timing = (index) => chunk('fcTL', words(index, 40, 40, 0, 0), Buffer.from([0, 2, 0, 100, 0, 0]));
    const second = [timing(1), chunk('fdAT', words(2), packedPixels(frames[1]))];
    await expectSamePage({
      files: {
        '/': html('<img id="gif" src="a.gif"><img id="png" src="a.png">'),
        '/a.gif': await sharp(frames, { join: { animated: true } })
          .gif({ loop: 1, delay: 20 })
          .toBuffer(),
        '/a.png': withChunks(frames[0], [chunk('acTL', words(2, 1)), timing(0)], second),
      },
      async probe(tab) {
        const shown = each(shownName('#gif'), shownName('#png'));
        await expect.poll(() => shown(tab)).toEqual(['violet', 'violet']);
        return shown(tab);
      },
      gives: ['violet', 'violet'],
      notes: { '/a.gif': left('animated'), '/a.png': left('animated') },
    });
  });

  test('an image keeps all its pixels, whatever size its attributes give', async () => {
    const stripes = canvas(600, 200, (x) => (x % 4 < 2 ? [0, 0, 0] : COLOURS.white));
    const isCrisp = async (tab) => (await sharp(await tab.locator('img').screenshot()).stats()).channels[1].stdev > 110;
    await expectSamePage({
      files: {
        '/': html('<img src="a.jpg" width="30" height="30" style="width: 300px; height: auto">'),
        '/a.jpg': await stripes.jpeg({ quality: 100 }).toBuffer(),
      },
      probe: each(size, isCrisp),
      gives: [[300, 100], true],
      notes: { '/a.jpg': RECOMPRESSED },
    });
  });

  test('a PNG that a script draws gives the same pixels', async () => {
    const map = canvas(100, 100, (x, y) => [x, y, x ^ y]);
    const readPixels = () => {
      const context = new OffscreenCanvas(100, 100).getContext('2d');
      context.drawImage(window.map, 0, 0);
      return context.getImageData(0, 0, 100, 100).data.join();
    };
    await expectSamePage({
      files: {
        '/': html(`<script>var map = Object.assign(new Image(), { crossOrigin: '', src: 'map.png' });</script>`),
        '/map.png': await map.png({ compressionLevel: 0 }).toBuffer(),
      },
      probe: (tab) => tab.evaluate(readPixels),
      gives: expect.stringMatching(/^0,0,0,255,/),
      notes: { '/map.png': did('convert_to_webp_lossless') },
    });
  });

  test('a photo that is cut short still shows what it has', async () => {
    const whole = await photo('orange');
    await expectSamePage({
      files: { '/': html('<img src="a.jpg">'), '/a.jpg': whole.subarray(0, whole.length - 2000) },
      probe: shownName('img'),
      gives: 'orange',
      notes: { '/a.jpg': { filter: 'recompress_jpeg', outcome: 'left' } },
    });
  });
});

describe('URLs', () => {
  test('the browser picks the same candidate of a srcset with commas in its URLs', async () =>
    expectSamePage({
      files: {
        '/': html('<img srcset="crop,small/a.jpg, crop,large/a.jpg 2x,crop,huge/a.jpg 4x">'),
        '/crop,small/a.jpg': await photo('orange'),
        '/crop,large/a.jpg': await photo('mint'),
        '/crop,huge/a.jpg': await photo('violet'),
      },
      probe: each(shownName('img'), size),
      gives: ['mint', [120, 120]],
      notes: { '/crop,large/a.jpg': RECOMPRESSED },
    }));

  test('a fragment still picks a view of an SVG', () =>
    expectSamePage({
      files: {
        '/': html('<img src="a.svg#second" width="20" height="20">'),
        '/a.svg': `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><view id="second" viewBox="9 0 9 9"/>
          <rect x="9" width="9" height="9" fill="rgb(${COLOURS.mint})"/></svg>`,
      },
      probe: shownName('img'),
      gives: 'mint',
      notes: { '/a.svg': left('fragment') },
    }));

  test("a selector that tests an image's URL still matches, and the image is optimized in place", async () =>
    expectSamePage({
      files: {
        '/': html(`${link('a.css')}<img src="a.jpg"><img src="b.png">`),
        '/a.css': short('img[src$=".jpg"] { width: 50px }'),
        '/a.jpg': await photo('mint'),
        '/b.png': await icon('mint'),
      },
      probe: computed('img', 'width'),
      gives: '50px',
      notes: { '/a.jpg': RECOMPRESSED, '/b.png': did('inline_images') },
    }));

  test('a small image is not taken for a placeholder', async () =>
    expectSamePage({
      files: {
        '/': html(`<style>[src^='data:'] { opacity: 0 }</style><img src="i.png">`),
        '/i.png': await icon('mint'),
      },
      probe: shownName('img'),
      gives: 'mint',
      notes: { '/i.png': left('selector') },
    }));

  test("a script that makes one image's URL from another's still can", async () =>
    expectSamePage({
      files: {
        '/': html(`<img src="star-off.png"><script>
          const [star] = document.images;
          star.src = star.src.replace(/off.png$/, 'on.png');</script>`),
        '/star-off.png': await icon('orange'),
        '/star-on.png': await icon('mint'),
      },
      probe: shownName('img'),
      gives: 'mint',
      notes: { '/star-off.png': left('reads the src of elements') },
    }));
});
