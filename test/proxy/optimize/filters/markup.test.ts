import { beforeAll, describe, expect, test } from 'vitest';
import { bigCss, html, links } from '../../../support/content.ts';
import { expectRewrite, visitWithFilters } from '../../../support/filters.ts';
import { startWax } from '../../../support/wax.ts';

let wax;
beforeAll(async () => {
  wax = await startWax();
});

/** For each filter: pages that change, each with its result, and pages that must stay as they are. */
const CASES = {
  add_head: [
    ['<!doctype html><html><body>a', '<!doctype html><html><head></head><body>a'],
    ['<title>a</title><p>b', '<head><title>a</title><p>b'],
    ['text', '<head></head>text'],
    '<html><!-- a --><HEAD></HEAD><body>',
  ],
  combine_heads: [
    [
      '<head><title>a</title></head><head><meta></head><p><head><link></head>',
      '<head><title>a</title><meta><link></head><p>',
    ],
    '<head></head><body><head><p>never closed',
    '<head></head><textarea><head><meta></head></textarea>',
  ],
  collapse_whitespace: [
    ['<p>a  \t b\r\n\r\n  c</p>  <p>', '<p>a b\nc</p> <p>'],
    '<pre>a  <b>b  c</b></pre><textarea>  </textarea><script>a  =  1</script><svg><text>  </text></svg>',
    '<div style="white-space: pre"><p>a  b</p></div><p title="a  b">a\u00a0\u00a0b',
  ],
  remove_comments: [
    ['<p>a<!-- gone -->b<!-- two\nlines --></p>', '<p>ab</p>'],
    '<!--[if IE]><p>old<![endif]--><!--[if !IE]><!--><p><!--<![endif]-->',
    '<p><!--[-->a<!-- -->b<!----><!--]--><!--$--><!--/$--><!--ng-container--><!--teleport start-->',
    '<ul><!-- ko foreach: items --><!-- /ko --><!-- ngIf: a --><!--#include file="a" --><!--! Licence text -->',
    '<p><<!-- a b -->b>&am<!-- a b -->p;<pre><!-- a b -->\nc</pre><script>/*<!-- a b -->*/</script>',
  ],
  'remove_comments,collapse_whitespace': [['<p>a\n  <!-- a note -->\n  b', '<p>a\nb']],
  remove_quotes: [
    ['<p class="a" id=\'b\'>', '<p class=a id=b>'],
    '<a href="a/" title="a b" alt="" data-a="b=c" data-b=\'"\'>',
    '<br class="a"/><p class="a"id=b>',
  ],
  elide_attributes: [
    ['<form method="GET"><td colspan="1" rowspan="2">', '<form><td rowspan="2">'],
    ['<script type="text/javascript" defer="defer"></script>', '<script defer></script>'],
    '<input type="text"><p hidden="until-found"><x-a disabled="disabled"><link rel="preload" type="text/css">',
    '<script type="text/javascript" language="vbscript"></script>',
  ],
  pedantic: [
    ['<style></style><script></script>', '<style type="text/css"></style><script type="text/javascript"></script>'],
    '<!DOCTYPE html><script></script>',
    '<script type="module"></script><script language="vbscript"></script>',
  ],
  strip_scripts: [
    ['<script>a</script><link rel="modulepreload" href="a.js"><script type="module" src="a.js"></script><p>', '<p>'],
    '<script type="application/ld+json">{}</script><textarea><script></script></textarea>',
  ],
};

describe.each(Object.entries(CASES))('%s', (filters, cases) => {
  test.each(cases.filter(Array.isArray))('rewrites %j', (before, after) => expectRewrite(wax, filters, before, after));
  test.each(cases.filter((one) => !Array.isArray(one)))('leaves %j', (page) => expectRewrite(wax, filters, page, page));
});

test('retainComment keeps the comments that it names', async () => {
  const keeping = await startWax({ retainComment: [' google_ad_section*'] });
  await expectRewrite(
    keeping,
    'remove_comments',
    '<p><!-- google_ad_section start --><!-- a b -->',
    '<p><!-- google_ad_section start -->',
  );
});

test('trim_urls shortens a URL only where it still leads to the same place', async () => {
  const targets = ['/shop/a.html#b', '/b', '/shop/', '/shop/?a', '/shop/a:b', '/shop//a', '//c'];
  const page = ({ headers: { host } }) =>
    `<base href="/shop/"><link rel="canonical" href="https://${host}/a">` +
    `${targets.map((path) => `<a href="https://${host}${path}">`).join('')}<a href="http://${host}/">`;
  const { text, site } = await visitWithFilters(wax, 'left_trim_urls', { '/': page });
  expect([...text.matchAll(/href="([^"]*)"/g)].map(([, url]) => url)).toEqual([
    '/shop/',
    `${site.url}/a`,
    ...['a.html#b', '/b', '/shop/', '/shop/?a', '/shop/a:b', '/shop//a', `${site.url}//c`],
    `${site.url.replace('https', 'http')}/`,
  ]);
});

test.each([
  ['text/html', '<meta charset="latin1">', 'text/html; charset=windows-1252'],
  ['text/html', '<meta http-equiv="Content-Type" content="text/html; charset=UTF-8">', 'text/html; charset=utf-8'],
  ['text/html; charset=koi8-r', '<meta charset="utf-8">', 'text/html; charset=koi8-r'],
  ['text/html', '<meta charset="utf-16"><meta charset="koi8-r">', 'text/html'],
  ['text/html', '<meta http-equiv="Set-Cookie" content="a=b">', 'text/html'],
])('convert_meta_tags on %s with %s', async (type, body, expected) => {
  const { response, text } = await visitWithFilters(wax, 'convert_meta_tags', { '/': { type, body } });
  expect([response.headers['content-type'], response.headers['set-cookie'], text]).toEqual([expected, undefined, body]);
});

test('debug says beside each file what happened to it', async () => {
  const { text } = await visitWithFilters(wax, 'debug,inline_css', {
    '/': html(links('a.css', 'x-->.css')),
    '/a.css': bigCss(),
  });
  expect(text).toContain('<!-- Wax: /a.css: inline_css left it: it is larger than cssInlineMaxBytes --><link');
  expect(text).toMatch(/<!-- Wax: \/x--%3E\.css: all left it: [^>]*404[^>]* --><link/);
  expect(text).toMatch(/<\/html><!-- Wax ran these filters: inline_css, debug -->$/);
});

test('a name that has nothing left to do is accepted, with a notice', async () => {
  const { text, response } = await visitWithFilters(wax, 'insert_ga,remove_quotes', '<p id="a">');
  expect(text).toBe('<p id=a>');
  expect(response.headers['x-wax-notice']).toContain('The filter "insert_ga" does nothing. It is for ga.js');
});
