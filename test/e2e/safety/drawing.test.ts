// Fonts, SVG and sprites have to give the very same pixels.
import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { bigCss, html, links, picture } from '../../support/content.ts';
import { CYRILLIC, font, ICONS, LATIN } from '../../support/fonts.ts';
import { did, each, expectSamePage, left, outcome, useBothArms } from './arms.ts';

useBothArms();

const ANY_PICTURE = expect.any(String);

async function pixels(tab) {
  await tab.evaluate(() => document.body.offsetHeight && document.fonts.ready);
  return createHash('sha256')
    .update(await tab.screenshot())
    .digest('hex');
}

describe('fonts', () => {
  const FILTERS = 'insert_font_display,split_fonts,convert_fonts';
  const filesFor = (file, body) => ({
    '/': html(links('a.css'), body),
    '/a.css': '@font-face{font-family:Acme;src:url(a.ttf)}p,input{font:20px Acme,serif;margin:0}',
    '/a.ttf': file,
  });
  const adding = (text) => async (tab) => {
    await tab.$eval('p', (line, more) => line.append(more), text);
    return pixels(tab);
  };
  /** The test font's glyphs are 15px wide and its lines 30px high, so this shows that it is the one in use. */
  const box = (tab) => tab.$eval('span', ({ offsetWidth, offsetHeight }) => [offsetWidth, offsetHeight]);
  const failedFaces = (tab) =>
    tab.evaluate(() => [...document.fonts].filter(({ status }) => status === 'error').length);

  test('icons look the same: those in the page, all that a script adds, and one that the font lacks', () =>
    expectSamePage({
      filters: FILTERS,
      files: filesFor(font(ICONS), '<p><span>\ue000\ue100</span> text \u{f1234}</p><input>'),
      probe: each(pixels, box, adding(ICONS.map((icon) => String.fromCodePoint(icon)).join('\u200b')), failedFaces),
      gives: [ANY_PICTURE, [30, 30], ANY_PICTURE, 0],
      notes: { '/a.css': did('split_fonts') },
    }));

  test('icons look the same at level max, where their stylesheet is joined to another', () =>
    expectSamePage({
      filters: 'max',
      files: {
        ...filesFor(font(ICONS)),
        '/': html(links('b.css', 'a.css'), '<p><span>\ue000</span></p>'),
        '/b.css': bigCss(),
      },
      probe: each(pixels, box, adding('\ue100'), failedFaces),
      gives: [ANY_PICTURE, [15, 30], ANY_PICTURE, 0],
      notes: { '/a.css': did('split_fonts'), '/b.css': did('combine_css') },
    }));

  test('a page with two icons downloads three small pieces at most', () =>
    expectSamePage({
      filters: FILTERS,
      files: filesFor(font(ICONS), '<p>\ue000\ue100</p>'),
      async probe(tab) {
        await pixels(tab);
        const sizes = await tab.evaluate(() =>
          performance
            .getEntriesByType('resource')
            .flatMap((entry) => (entry.name.includes('.ttf?') ? entry.encodedBodySize : [])),
        );
        return sizes.length <= 3 && sizes.every((size) => size < 4000);
      },
      gives: true,
      notes: { '/a.css': did('split_fonts') },
    }));

  test('text keeps its kerning, its ligatures, and marks on letters from another piece', () =>
    expectSamePage({
      filters: FILTERS,
      files: filesFor(
        font([...LATIN, 0x301, ...CYRILLIC, ...ICONS], { kerned: 'AV', ligature: 'fi#' }),
        '<p><span>AV fi</span></p><input style="width:9ch">',
      ),
      probe: each(pixels, box, adding(' Жук, AVЖ\ue001fi'), adding(' Жу\u0301к e\u0301 \ue002\u0301'), failedFaces),
      gives: [ANY_PICTURE, [54, 30], ANY_PICTURE, ANY_PICTURE, 0],
      notes: { '/a.css': did('split_fonts') },
    }));

  test('a font that kerns across scripts is converted, and not cut', () =>
    expectSamePage({
      filters: FILTERS,
      files: filesFor(font([...LATIN, ...CYRILLIC], { kerned: 'Г.' }), '<p><span>Г.</span></p>'),
      probe: each(pixels, box, failedFaces),
      gives: [ANY_PICTURE, [24, 30], 0],
      notes: { '/a.css': did('convert_fonts') },
    }));

  test('a script that loads a font can then measure any icon of it', () =>
    expectSamePage({
      filters: FILTERS,
      files: filesFor(
        font(ICONS),
        `<script>const pen = new OffscreenCanvas(9, 9).getContext('2d');
        pen.font = '20px Acme';
        window.outcome = document.fonts.load(pen.font).then(() => Math.round(pen.measureText('\ue100').width));</script>`,
      ),
      probe: outcome,
      gives: 15,
      notes: { '/': left('draws text on a canvas') },
    }));

  test('a policy that names the font by its path allows its pieces', () => {
    const files = filesFor(font(ICONS), '<p><span>\ue000</span></p>');
    const body = files['/'];
    files['/'] = ({ headers }) => ({ body, headers: { 'content-security-policy': `font-src ${headers.host}/a.ttf` } });
    return expectSamePage({
      filters: FILTERS,
      files,
      probe: each(pixels, box),
      gives: [ANY_PICTURE, [15, 30]],
      notes: { '/a.css': did('split_fonts') },
    });
  });
});

test('a minified SVG looks the same, also through its fragments', () =>
  expectSamePage({
    filters: 'minify_svg',
    files: {
      '/': html('', '<img src="a.svg"><img src="a.svg#corner"><img src="a.svg#dot">'),
      '/a.svg': `<?xml version="1.0"?>
        <svg xmlns="http://www.w3.org/2000/svg" width="90" height="60">
          <!-- A drawing --> <metadata>By Acme</metadata>
          <style> #dot { display: none } #dot:target { display: inline } </style>
          <view id="corner" viewBox="0 0 30 20"/>
          <path d="M 5.0001, 5 L 40 -2
                   a 9 9 0 0 1 .5 30 z" fill="teal"/>
          <circle id="dot" cx="60" cy="20" r="9"/>
          <text y="50" xml:space="preserve">a  <tspan>b</tspan> <tspan> c</tspan></text>
        </svg>`,
    },
    probe: each(pixels, (tab) => tab.$eval('img', (image) => image.naturalWidth)),
    gives: [ANY_PICTURE, 90],
    notes: { '/a.svg': did('minify_svg') },
  }));

describe('sprites', async () => {
  const images = {
    '/a.png': await picture(17, 13, 40).ensureAlpha(0.5).png().toBuffer(),
    '/b.gif': await picture(24, 21, 90).gif().toBuffer(),
  };
  const notes = (note) => ({ '/a.png': note, '/b.gif': note });

  test('images look the same, with padding, a border, a colour behind them and another size', () =>
    expectSamePage({
      filters: 'max,combine_images',
      files: {
        ...images,
        '/': html(
          '<style>.framed{padding:5px;border:2px solid;background:gold}</style>',
          '<img src="a.png" alt="A">x<img src="b.gif" class="framed"><img src="a.png" class="framed"><img src="b.gif" width="48">',
        ),
      },
      probe: each(pixels, (tab) => tab.$$eval('img', (all) => all.map(({ naturalWidth }) => naturalWidth))),
      gives: [ANY_PICTURE, [17, 24, 17, 24]],
      notes: notes(did('combine_images')),
    }));

  test('backgrounds look the same', () =>
    expectSamePage({
      filters: 'core,sprite_images',
      files: {
        ...images,
        '/': html(links('a.css'), '<p class="a"></p><p class="b"></p>'),
        '/a.css': `.a{width:17px;height:13px;background:gold url(a.png) no-repeat}
          .b{background:url(b.gif) -4px -3px no-repeat;width:20px;height:10px}`,
      },
      probe: pixels,
      gives: ANY_PICTURE,
      notes: { '/a.css': did('sprite_images') },
    }));
});
