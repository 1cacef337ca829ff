import { beforeAll, describe, expect, test } from 'vitest';
import { bigCss, bigJs, html, links } from '../../../support/content.ts';
import { expectRewrite, visitWithFilters } from '../../../support/filters.ts';
import { startWax } from '../../../support/wax.ts';

let wax;
beforeAll(async () => {
  wax = await startWax();
});

const FILES = { '/a.css': bigCss('@import "b.css"; @import "print.css" print;'), '/a.js': bigJs() };

test('hint_preload_subresources names what blocks the first paint, and nothing else', async () => {
  const head = `${links('a.css')}<link rel="stylesheet" media="print" href="p.css"><script src="a.js" crossorigin></script>
    <script async src="b.js"></script><script src="c.js" integrity="sha256-a"></script>`;
  const page = html(head, '<script src="d.js"></script>');
  const { response, text } = await visitWithFilters(wax, 'hint_preload_subresources', { ...FILES, '/': page });
  expect(text).toBe(page);
  expect(response.headers.link).toBe(
    '</a.css>; rel=preload; as=style, </a.js>; rel=preload; as=script; crossorigin, </b.css>; rel=preload; as=style',
  );
});

test('early_hints sends the versioned files of the last view ahead, and no private one', async () => {
  const filters = { PageSpeedFilters: 'early_hints,extend_cache' };
  const own = { body: bigJs(), headers: { 'cache-control': 'private, max-age=600' } };
  const page = html(`${links('a.css')}<script src="own.js"></script>`);
  const { site, text, response } = await visitWithFilters(wax, '', { ...FILES, '/own.js': own, '/': page }, filters);
  expect(response.hints).toEqual([]);
  await wax.idle();
  const second = await wax.visit(site.url, filters);
  expect(second.text).toBe(text);
  expect(second.hints.map(({ link }) => link)).toEqual([`</${/a\.css[^"]+/.exec(text)[0]}>; rel=preload; as=style`]);
  expect((await wax.visit(site.url, { 'X-Wax': 'off' })).hints).toEqual([]);
});

test('early_hints has the browser connect to the hosts that block the page, in the mode of their files', async () => {
  const head = `${links('https://cdn.test/a.css', 'https://cdn.test/b.css')}<script async src="https://ads.test/a.js"></script>
    <script src="https://kit.test/a.js" crossorigin="anonymous"></script>`;
  const { site } = await visitWithFilters(wax, 'early_hints', html(head));
  await wax.idle();
  const { hints } = await wax.visit(site.url, { PageSpeedFilters: 'early_hints' });
  expect(hints.map(({ link }) => link)).toEqual([
    '<https://cdn.test>; rel=preconnect, <https://kit.test>; rel=preconnect; crossorigin',
  ]);
});

describe("early_hints and one visitor's URLs", () => {
  const filters = { PageSpeedFilters: 'early_hints,extend_cache' };
  const hintsFor = async (site, headers) => {
    await wax.idle();
    return (await wax.visit(site.url, { ...filters, ...headers })).hints.map(({ link }) => link).join();
  };

  test.each(['cookie', 'authorization'])('a view with a %s hints to that visitor alone', async (name) => {
    const page = ({ headers }) => html(links(`a.css?for=${headers[name] ?? 'all'}`));
    const { site } = await visitWithFilters(wax, '', { '/a.css': bigCss(), '/': page }, filters);
    expect(await hintsFor(site, { [name]: 'one' })).toContain('for=all');
    expect(await hintsFor(site, { [name]: 'one' })).toContain('for=one');
    expect(await hintsFor(site, { [name]: 'two' })).toContain('for=all');
    expect(await hintsFor(site)).toContain('for=all');
  });

  test.each([
    ['a.css?session=0a1b2c3d4e', false],
    ['a.css', true],
  ])('a view that starts a session and links %s hints to others: %s', async (url, isShared) => {
    const page = { body: html(links(url)), headers: { 'set-cookie': 'session=0a1b2c3d4e; Path=/' } };
    const { site, text } = await visitWithFilters(wax, '', { '/a.css': bigCss(), '/': page }, filters);
    expect(text).toContain('wax-srv');
    expect((await hintsFor(site)).includes('a.css')).toBe(isShared);
  });
});

test.each([
  [
    'insert_dns_prefetch',
    html('', '<img src="https://a.test/1"><iframe src="//a.test/2"></iframe>'),
    '<https://a.test>; rel=dns-prefetch',
  ],
  [
    'insert_dns_prefetch',
    html('<script src="https://a.test/1"></script>', '<img src="https://a.test/2"><a href="https://b.test/">'),
  ],
  [
    'insert_preconnect',
    html(links('https://fonts.googleapis.com/css')),
    '<https://fonts.gstatic.com>; rel=preconnect; crossorigin',
  ],
  ['insert_preconnect', html('', '<script async src="https://a.test/1"></script><img src="https://a.test/2">')],
  [
    'insert_preconnect',
    html(
      `<meta http-equiv="Content-Security-Policy" content="default-src 'self'">`,
      '<script src="https://a.test/1"></script>',
    ),
  ],
])('%s on %s sends its hints as a header', async (filter, page, link = undefined) => {
  const { response } = await expectRewrite(wax, filter, page, page);
  expect(response.headers.link).toBe(link);
});

describe('preload_modules', () => {
  const modules = {
    '/main.js':
      'import "./lib/a.js"; import "bare"; import("./later.js"); import d from "./d.json" with { type: "json" };',
    '/lib/a.js': 'export * from "../b.js"; import "../main.js";',
    '/b.js': 'not JavaScript at all',
  };
  const script = '<script type="module" src="main.js"></script>';

  test('names every level of static imports, once', async () => {
    const { text, response } = await visitWithFilters(wax, 'preload_modules', { ...modules, '/': html(script) });
    expect(response.headers.link).toBe('</lib/a.js>; rel=modulepreload, </b.js>; rel=modulepreload');
    expect(text).toBe(html(script));
  });

  test.each([
    `<script type="importmap">{}</script>${script}`,
    `<link rel="modulepreload" href="lib/a.js"><link rel="modulepreload" href="b.js">${script}`,
  ])('leaves %s', async (head) => {
    const { response } = await expectRewrite(wax, 'preload_modules', html(head), html(head), modules);
    expect(response.headers.link).toBeUndefined();
  });
});

describe('prioritize_critical_css', () => {
  const criticalFor = async (
    css,
    body = '<div id="top" class="a b:c"><svg class="icon"><use/></svg></div><p>end</p>',
  ) => {
    const { text } = await visitWithFilters(wax, 'prioritize_critical_css', {
      '/': html(links('a.css'), body),
      '/a.css': css,
    });
    return /<style[^>]*>(.*)<\/style>/s.exec(text)?.[1];
  };

  test.each([
    ['.a{a:1}.x{a:2}#top>svg.icon use{a:3}.b\\:c{a:4}', '.a{a:1}#top>svg.icon use{a:3}.b\\:c{a:4}'],
    ['.a{background-image:var(--icon-img)}', '.a{background-image:var(--icon-img)}'],
    ['.a:hover{a:1}div:not(.x){a:2}[class]{a:3}[lang]{a:4}', 'div:not(.x){a:2}[class]{a:3}'],
    ['.x,.a,h1:after{a:1}.a,.x::-moz-unknown{a:2}', '.a{a:1}.a,.x::-moz-unknown{a:2}'],
    [
      '@layer one{.x{a:1}}@media (min-width:9px){.a{a:2}}@supports (a:b){.x{a:3}}',
      '@layer one{}@media (min-width:9px){.a{a:2}}',
    ],
    [
      '@font-face{font-family:"One"}@font-face{font-family:Two}@keyframes spin{}@keyframes fade{}.a{font:1px one;animation:spin}',
      '@font-face{font-family:"One"}@keyframes spin{}.a{font:1px one;animation:spin}',
    ],
  ])('of %s takes %s', async (css, expected) => expect(await criticalFor(css)).toBe(expected));

  test('the sheet of a text font from Google Fonts is held back, and that of an icon font is not', async () => {
    const [text, icons] = ['Lato', 'Material+Icons'].map((name) => `https://fonts.googleapis.com/css?family=${name}`);
    const page = await visitWithFilters(wax, 'prioritize_critical_css', html(links(text, icons), '<p>a</p><p>b'));
    expect(page.text).toContain(
      `<link media="not all" data-wax-held="0" rel="stylesheet" href="${text}&amp;display=swap">`,
    );
    expect(page.text).toContain(links(icons));
  });

  test.each([
    [
      'a script in the head may need the styles',
      { body: html(`${links('a.css')}<script>getComputedStyle(a)</script>`, '<p>a</p><p>b') },
    ],
    ['nothing can be shown', { body: html(links('a.css'), '<script src="a.js"></script><p>a') }],
    [
      'policy forbids',
      { body: html(links('a.css'), '<p>a</p><p>b'), headers: { 'content-security-policy': "script-src 'self'" } },
    ],
  ])('leaves a page where %s', async (words, page) => {
    const files = { '/': page, '/a.css': 'p{a:1}', '/a.js': 'document.body.offsetWidth' };
    const { text, notes } = await visitWithFilters(wax, 'prioritize_critical_css', files);
    expect(text).toContain(links('a.css'));
    expect(text).not.toContain('<style');
    expect(notes()).toContainEqual(expect.stringContaining(words));
  });
});

describe("a page's own plans for its images", () => {
  const FILTERS = 'lazyload_images,prioritize_lcp_image';
  const [HERO, FAR] = ['<img loading="lazy" src="a.jpg">', '<img src="b.jpg">'];
  const SELECTS = `<script>for (const one of document.querySelectorAll('img[loading="lazy"]')) show(one)</script>`;

  /** The view after a browser has found the first image to be the largest paint, and the second far down. */
  async function learned(page, files = {}) {
    const { text, site } = await visitWithFilters(wax, FILTERS, { ...files, '/': page });
    const [hero, far] = [...text.matchAll(/<img data-wax-mark="(\w+)"/g)].map(([, mark]) => mark);
    const body = JSON.stringify({
      shape: /wax-shape:(\w+)/.exec(text)[1],
      window: { width: 800, height: 500 },
      rootClasses: [],
      largest: { mark: hero },
      images: { [far]: { natural: { width: 40, height: 30 }, canWait: true } },
    });
    const headers = { 'content-length': body.length };
    await wax.send(/data-report="([^"]+)"/.exec(text)[1], { method: 'POST', body, headers });
    await wax.idle();
    const next = (await wax.visit(site.url, { PageSpeedFilters: FILTERS })).text;
    return [...next.matchAll(/<img[^>]*>/g)].map(([image]) => image.includes('loading="lazy"'));
  }

  /** Sends the rest once Wax has stopped reading ahead. */
  const inParts = (rest) => (_, response) => {
    response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).write(`<head></head><body>${HERO}${FAR}`);
    setTimeout(() => response.end(rest), 150);
  };

  test.each([
    ['none', html('', HERO + FAR), [false, true]],
    ['none, in parts', inParts('<script>a()</script>'), [false, true]],
    ['a script that selects lazy images', html('', HERO + FAR + SELECTS), [true, false]],
    ['a style block that does', html('<style>[loading=lazy]{opacity:0}</style>', HERO + FAR), [true, false]],
    ['a stylesheet that does', html(links('a.css'), HERO + FAR), [true, false]],
    ['a source for a script to set', html('', `<img loading="lazy" data-src="a.jpg">${FAR}`), [true, true]],
    ['a selecting script in a later part', inParts(SELECTS), [true, false]],
    ['a drawing script in a later part', inParts('<script>pen.drawImage(far, 0, 0)</script>'), [false, false]],
  ])('%s', async (_, page, areLazy) => {
    expect(await learned(page, { '/a.css': 'img[loading]{opacity:0}' })).toEqual(areLazy);
  });
});

describe('reports from browsers', () => {
  async function study() {
    const page = await visitWithFilters(wax, 'prioritize_lcp_image', html('', '<p>a'));
    const url = /data-report="([^"]+)"/.exec(page.text)[1];
    const shape = /wax-shape:(\w+)/.exec(page.text)[1];
    const post = (body, to = url) => wax.send(to, { method: 'POST', body, headers: { 'content-length': body.length } });
    const again = async () => (await wax.visit(page.site.url, { PageSpeedFilters: 'prioritize_lcp_image' })).text;
    return {
      ...page,
      url,
      post,
      again,
      report: { shape, window: { width: 800, height: 500 }, rootClasses: [], images: {} },
    };
  }

  test("one cannot make a page preload a URL that the page's styles do not name", async () => {
    const { post, again, report } = await study();
    expect((await post(JSON.stringify({ ...report, largest: { url: 'https://other.test/a.jpg' } }))).status).toBe(204);
    expect(await again()).toBe(html('', '<p>a'));
  });

  test('a malformed one is refused, and one with a forged ticket is left to the origin', async () => {
    const { post, again, report, url, site } = await study();
    expect((await post(JSON.stringify({ ...report, window: { width: '1px) or (a', height: 5 } }))).status).toBe(400);
    expect((await post('x'.repeat(100_000))).status).toBe(413);
    expect((await post(JSON.stringify(report), `${url}x`)).status).toBe(404);
    expect(site.requestsFor('/wax.axd/sighting')).toHaveLength(1);
    expect(await again()).toContain('study.js');
  });
});
