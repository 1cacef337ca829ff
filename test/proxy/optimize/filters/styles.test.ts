import { beforeAll, describe, expect, test } from 'vitest';
import { bigCss, html, links, photo, urlsIn } from '../../../support/content.ts';
import { expectRewrite, visitWithFilters } from '../../../support/filters.ts';
import { startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';

let wax;
beforeAll(async () => {
  wax = await startWax();
});

const expectKept = (filters, page, files) => expectRewrite(wax, filters, page, page, files);
const withPolicy = (policy, head) => html(`<meta http-equiv="content-security-policy" content="${policy}">${head}`);
const [A, B, STYLE] = [links('a.css'), links('b.css'), '<style>p{top:0}</style>'];

describe('move_css_to_head', () => {
  test.each([
    [html(A, `<p>${STYLE}</p>${B}`), html(A + STYLE + B, '<p></p>')],
    [`<title>T</title><p>${A}`, `<title>T</title>${A}<p>`],
    [html('', `${A}<noscript>${STYLE}</noscript>${B}`), html(A, `<noscript>${STYLE}</noscript>${B}`)],
  ])('lifts the sheets of %s', (before, after) => expectRewrite(wax, 'move_css_to_head', before, after));

  test.each([
    `<base href="/other/">${A}`,
    `<div><style>@scope { p { top: 0 } }</style></div>${A}`,
    `<link rel="stylesheet" href="a.css" data-pagespeed-no-transform>${B}`,
    `<!--[if IE]>${A}<![endif]-->${B}`,
    `<template>${A}</template>`,
  ])('leaves %s', (body) => expectKept('move_css_to_head', html('', body)));
});

describe('move_css_above_scripts', () => {
  const [SCRIPT, DATA] = ['<script src="a.js"></script>', '<script type="application/ld+json">{}</script>'];

  test('lifts sheets in front of the first script that runs', () =>
    expectRewrite(
      wax,
      'move_css_above_scripts',
      html(DATA + A + SCRIPT + STYLE, B),
      html(DATA + A + STYLE + B + SCRIPT),
    ));

  test('leaves a page without scripts', () => expectKept('move_css_above_scripts', html(DATA, A)));
});

describe('inline_import_to_link', () => {
  test.each([
    ['<style>@import url(a.css); /* and */ @import "b.css";</style>', A + B],
    ['<style>@import "a.css" print;</style>', '<link rel="stylesheet" href="a.css" media="print">'],
    ['<style media="print">@import "a.css" all;</style>', '<link rel="stylesheet" href="a.css" media="print">'],
    ['<style>@import "a.css?x=1&y=2";p{top:0}</style>', links('a.css?x=1&amp;y=2') + STYLE],
  ])('converts %s', (before, after) => expectRewrite(wax, 'inline_import_to_link', html(before), html(after)));

  test.each([
    '<style>@import "a.css" layer(base);</style>',
    '<style>@import "a.css" supports(display: grid);</style>',
    '<style>@layer one, two; @import "a.css";</style>',
    '<style>p{top:0} @import "a.css";</style>',
    '<style media="screen">@import "a.css" (width > 1px);</style>',
    '<style id="theme">@import "a.css";</style>',
    '<style type="text/less">@import "a.css";</style>',
    '<style>@import "data:text/css,";</style>',
    '<style>@import "a.css";</style><script src="counts.js"></script>',
  ])('leaves %s', (head) =>
    expectKept('inline_import_to_link', html(head), { '/counts.js': 'document.styleSheets[1]' }),
  );

  test('does not bring to life a block that the policy forbids', () =>
    expectKept('inline_import_to_link', withPolicy("style-src 'self'", '<style>@import "a.css";</style>')));
});

describe('hoist_css_imports', () => {
  const FONT = 'https://fonts.example/lora.css';

  test.each([
    ['one sheet', A, 'p{top:0}'],
    ['a bundle', A + B, 'p{top:0}\nb{top:0}\n'],
  ])('links to an import of %s, which goes without it also after a restart', async (_, head, rest) => {
    const first = await startWax({ filters: ['hoist_css_imports', 'combine_css'] });
    const site = await startOrigin({
      '/': html(head),
      '/a.css': `@import "${FONT}" screen;p{top:0}`,
      '/b.css': 'b{top:0}',
    });
    const { text } = await first.visit(site.url);
    const [, url] = urlsIn(text, site.url);
    expect(text).toContain(`<link rel="stylesheet" href="${FONT}" media="screen"><link`);

    await first.close();
    const second = await startWax({ filters: ['hoist_css_imports', 'combine_css'] }, { home: first.home });
    const file = await second.send(url, { as: 'style' });
    expect([file.text, file.headers['cache-control']]).toEqual([rest, expect.stringContaining('immutable')]);
  });

  test.each([
    [A, `@import "${FONT}" layer(fonts);`],
    [A, `@import "b.css"; @import "${FONT}";`],
    [A, `p{top:0} @import "${FONT}";`],
    ['<link rel="stylesheet" href="a.css" disabled>', `@import "${FONT}";`],
    [`${A}<script>document.styleSheets[0]</script>`, `@import "${FONT}";`],
  ])('leaves %s with %s', (head, css) => expectKept('hoist_css_imports', html(head), { '/a.css': css }));
});

describe('inline_google_font_css', () => {
  const GOOGLE = 'https://fonts.googleapis.com';
  const LINK = links(`${GOOGLE}/css?family=Lora`);
  const rule = (format) => `@font-face{font-family:Lora;src:url(https://fonts.gstatic.com/lora.${format})}`;

  /** Wax, with a local stand-in that answers as Google does: privately, and by the browser. */
  async function withFonts(settings) {
    const fonts = await startOrigin(
      {
        '/css': ({ headers }) => ({
          type: 'text/css; charset=utf-8',
          body: rule(headers['user-agent'].includes('Chrome') ? 'woff2' : 'ttf'),
          headers: { 'cache-control': 'private, max-age=86400', vary: 'Sec-Fetch-Dest' },
        }),
      },
      { tls: false },
    );
    return { fonts, proxy: await startWax({ mapOriginDomain: [{ from: GOOGLE, to: fonts.url }], ...settings }) };
  }

  test("puts each browser's own sheet into the page", async () => {
    const { proxy } = await withFonts({ domain: [GOOGLE] });
    await expectRewrite(proxy, 'inline_google_font_css', html(LINK), html(`<style>${rule('woff2')}</style>`));
    const { text } = await visitWithFilters(proxy, 'inline_google_font_css', html(LINK), {
      'user-agent': 'Mozilla/5.0 Old',
    });
    expect(text).toBe(html(`<style>${rule('ttf')}</style>`));
  });

  test('leaves a sheet that is too large', async () => {
    const { proxy } = await withFonts({ domain: [GOOGLE], googleFontCssInlineMaxBytes: 10 });
    const { notes } = await expectRewrite(proxy, 'inline_google_font_css', html(LINK), html(LINK));
    expect(notes(`${GOOGLE}/css?family=Lora`).join()).toContain('larger than googleFontCssInlineMaxBytes');
  });

  test('asks nothing of a domain that is not authorized', async () => {
    const { proxy, fonts } = await withFonts({});
    await expectRewrite(proxy, 'inline_google_font_css', html(LINK), html(LINK));
    expect(fonts.requests).toEqual([]);
  });
});

describe('outline_css', () => {
  const rules = bigCss('p { background: url(img/a.png) }');

  test('makes a file that all pages share, and that outlives a restart', async () => {
    const first = await startWax({ filters: ['outline_css'] });
    const page = html(`<style media="screen">${rules}</style>`);
    const site = await startOrigin({ '/shop/1': page, '/shop/2': page });
    const [one, two] = await Promise.all([1, 2].map((name) => first.visit(`${site.url}/shop/${name}`)));
    const [url] = urlsIn(one.text, site.url);
    expect(one.text).toBe(html(`<link rel="stylesheet" href="${url}" media="screen">`));
    expect(two.text).toBe(one.text);
    await expectKept('outline_css', one.text);

    await first.close();
    const file = await (await startWax({}, { home: first.home })).send(url, { as: 'style' });
    expect(file.text).toBe(rules.replace('url(img/a.png)', 'url("/shop/img/a.png")'));
    expect(file.headers['cache-control']).toBe('private, max-age=31536000, immutable');
  });

  test.each([
    ['is small', html(STYLE)],
    ['has an id', html(`<style id="theme">${rules}</style>`)],
    ['imports', html(`<style>@import "a.css";${rules}</style>`)],
    ['lends a relative URL', html(`<style>:root{--logo:url(a.png)}${rules}</style>`)],
    ['may not be a file', withPolicy("style-src 'unsafe-inline'", `<style>${rules}</style>`)],
  ])('leaves a block that %s', (_, page) => expectKept('outline_css', page));
});

describe('fallback_rewrite_css_urls', () => {
  const sheetUnder = async (filters) => {
    const files = { '/': html(A), '/a.css': 'p { background: url(a.jpg) } } b { top: 0 }', '/a.jpg': await photo() };
    const { text, site, fetch } = await visitWithFilters(wax, `extend_cache,rewrite_css${filters}`, files);
    return (await fetch(urlsIn(text, site.url)[0], 'style')).text.replace(/=\w[\w.-]+/, '=HASH');
  };

  test('changes the URLs of a broken sheet and nothing else', async () => {
    expect(await sheetUnder(',fallback_rewrite_css_urls')).toBe(
      'p { background: url("a.jpg?wax-srv=HASH") } } b { top: 0 }',
    );
  });

  test('is needed for that', async () => {
    expect(await sheetUnder('')).toBe('p { background: url(a.jpg) } } b { top: 0 }');
  });
});

describe('style attributes', () => {
  test.each(['rewrite_style_attributes_with_url', 'rewrite_style_attributes'])(
    '%s versions their images',
    async (name) => {
      const page = html('', `<p style="background: url('a.jpg')">`);
      const { text } = await visitWithFilters(wax, `${name},rewrite_css,extend_cache_images`, {
        '/': page,
        '/a.jpg': await photo(),
      });
      expect(text).toMatch(/<p style="background:url\((?:&#34;)?a\.jpg\?wax-srv=[\w.-]+(?:&#34;)?\)">/);
    },
  );

  test('rewrite_style_attributes_with_url leaves the others', () =>
    expectKept('rewrite_style_attributes_with_url,rewrite_css', html('', '<p style="top: 0;">')));

  test('rewrite_style_attributes minifies each', () =>
    expectRewrite(
      wax,
      'rewrite_style_attributes',
      html('', `<p style="top: 0; /* up */ --gap: 0.50px;"><b style='content: "a  b" ;'><i style="top: 0; (">`),
      html('', `<p style="top:0;--gap:0.50px"><b style="content:&#34;a  b&#34;"><i style="top: 0; (">`),
    ));

  test.each([
    '<p style="top: {{ offset }}px">',
    '<p style="top: 0; } b { top: 1px">',
    '<p style="top: 0;" data-pagespeed-no-transform>',
    `<p style="top: 0;"><script>document.querySelector('[style*="top: 0"]')</script>`,
    `<p style="top: 0;"><script>p.getAttribute('style').split(': ')</script>`,
  ])('rewrite_style_attributes leaves %s', (body) => expectKept('rewrite_style_attributes', html('', body)));
});

describe('minify_css_structure', () => {
  const served = async (css) => {
    const { text, site, fetch, notes } = await visitWithFilters(wax, 'minify_css_structure', {
      '/': html(A),
      '/a.css': css,
    });
    return { text: (await fetch(urlsIn(text, site.url)[0], 'style')).text, notes: notes('/a.css') };
  };

  test('merges rules, in syntax that older browsers read, and then finds nothing more', async () => {
    const after = 'a,b{color:red}@media (min-width:10px){a{color:rgba(0,0,0,.5)}}';
    const before = 'a { color: #ff0000 } b { color: red } @media (min-width: 10px) { a { color: rgba(0, 0, 0, 0.5) } }';
    expect((await served(before)).text).toBe(after);
    expect((await served(after)).text).toBe(after);
  });

  test('leaves a sheet that it cannot read', async () => {
    const { text, notes } = await served('a { *zoom: 1 }');
    expect(text).toBe('a { *zoom: 1 }');
    expect(notes[0]).toContain('lightningcss cannot read it');
  });
});
