import { describe, test } from 'vitest';
import { createGate } from '../../support/cleanup.ts';
import { computed, did, each, expectSamePage, left, outcome, useBothArms } from './arms.ts';
import { icon, photo, shownName } from './pictures.ts';
import { html, inWindows1252, link, longCss, longJs, script, short, TEAL } from './sources.ts';

useBothArms();

const after = computed('p', 'content', '::after');

describe('markup', () => {
  test('comments, whitespace and attributes that look redundant all stay', () => {
    const body = `<ul><!--$--><li>1<!---->2</li> <!--/$--></ul><pre>\t a\n\n b</pre><form method="get"><input type="text"></form>`;
    return expectSamePage({
      files: { '/': html(`${link('a.css')}<body>${body}`), '/a.css': short('form[method=get] { color: teal }') },
      probe: each((tab) => tab.innerHTML('body'), computed('form', 'color')),
      gives: [body, TEAL],
      notes: { '/a.css': did('rewrite_css') },
    });
  });

  test('markup that is only text stays text', async () => {
    const image = '<img src="a.jpg">';
    const body = `<textarea>${image}</textarea><template>${image}</template><xmp>${image}</xmp><!--${image}-->`;
    await expectSamePage({
      files: { '/': html(`<main>${body}</main>${image}`), '/a.jpg': await photo('mint') },
      probe: (tab) => tab.innerHTML('main'),
      gives: body.replace(image, '&lt;img src="a.jpg"&gt;'),
      notes: { '/a.jpg': did('convert_jpeg_to_webp') },
    });
  });

  test('what a script fetches keeps every byte, even where the page also loads it', async () => {
    const files = {
      '/card.html': '<p>  <img src="a.jpg"> <!-- card -->',
      '/a.css': longCss(''),
      '/a.js': longJs(''),
      '/a.jpg': await photo('mint'),
    };
    const fetchAll = (paths) => Promise.all(paths.map(async (path) => (await (await fetch(path)).blob()).size));
    await expectSamePage({
      files: { '/': html(`${link('a.css')}${script('a.js')}<script>new Image().src = 'a.jpg';</script>`), ...files },
      probe: (tab) => tab.evaluate(fetchAll, Object.keys(files)),
      gives: Object.values(files).map((file) => file.length),
      notes: { '/a.css': did('rewrite_css'), '/a.js': did('rewrite_javascript_external') },
    });
  });

  test('what the origin has flushed runs before the origin sends the rest', () => {
    let firstPartRan;
    return expectSamePage({
      files: {
        async '/'(_request, response) {
          firstPartRan = createGate();
          response.writeHead(200, { 'content-type': 'text/html' });
          response.write(html(`${link('a.css')}<p>first</p><script>fetch('/ran');</script><scr`));
          await firstPartRan.opened;
          response.end('ipt src="a.js"></script>');
        },
        '/ran'() {
          firstPartRan.open();
          return 'heard';
        },
        '/a.css': longCss(''),
        '/a.js': short(`window.outcome = 'rest';`),
      },
      gives: 'rest',
      notes: { '/a.css': did('rewrite_css'), '/a.js': did('inline_javascript') },
    });
  });

  test('a preloaded file is fetched once', () =>
    expectSamePage({
      files: { '/': html(`<link rel="preload" as="script" href="a.js">${script('a.js')}`), '/a.js': longJs('') },
      probe: (tab) => tab.evaluate(() => performance.getEntries().filter(({ name }) => name.includes('a.js')).length),
      gives: 1,
      notes: { '/a.js': left('preloads') },
    }));
});

describe('the base URL', () => {
  test.each([
    [
      'the first base element',
      '<base target="_top"><base href="/shop/"><base href="/">',
      { '/shop/i.png': did('inline_images') },
    ],
    [
      'a base element that a script writes',
      `<script>document.write('<base href="/shop/">');</script>`,
      { '/': left('base URL') },
    ],
  ])('URLs resolve against %s', async (_, base, notes) =>
    expectSamePage({
      files: {
        '/': html(`${base}<img src="i.png">`),
        '/i.png': await icon('orange'),
        '/shop/i.png': await icon('mint'),
      },
      probe: shownName('img'),
      gives: 'mint',
      notes,
    }),
  );

  test('an inlined sheet keeps its images under another base', async () =>
    expectSamePage({
      files: {
        '/': html(`<base href="/shop/">${link('../css/a.css')}<p>`),
        '/css/a.css': short('p { padding: 20px; background: url("wall (1).jpg") }'),
        '/css/wall (1).jpg': await photo('violet'),
      },
      probe: shownName('p'),
      gives: 'violet',
      notes: { '/css/a.css': did('inline_css') },
    }));
});

describe('encodings', () => {
  const legacyPage = (markup) => inWindows1252('text/html', `<!doctype html>${markup}<p>\x93Gr\xfc\xdfe\x94</p>`);

  test('a page in a legacy encoding keeps its text, and that of a UTF-8 script', () =>
    expectSamePage({
      files: {
        '/': legacyPage(script('a.js')),
        '/a.js': { type: 'text/javascript; charset=utf-8', body: short(`window.outcome = 'привет';`) },
      },
      probe: each((tab) => tab.textContent('p'), outcome),
      gives: ['“Grüße”', 'привет'],
      notes: { '/a.js': did('rewrite_javascript_external') },
    }));

  test('an escape in a sheet keeps its character in a legacy page', () =>
    expectSamePage({
      files: { '/': legacyPage(link('a.css')), '/a.css': longCss(String.raw`p::after { content: '\2192' }`) },
      probe: after,
      gives: '"→"',
      notes: { '/a.css': did('rewrite_css') },
    }));

  test("a file that names no encoding is still read in the page's", () =>
    expectSamePage({
      files: { '/': legacyPage(link('a.css')), '/a.css': short(`p::after { content: 'é' }`) },
      probe: after,
      gives: '"Ã©"',
      notes: { '/a.css': left('names no encoding') },
    }));

  test('legacy files keep their text in a UTF-8 page', () =>
    expectSamePage({
      files: {
        '/': html(`${link('a.css')}${script('a.js')}<p>`),
        '/a.css': inWindows1252('text/css', short(`p::after { content: '\x80' }`)),
        '/a.js': inWindows1252('text/javascript', short(`window.outcome = '\x80';`)),
      },
      probe: each(after, outcome),
      gives: ['"€"', '€'],
      notes: { '/a.css': did('inline_css'), '/a.js': did('inline_javascript') },
    }));

  test('an import still inherits the encoding of its sheet', () =>
    expectSamePage({
      files: {
        '/': html(`${link('a.css')}<p>`),
        '/a.css': short('@charset "windows-1252"; @import "b.css";'),
        '/b.css': Buffer.from(`p::after { content: '\x80' }`, 'latin1'),
      },
      probe: after,
      gives: '"€"',
      notes: { '/a.css': left('inherit its encoding') },
    }));

  test('a page in UTF-16 passes as it is', () =>
    expectSamePage({
      files: { '/': { type: 'text/html', body: Buffer.from('\ufeff<!doctype html><p>㰼猼</p>', 'utf16le') } },
      probe: (tab) => tab.textContent('p'),
      gives: '㰼猼',
      notes: { '/': left('encoding') },
    }));

  test('a URL with entities and letters beyond ASCII still names its file', async () => {
    const body = await photo('mint');
    await expectSamePage({
      files: {
        '/': html('<img src=möwe.jpg?w=1&amp;copy=2>'),
        '/möwe.jpg': ({ url }) => (url.endsWith('?w=1&copy=2') ? body : ''),
      },
      probe: shownName('img'),
      gives: 'mint',
      notes: { '/möwe.jpg?w=1&copy=2': did('convert_jpeg_to_webp') },
    });
  });
});
