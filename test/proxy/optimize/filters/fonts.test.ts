import fc from 'fast-check';
import { convert } from 'fontverter';
import { beforeAll, describe, expect, test } from 'vitest';
import { parseFont } from '../../../../proxy/optimize/codecs/fonts/font.ts';
import {
  formatUnicodeRanges,
  intersectRanges,
  invertRanges,
  isInRanges,
  mergeRanges,
  parseUnicodeRanges,
} from '../../../../proxy/optimize/codecs/fonts/unicode-ranges.ts';
import { html, links, urlsIn } from '../../../support/content.ts';
import { visitWithFilters } from '../../../support/filters.ts';
import { CYRILLIC, font, ICONS, LATIN, span } from '../../../support/fonts.ts';
import { startOrigin } from '../../../support/origin.ts';
import { FAST_CHECK_OPTIONS } from '../../../support/random.ts';
import { startWax } from '../../../support/wax.ts';

const TEXT = font([...LATIN, ...CYRILLIC]);
const ICON_FONT = font(ICONS);
const face = (src = 'url(a.ttf)', more = '') => `@font-face{font-family:Acme;src:${src}${more}}`;

let wax;
beforeAll(async () => {
  wax = await startWax();
});

/** Takes a page with one stylesheet through `filters`. `css` is what the browser then gets, with `HASH` for each version. */
async function styled(filters, css, files, { head = '', body = '', through = wax } = {}) {
  const all = { '/': html(head + links('a.css'), body), '/a.css': css, ...files };
  const page = await visitWithFilters(through, filters, all);
  const sheet = urlsIn(page.text, page.site.url).find((url) => url.includes('a.css'));
  const { text } = await page.fetch(sheet, 'style');
  const pieces = [...text.matchAll(/url\("([^"]+)"\)[^}]*?(?:unicode-range:([^;}]+))?\}/g)];
  return {
    ...page,
    files: all,
    raw: text,
    css: text.replace(/wax-srv=[^"]+/g, 'HASH'),
    pieces: pieces.map(([, url, range]) => ({ url, ranges: range && parseUnicodeRanges(range) })),
    said: [...page.notes('/a.css'), ...page.notes()].join('\n'),
  };
}

const charactersOf = async ({ body }) => [...(await parseFont(body)).glyphs.keys()];

describe('convert_fonts', () => {
  const WOFF2 = 'format("woff2")';

  test.each([
    ['url(a.ttf)', `url("/a.ttf?HASH") ${WOFF2},url(a.ttf)`],
    ["local('A, B'), url( 'a.ttf?v=1' )", `local('A, B'),url("/a.ttf?v=1&HASH") ${WOFF2},url( 'a.ttf?v=1' )`],
    [
      'url(a.eot);src:url(a.eot?#iefix) format("embedded-opentype"),url(a.woff) format("woff"),url(a.svg#a) format("svg")',
      `url(a.eot?#iefix) format("embedded-opentype"),url("/a.woff?HASH") ${WOFF2},url(a.woff) format("woff"),url(a.svg#a) format("svg")`,
    ],
  ])('offers WOFF2 in front of %s', async (before, after) => {
    const files = { '/a.ttf': TEXT, '/a.woff': await convert(TEXT, 'woff') };
    const first = await styled('convert_fonts', `@media screen{${face(before)}}p{top:0}`, files);
    expect(first.css).toBe(`@media screen{${face(after)}}p{top:0}`);
    expect((await styled('convert_fonts', first.raw, files)).raw).toBe(first.raw);

    const served = await first.fetch(first.pieces[0].url);
    expect(served.headers).toMatchObject({
      'content-type': 'font/woff2',
      'cache-control': expect.stringContaining('immutable'),
    });
    expect(served.body.length).toBeLessThan(TEXT.length / 2);
    expect(await charactersOf(served)).toEqual([...LATIN, ...CYRILLIC]);
  });

  test('keeps the header that lets other origins use the font', async () => {
    const headers = { 'access-control-allow-origin': '*' };
    const { fetch, pieces } = await styled('convert_fonts', face(), { '/a.ttf': { body: TEXT, headers } });
    expect((await fetch(pieces[0].url)).headers).toMatchObject({ ...headers, 'content-type': 'font/woff2' });
  });

  test.each([
    ['forbid changing', face(), font(LATIN, { licence: 2 })],
    ['not a TrueType', face(), Buffer.alloc(100)],
    ['cut off', face(), TEXT.subarray(0, 5000)],
    ['answered 404', face('url(gone.ttf)'), TEXT],
    ['which pages may use it', face(), { body: TEXT, headers: { vary: 'Origin' } }],
    ['no font file of its own', face(`url(data:font/ttf;base64,${font([65]).toString('base64')})`), TEXT],
    ['no font file of its own', face('url(a.ttf#Bold)'), TEXT],
    ['browsers differ', face('url(a.ttf) tech(color-COLRv1),url(b.ttf)'), TEXT],
    ['cannot read its src', face('url(a.ttf) url(b.ttf)'), TEXT],
    ["stylesheet's origin", face('url(https://fonts.example/a.ttf)'), TEXT],
  ])('leaves a font alone: %s', async (reason, css, file) => {
    const page = await styled('convert_fonts', css, { '/a.ttf': file });
    expect(page.css).toBe(css);
    expect(page.said).toContain(reason);
  });

  test("answers with the origin's font until the conversion is ready", async () => {
    const patient = await startWax();
    const { pieces, site } = await styled('convert_fonts', face(), { '/a.ttf': TEXT }, { through: patient });
    await patient.close();
    const hasty = await startWax({ rewriteDeadlineMs: 0 }, { home: patient.home });
    expect((await hasty.send(site.url + pieces[0].url)).body).toEqual(TEXT);
    await hasty.idle();
    expect((await hasty.send(site.url + pieces[0].url)).headers['content-type']).toBe('font/woff2');
  });

  test('leaves a preloaded font its URL', async () => {
    const head = '<link rel="preload" as="font" href="a.ttf" crossorigin>';
    const page = await styled('convert_fonts,split_fonts', face(), { '/a.ttf': ICON_FONT }, { head });
    expect(page.css).toBe(face());
    expect(page.said).toContain('preloads');
  });

  test('fetches neither WOFF2 nor what only looks like a face', async () => {
    const css = `${face('url(a.woff2)')}/*${face()}*/p{content:"${face()}"}`;
    const page = await styled('convert_fonts', css, { '/a.ttf': TEXT });
    expect(page.css).toBe(css);
    expect(page.site.requests.filter(({ path }) => /ttf|woff/.test(path))).toEqual([]);
  });
});

describe('split_fonts', () => {
  test('puts each icon into exactly one small piece, and leaves no character without a face', async () => {
    const { pieces, fetch, raw } = await styled('split_fonts', face(), { '/a.ttf': ICON_FONT });
    expect(pieces.length).toBeGreaterThan(8);
    expect(mergeRanges(pieces.flatMap(({ ranges }) => ranges))).toEqual([[0, 0x10ffff]]);

    const found = [];
    for (const { url, ranges } of pieces) {
      const piece = await fetch(url);
      expect(piece.body.length).toBeLessThan(ICON_FONT.length / 8);
      found.push(...(await charactersOf(piece)).filter((character) => isInRanges(ranges, character)));
    }
    expect(found).toEqual(ICONS);
    expect((await styled('split_fonts', raw, { '/a.ttf': ICON_FONT })).raw).toBe(raw);
  });

  test('a piece of accented letters brings the plain ones, by which they are hinted', async () => {
    const { pieces, fetch } = await styled('split_fonts', face(), { '/a.ttf': font([...LATIN, ...span(0x1e00, 256)]) });
    expect(pieces[1].ranges.some(([first]) => first < 0x100)).toBe(false);
    expect(await charactersOf(await fetch(pieces[1].url))).toEqual(expect.arrayContaining([0x48, 0x6f, 0x1e00]));
  });

  test('keeps within the range that the site gives', async () => {
    const { pieces } = await styled('split_fonts', face(undefined, ';unicode-range:U+E0??'), { '/a.ttf': ICON_FONT });
    expect(pieces.length).toBeGreaterThan(1);
    expect(mergeRanges(pieces.flatMap(({ ranges }) => ranges))).toEqual([[0xe000, 0xe0ff]]);
  });

  test('serves a piece after a restart, and the whole font once that has changed', async () => {
    const first = await startWax();
    const file = {
      body: ICON_FONT,
      headers: { 'cache-control': 'public, max-age=0', 'last-modified': new Date(0).toUTCString() },
    };
    const { pieces, site } = await styled('split_fonts', face(), { '/a.ttf': file }, { through: first });
    await first.close();

    const second = await startWax({}, { home: first.home });
    expect((await second.send(site.url + pieces[1].url)).headers['content-type']).toBe('font/woff2');
    file.body = font(ICONS.slice(3));
    expect((await second.send(site.url + pieces[2].url)).body).toEqual(file.body);
  });

  const TIED = 'tie most of its glyphs together';
  test.each([
    [TIED, font([...LATIN, ...CYRILLIC], { kerned: 'Г.' })],
    [TIED, font([...LATIN, ...ICONS], { ligature: 'ok\ue001' })],
    ['forbid subsetting', font(ICONS, { licence: 0x100 })],
    ['colour', font(ICONS, { tables: { COLR: Buffer.alloc(14) } })],
    ['kern table', font(ICONS, { tables: { kern: Buffer.alloc(24) } })],
    ['save little', font(ICONS.slice(0, 50))],
  ])('leaves a font whole: %s', async (reason, file) => {
    const page = await styled('split_fonts', face(), { '/a.ttf': file });
    expect(page.css).toBe(face());
    expect(page.said).toContain(reason);
  });

  test.each([
    ['installed font', '', face('local(Acme),url(a.ttf)')],
    ['canvas', '<canvas></canvas>'],
    ['loads fonts', '<script>document.fonts.load("9px " + family)</script>'],
    ['draws text', '<script type="module" src="a.js"></script>'],
    ['names the font Acme', '<script>chart({ face: "Acme" })</script>'],
  ])('leaves a page its whole fonts: %s', async (reason, body, css = face()) => {
    const page = await styled('split_fonts', css, { '/a.ttf': ICON_FONT, '/a.js': 'pen.fillText(icon)' }, { body });
    expect(page.css).toBe(css);
    expect(page.said).toContain(reason);
  });

  test.each([
    ['<p>End', true],
    ['<canvas></canvas>', false],
  ])('a page that comes in parts is judged by its last view: %s', async (end, isSplit) => {
    let flushed;
    const site = await startOrigin({
      '/': (_request, response) => {
        flushed = response.writeHead(200, { 'content-type': 'text/html' });
        response.write(`<meta charset="utf-8">${links('a.css')}`);
      },
      '/a.css': () => {
        if (!flushed.writableEnded) flushed.end(end);
        return { body: face(), headers: { 'cache-control': 'public, max-age=0', etag: '"a"' } };
      },
      '/a.ttf': ICON_FONT,
    });
    const view = async () => (await wax.visit(site.url, { PageSpeedFilters: 'max' })).text;
    expect(await view()).not.toContain('wax-srv');
    await wax.idle();
    const [sheet] = urlsIn(await view(), site.url).filter((url) => url.includes('a.css'));
    const css = sheet ? (await wax.send(sheet, { as: 'style' })).text : await view();
    expect(css.includes('unicode-range')).toBe(isSplit);
  });

  test('split_text_fonts cuts in spite of kerning, and once', async () => {
    const files = { '/a.ttf': font([...LATIN, ...CYRILLIC], { kerned: 'Г.' }) };
    const { pieces, fetch } = await styled('split_fonts,split_text_fonts', face(), files);
    const served = await Promise.all(pieces.map(async ({ url }) => charactersOf(await fetch(url))));
    expect(served).toEqual([LATIN, CYRILLIC]);
  });
});

describe('insert_font_display', () => {
  test.each([
    ['', TEXT, ';font-display:swap'],
    [';font-display:auto', TEXT, ';font-display:swap'],
    [';font-display:swap', TEXT, ';font-display:swap'],
    [';font-display:block', TEXT, ';font-display:block'],
    ['', font([...LATIN, ...ICONS]), ''],
  ])('case %#: "%s"', async (before, file, after) => {
    const { css } = await styled('insert_font_display', face(undefined, before), { '/a.ttf': file });
    expect(css).toBe(face(undefined, after));
  });

  test('gives the value of fontDisplay', async () => {
    const through = await startWax({ fontDisplay: 'optional' });
    const { css } = await styled('insert_font_display', face(), { '/a.ttf': TEXT }, { through });
    expect(css).toBe(face(undefined, ';font-display:optional'));
  });
});

describe('unicode ranges', () => {
  test('behave as sets, and survive being written', () => {
    const point = fc.nat(60);
    const ranges = fc
      .array(fc.tuple(point, point), { minLength: 1 })
      .map((pairs) => mergeRanges(pairs.map((pair) => pair.sort((a, b) => a - b))));
    const holds = fc.property(ranges, ranges, point, (one, other, character) => {
      expect(isInRanges(intersectRanges(one, other), character)).toBe(
        isInRanges(one, character) && isInRanges(other, character),
      );
      expect(isInRanges(invertRanges(one), character)).toBe(!isInRanges(one, character));
      expect(parseUnicodeRanges(formatUnicodeRanges(one))).toEqual(one);
    });
    fc.assert(holds, FAST_CHECK_OPTIONS);
  });

  test.each(['', 'U+', 'U+20-10', 'U+110000', 'U+?1', '20'])('"%s" is refused', (value) => {
    expect(() => parseUnicodeRanges(value)).toThrow('is not a unicode-range');
  });
});
