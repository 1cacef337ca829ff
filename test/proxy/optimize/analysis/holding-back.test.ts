// How the engine applies the analysis at each level, and what the record says.
import { beforeAll, describe, expect, test } from 'vitest';
import { bigCss, bigJs, html, links, photo, urlsIn } from '../../../support/content.ts';
import { visitWithFilters } from '../../../support/filters.ts';
import { startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';

const FILES = { '/a.css': bigCss(), '/a.jpg': await photo(), '/b.png': await photo() };
const UNKNOWN = '<script src="https://tags.invalid/tag.js"></script>';
const NOTICED = '<script type="module" src="main.js"></script>';
const MODULES = {
  '/main.js': 'import "./part.js";',
  '/part.js': 'for (const sheet of document.styleSheets) sheet.href;',
};

let wax;
beforeAll(async () => {
  wax = await startWax();
});

const pageWith = (markup, filters, files = {}, proxy = wax) =>
  visitWithFilters(proxy, filters, { ...FILES, ...MODULES, ...files, '/': html(links('a.css'), markup) });
const isVersioned = ({ text }) => text.includes('a.css?wax-srv=');

test.each([
  ['core', '', true],
  ['core', UNKNOWN, false],
  ['+extend_cache_css', UNKNOWN, true],
  ['max', UNKNOWN, true],
  ['core', NOTICED, false],
  ['+extend_cache_css', NOTICED, false],
  ['max', NOTICED, false],
  ['core', '<script src="missing.js"></script><script nomodule src="https://old.invalid/a.js"></script>', true],
  ['core', `<button onclick="import('./part.js')">`, false],
  [
    'max',
    '<script type="importmap">{"imports":{"part":"./part.js"}}</script><script type="module">import "part"</script>',
    false,
  ],
  ['max', `<div data-server-rendered="true"></div>${UNKNOWN}`, false],
  ['max', `<!--$--><p>Hello</p><!--/$-->${UNKNOWN}`, false],
  ['max', `<nav hx-boost="true"></nav>${UNKNOWN}`, false],
])('with %s and %s, the stylesheet gets a new URL: %s', async (filters, markup, expected) => {
  expect(isVersioned(await pageWith(markup, filters))).toBe(expected);
});

test('forceFilters overrides what was noticed', async () => {
  const forced = await startWax({ forceFilters: ['extend_cache'] });
  expect(isVersioned(await pageWith(NOTICED, 'core', {}, forced))).toBe(true);
});

test('a navigation through a service worker keeps its URLs', async () => {
  const { site } = await pageWith('', 'core');
  expect(isVersioned(await wax.visit(site.url, { 'sec-fetch-dest': 'empty' }))).toBe(false);
});

test('the record names the script, the reason, and how to run the filter anyway', async () => {
  expect((await pageWith(NOTICED, 'core')).notes()).toContain(
    'extend_cache_css: left: held back: /part.js reads document.styleSheets. To run it anyway, add "extend_cache_css" to forceFilters',
  );
  expect((await pageWith(UNKNOWN, 'core')).notes().join('\n')).toMatch(
    /^inline_css: left: held back: Wax could not read the script https:\/\/tags.invalid\/tag.js .* add "\+inline_css" to filters$/m,
  );
});

test('a finding about some elements leaves the others to the filters', async () => {
  const page = await pageWith(`<img src="a.jpg"><img src="b.png"><style>img[src$=".png"]{top:0}</style>`, 'core');
  expect(page.text).toMatch(/<img src="a\.jpg\?wax-srv=[^"]+"><img src="b\.png">/);
  expect(page.notes('/b.png').join()).toContain('an inline style has a selector that tests the src attribute');
});

test('a versioned stylesheet keeps the URLs in it where a script takes backgrounds apart', async () => {
  const files = { '/a.css': bigCss('p { background: url(a.jpg) }') };
  const backgroundIn = async (markup) => {
    const page = await pageWith(markup, 'core', files);
    return /url\((.*?)\)/.exec((await page.fetch(urlsIn(page.text, page.site.url)[0], 'style')).text)[1];
  };
  expect(await backgroundIn('')).toContain('wax-srv');
  expect(await backgroundIn('<script>getComputedStyle(p).backgroundImage.slice(5, -2)</script>')).toBe('a.jpg');
});

test('a script is analyzed once, whichever page and URL it comes under', async () => {
  const own = await startWax();
  const code = `window.shop = ${'1 + '.repeat(200)}1;`;
  await pageWith('<script src="one.js"></script>', 'extend_cache_scripts', { '/one.js': code }, own);
  const { jobsRun } = own.engine.codecs;
  const page = await pageWith('<script src="two.js"></script>', 'extend_cache_scripts', { '/two.js': code }, own);
  expect([page.text.includes('two.js?wax-srv='), own.engine.codecs.jobsRun]).toEqual([true, jobsRun]);
});

describe('a page that comes in parts', () => {
  async function headsAt(level) {
    const site = await startOrigin({
      '/': (_, response) => {
        response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).write(`${links('a.css')}<h1>Top</h1>`);
        setTimeout(() => response.end('<script src="a.js"></script>'), 300);
      },
      '/a.css': bigCss(),
      '/a.js': bigJs(),
    });
    const view = async () => {
      const { text } = await wax.visit(site.url, { PageSpeedFilters: `${level},-prioritize_critical_css` });
      await wax.idle();
      return { head: isVersioned({ text }), end: text.includes('a.js?wax-srv=') };
    };
    return [await view(), await view()];
  }

  test('is unknown at core until its last part', async () => {
    expect(await headsAt('core')).toEqual(Array(2).fill({ head: false, end: true }));
  });

  test('goes by its last complete view at max', async () => {
    expect((await headsAt('max')).map(({ head }) => head)).toEqual([false, true]);
  });
});
