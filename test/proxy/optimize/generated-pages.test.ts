// Whole pages, put together at random, through all of the optimizer.

import { load } from 'cheerio';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { bigCss, bigJs, photo } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { FAST_CHECK_OPTIONS } from '../../support/random.ts';
import { startWax } from '../../support/wax.ts';

const FILES = {
  '/a.css': bigCss('p{color:red}'),
  '/b.css': 'b  { top : 0 }',
  '/a.js': bigJs(),
  '/b.js': 'window.b  =  "</b>"',
  '/a.jpg': await photo(),
};
const PARTS = [
  ...['one', ' two  ', 'drei\n', 'ż', '&amp;', '&am', 'p;', '<', '>', '"'],
  ...['p', 'div', 'pre', 'table', 'td', 'textarea', 'template', 'svg', 'noscript', 'title', 'head', 'body'].flatMap(
    (name) => [`<${name}>`, `</${name}>`],
  ),
  ...['a.css', 'b.css'].map((url) => `<link rel="stylesheet" href="${url}">`),
  ...['a.js', 'b.js'].map((url) => `<script src="${url}"></script>`),
  ...[
    '<img src="a.jpg" alt="a b">',
    '<!-- a note -->',
    '<style>i  { top : 0 }</style>',
    '<script>let  a  =  1</script>',
    '<a href="/a" class="b">',
  ],
];

let wax;
let site;
let chunks;
beforeAll(async () => {
  wax = await startWax();
  site = await startOrigin({
    ...FILES,
    '/': async (_, response) => {
      response.writeHead(200, { 'content-type': 'text/html; charset=utf-8', 'cache-control': 'no-store' });
      for (const chunk of chunks.slice(0, -1)) await new Promise((written) => response.write(chunk, written));
      response.end(chunks.at(-1));
    },
  });
});

function textOf(page) {
  const $ = load(page);
  $('script, style, noscript').remove();
  return $.root().text().replace(/\s+/g, ' ').trim();
}

test.each(['max', 'testing', 'max,remove_comments,collapse_whitespace,remove_quotes,elide_attributes,trim_urls'])(
  'a generated page keeps its text under %s',
  (filters) =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.constantFrom(...PARTS), { maxLength: 30, size: 'max' }), async (parts) => {
        chunks = [`<!doctype html>${parts.join('')}`];
        const { text } = await wax.visit(site.url, { PageSpeedFilters: filters });
        expect(textOf(text)).toBe(textOf(chunks[0]));
      }),
      { ...FAST_CHECK_OPTIONS, numRuns: 120, endOnFailure: true },
    ),
);

test.each(['passthrough', 'compress_text'])(
  'under %s any bytes come out unchanged, wherever they are cut',
  (filters) => {
    const part = fc.oneof(fc.uint8Array({ maxLength: 8 }), fc.constantFrom(...PARTS)).map((one) => Buffer.from(one));
    return fc.assert(
      fc.asyncProperty(fc.array(part, { maxLength: 20 }), fc.integer({ min: 1, max: 40 }), async (parts, size) => {
        const page = Buffer.concat(parts);
        chunks = Array.from({ length: Math.ceil(page.length / size) }, (_, at) =>
          page.subarray(at * size, (at + 1) * size),
        );
        expect((await wax.visit(site.url, { PageSpeedFilters: filters })).body).toEqual(page);
      }),
      { ...FAST_CHECK_OPTIONS, numRuns: 40 },
    );
  },
);
