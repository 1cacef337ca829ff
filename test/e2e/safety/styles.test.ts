import { describe, expect, test } from 'vitest';
import { computed, did, each, expectSamePage, left, useBothArms } from './arms.ts';
import { photo, shownName } from './pictures.ts';
import { BLACK, html, link, longCss, short, TEAL } from './sources.ts';

useBothArms();

const COMBINED = did('combine_css');
const FLATTENED = did('flatten_css_imports');
const MINIFIED = did('rewrite_css');
const colour = computed('p', 'color');
const twoSheets = html(`${link('a.css')}${link('theme/b.css')}<p>text</p>`);
const oneSheet = html(`${link('a.css')}<p id="7up">text</p>`);

describe('combining', () => {
  test('layers keep the order in which they were first named', () =>
    expectSamePage({
      files: {
        '/': twoSheets,
        '/a.css': longCss('@layer reset { } @layer brand { }'),
        '/theme/b.css': longCss('@layer brand { p { color: teal } } @layer reset { p { color: tan } }'),
      },
      probe: colour,
      gives: TEAL,
      notes: { '/a.css': COMBINED },
    }));

  test("a later sheet's import and images still load from its own folder", async () =>
    expectSamePage({
      files: {
        '/': twoSheets,
        '/a.css': longCss('p { color: tan; padding: 20px }'),
        '/theme/b.css': longCss(`@import 'ink.css'; p { background: image-set('wall.jpg' 2x) }`),
        '/theme/ink.css': 'p { color: teal }',
        '/theme/wall.jpg': await photo('violet'),
      },
      // Chrome requests a background when it first needs it, which can be after the load event.
      probe: each(colour, (tab) => tab.waitForLoadState('networkidle').then(() => shownName('p')(tab))),
      gives: [TEAL, 'violet'],
      notes: { '/theme/b.css': COMBINED, '/theme/wall.jpg': did('convert_jpeg_to_webp') },
    }));

  test('an import that has to stay does not end up behind rules', () =>
    expectSamePage({
      files: {
        '/': twoSheets,
        '/a.css': longCss('p { color: tan }'),
        '/theme/b.css': longCss('@import url(own.css);'),
        '/theme/own.css': { body: 'p { color: teal }', headers: { 'cache-control': 'private' } },
      },
      probe: colour,
      gives: TEAL,
      notes: { '/theme/b.css': left('stays an import') },
    }));

  test.each([
    ['a byte-order mark', '\ufeffp { color: teal }', COMBINED],
    ['@charset', '@charset "utf-8"; p { color: teal }', COMBINED],
    ['@namespace', '@namespace "urn:other"; *|p { color: teal } p { color: tan !important }', left('@namespace')],
  ])('%s at the start of a later sheet still counts', (_, css, note) =>
    expectSamePage({
      files: { '/': twoSheets, '/a.css': longCss(''), '/theme/b.css': longCss(css) },
      probe: colour,
      gives: TEAL,
      notes: { '/theme/b.css': note },
    }),
  );

  test.each([
    ['a block', '@supports (colour: none) { b { top: 0 }', 'middle of a rule'],
    ['a comment', '/* to do', 'ends in a comment'],
    ['a string', 'b::after { content: "open', 'middle of a rule'],
    ['a stray semicolon', 'b { top: 0 };', 'middle of a rule'],
  ])('a sheet that ends in %s does not swallow the next', (_, ending, reason) =>
    expectSamePage({
      files: { '/': twoSheets, '/a.css': longCss('') + ending, '/theme/b.css': longCss('p { color: teal }') },
      probe: colour,
      gives: TEAL,
      notes: { '/a.css': left(reason) },
    }),
  );

  test('sheets for print, and disabled and alternate ones, stay inactive', () =>
    expectSamePage({
      files: {
        '/': html(`${link('a.css')}${link('tan.css?print', 'media="print"')}${link('tan.css?off', 'disabled')}
          <link rel="stylesheet alternate" title="Tan" href="tan.css?other"><p>`),
        '/a.css': short('p { color: teal }'),
        '/tan.css': short('p { color: tan }'),
      },
      probe: colour,
      gives: TEAL,
      notes: { '/tan.css?print': did('inline_css'), '/tan.css?off': left('attributes') },
    }));

  test.each([
    ['a style block', '<style>p { color: tan }</style>'],
    [
      'a preload that becomes a stylesheet',
      `<link rel="preload" as="style" href="tan.css" onload="rel = 'stylesheet'">`,
    ],
  ])('rules do not move past %s', (_, between) =>
    expectSamePage({
      files: {
        '/': html(`${link('a.css')}${between}${link('b.css')}<p>`),
        '/a.css': longCss(''),
        '/tan.css': 'p { color: tan; order: 1 }',
        '/b.css': longCss('p { color: teal }'),
      },
      async probe(tab) {
        await tab.waitForFunction(() =>
          [...document.styleSheets].some((sheet) => /tan/.test(sheet.cssRules[0].cssText)),
        );
        return colour(tab);
      },
      gives: TEAL,
      notes: { '/b.css': MINIFIED },
    }),
  );

  test('a script still finds a sheet by its position', () =>
    expectSamePage({
      files: {
        '/': `${twoSheets}<script>document.styleSheets[1].disabled = true;</script>`,
        '/a.css': longCss('p { color: teal }'),
        '/theme/b.css': longCss('p { color: tan }'),
      },
      probe: colour,
      gives: TEAL,
      notes: { '/a.css': left('reads document.styleSheets') },
    }));
});

describe('imports', () => {
  test.each([
    ['layer(vendor)', TEAL],
    ['layer', TEAL],
    ['supports(display: nonsense)', TEAL],
    ['(min-width: 5000px)', TEAL],
    ['supports(display: flex) screen', BLACK],
  ])('a flattened import keeps the condition %s', (condition, gives) =>
    expectSamePage({
      files: {
        '/': oneSheet,
        '/a.css': short(`@import url("b.css") ${condition}; p { color: teal }`),
        '/b.css': short('body p { color: black }'),
      },
      probe: colour,
      gives,
      notes: { '/a.css': FLATTENED },
    }),
  );

  test('a rule that a stray semicolon spoils stays spoilt inside a condition', () =>
    expectSamePage({
      files: {
        '/': oneSheet,
        '/a.css': short('@import "b.css" screen;'),
        '/b.css': 'p { color: teal }; p { color: tan }',
      },
      probe: colour,
      gives: TEAL,
      notes: { '/a.css': MINIFIED },
    }));

  test('an import after a rule stays ignored', () =>
    expectSamePage({
      files: {
        '/': oneSheet,
        '/a.css': short('p { color: teal } @import "b.css";'),
        '/b.css': 'body p { color: tan }',
      },
      probe: colour,
      gives: TEAL,
      notes: { '/a.css': left('follows a rule') },
    }));

  test('sheets that import each other still apply', () =>
    expectSamePage({
      files: {
        '/': oneSheet,
        '/a.css': short('@import "b.css"; p { color: teal }'),
        '/b.css': short('@import "a.css"; p { color: tan; order: 2 }'),
      },
      probe: each(colour, computed('p', 'order')),
      gives: [TEAL, '2'],
      notes: { '/a.css': left('stays an import') },
    }));
});

describe('minifying', () => {
  const parsedRules = (tab) => tab.evaluate(() => [...document.styleSheets[0].cssRules].map((rule) => rule.cssText));

  test('digits, units, prefixes and invalid declarations all mean what they did', () =>
    expectSamePage({
      files: {
        '/': oneSheet,
        '/a.css': longCss(String.raw`
          p { font: 21px / 1.33333333 serif; height: 30px; height: 60; --none: 0px; top: calc(3px + var(--none)) }
          p { backdrop-filter: invert(1); -webkit-backdrop-filter: invert(1); *zoom: 2; color: tan\9 }
          #\37 up, p:nth-child( 2n + 1 ) :hover { order: 4; & > b { order: 5 } }
          @media screen and(min-width: 0) { p { color: tan } }
          @font-face { font-family: Wide; src: local(Wide); unicode-range: U+1e3-1e9, U+4?? }`),
      },
      probe: each(
        ...['line-height', 'height', 'top', 'backdrop-filter', 'color', 'order'].map((name) => computed('p', name)),
        parsedRules,
      ),
      gives: ['28px', '30px', '3px', 'invert(1)', BLACK, '4', expect.any(Array)],
      notes: { '/a.css': MINIFIED },
    }));

  test('values that only a comment separates stay apart', () =>
    expectSamePage({
      files: { '/': oneSheet, '/a.css': longCss('p { padding: 1px/* sides */2px }') },
      probe: computed('p', 'padding'),
      gives: '1px 2px',
      notes: { '/a.css': left('more than its whitespace') },
    }));

  test('a script reads a custom property as it was written', () =>
    expectSamePage({
      files: { '/': oneSheet, '/a.css': longCss(`p { --size: 'wide'; --data: {"città":  0.50} ; --blank: ; }`) },
      probe: each(computed('p', '--size'), computed('p', '--data')),
      gives: ["'wide'", '{"città":  0.50}'],
      notes: { '/a.css': MINIFIED },
    }));

  test('rules that match nothing at first apply later', () =>
    expectSamePage({
      files: { '/': oneSheet, '/a.css': longCss('p[data-state=chosen]:hover { color: teal }') },
      async probe(tab) {
        await tab.$eval('p', (element) => element.setAttribute('data-state', 'chosen'));
        await tab.hover('p');
        return colour(tab);
      },
      gives: TEAL,
      notes: { '/a.css': MINIFIED },
    }));

  test('a sheet that holds an end tag does not spill into the page', () =>
    expectSamePage({
      files: { '/': oneSheet, '/a.css': short('p { --tag: "</style>"; color: teal }') },
      probe: each(colour, (tab) => tab.innerText('body')),
      gives: [TEAL, 'text'],
      notes: { '/a.css': left('break out') },
    }));
});

describe('URLs', () => {
  test('a URL that is only a fragment still points into the page', () =>
    expectSamePage({
      files: {
        '/': `${twoSheets}<svg><filter id="haze"><feGaussianBlur stdDeviation="1"/></filter></svg>`,
        '/a.css': short('p { order: 1 }'),
        '/theme/b.css': short('p { filter: url(#haze) }'),
      },
      probe: computed('p', 'filter'),
      gives: 'url("#haze")',
      notes: { '/theme/b.css': COMBINED },
    }));

  test('a relative URL in a custom property resolves from the sheet that uses it', async () =>
    expectSamePage({
      files: {
        '/': html(`${link('theme/b.css')}<p style="--hero: url('wall.jpg')">`),
        '/theme/b.css': short('p { padding: 20px; background: var(--hero) }'),
        '/theme/wall.jpg': await photo('violet'),
        '/wall.jpg': await photo('orange'),
      },
      probe: shownName('p'),
      gives: 'violet',
      notes: { '/': left('in a custom property') },
    }));
});
