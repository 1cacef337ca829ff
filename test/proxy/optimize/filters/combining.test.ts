import { beforeAll, describe, expect, test } from 'vitest';
import { bigCss, bigJs, html, links, urlsIn } from '../../../support/content.ts';
import { visitWithFilters } from '../../../support/filters.ts';
import { startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';

const LETTERS = [...'abcdef'];
const FILES = Object.fromEntries(
  LETTERS.flatMap((letter) => [
    [`/${letter}.js`, bigJs(`file("${letter}");`)],
    [`/${letter}.css`, bigCss(`.file-${letter} { top: 0 }`)],
  ]),
);
const scripts = (letters) => [...letters].map((letter) => `<script src="${letter}.js"></script>`).join('');
const sheets = (letters) => links(...[...letters].map((letter) => `${letter}.css`)).replaceAll('\n', '');

let plain;
beforeAll(async () => {
  plain = await startWax();
});

/** The page in short: `[abc]` loads a bundle, `(1)` runs a member, and `a.js` is a file as the origin has it. */
async function shapeOf(settings, page, files = {}) {
  const wax = settings ? await startWax(settings) : plain;
  const view = await visitWithFilters(wax, 'combine_javascript,combine_css', { ...FILES, ...files, '/': page });
  let shape = view.text.replace(/<!doctype html><html>|<meta charset="utf-8">|<\/html>/g, '');
  for (const [element, url] of shape.matchAll(/<(?:script|link)[^>]* (?:src|href)="([^"]+)"[^>]*>(?:<\/script>)?/g)) {
    const bundle = url.includes('/wax.axd/') && (await view.fetch(url)).text;
    const letters = bundle && [...bundle.matchAll(/file(?:\(\\?"|-)(\w)/g)].map(([, letter]) => letter).join('');
    const member = /data-wax-member="(\d)"/.exec(element)?.[1];
    shape = shape.replace(element, bundle ? `[${letters}]${member ? `@${member}` : ''}` : `${url} `);
  }
  return { ...view, shape: shape.replace(/<script>wax\$\w+(\(\d+\))<\/script>/g, '$1') };
}

describe('neighbouring scripts', () => {
  test('become a bundle and a call for each further file, and a second pass changes nothing', async () => {
    const { shape, text, notes } = await shapeOf(undefined, html(`${scripts('a')} <!-- note --> ${scripts('bc')}`));
    expect(shape).toBe('<head>[abc] <!-- note --> (1)(2)</head><body></body>');
    expect(notes('/b.js')).toEqual(['combine_javascript: done: joined with 2 more into a bundle']);
    expect((await visitWithFilters(plain, 'combine_javascript', text)).text).toBe(text);
  });

  test.each(['<p>', '<script>go()</script>', '<!--[if IE]><![endif]-->', '</head><body>'])(
    'are not joined across %s',
    async (between) => {
      const { shape } = await shapeOf(undefined, `<head>${scripts('ab')}${between}${scripts('cd')}`);
      expect(shape).toBe(`<head>[ab](1)${between}[cd](1)`);
    },
  );

  test.each([
    ['async', 'deferred'],
    ['defer', 'deferred'],
    ['nomodule', 'do not load it'],
    ['type="module"', 'module'],
    ['onload="go()"', 'attributes'],
    ['id="main"', 'attributes'],
    ['crossorigin', 'attributes'],
    ['integrity="sha256-x"', 'integrity'],
    ['charset="shift_jis"', 'encoding'],
    ['data-pagespeed-no-defer', 'attributes'],
  ])('stay apart with %s', async (attribute, reason) => {
    const page = html(`${scripts('a')}<script src="b.js" ${attribute}></script>${scripts('c')}`);
    const { text, notes } = await shapeOf(undefined, page);
    expect(text).toBe(page);
    expect(notes('/b.js').join()).toContain(reason);
  });

  test.each([
    'import("./part.js")',
    'base = document.currentScript.src',
    'base = new Error().stack',
    `base = document.getElementsByTagName('script')[0].src`,
    `base = document.querySelector('script[type="text/javascript"]:last-of-type').src`,
    'try { throw oops() } catch (error) { base = error.stack }',
  ])('stay apart when one does %s', async (code) => {
    const page = html(scripts('ab'));
    expect((await shapeOf(undefined, page, { '/b.js': bigJs(code) })).text).toBe(page);
  });

  test('are joined up to maxCombinedJsBytes', async () => {
    const { shape } = await shapeOf({ maxCombinedJsBytes: 2 * FILES['/a.js'].length }, scripts('abcde'));
    expect(shape).toBe('[ab](1)[cd](1)e.js ');
  });

  test('leave a large file to itself', async () => {
    const { shape, notes } = await shapeOf(undefined, scripts('abcde'), { '/c.js': `go("${'x'.repeat(50_000)}")` });
    expect(shape).toBe('[ab](1)c.js [de](1)');
    expect(notes('/c.js')[0]).toContain('half of maxCombinedJsBytes');
  });

  test.each([
    `block.querySelector('script[type="text/template"]')`,
    `(block.querySelector("script") || block).textContent`,
    `first = document.getElementsByTagName('script')[0]; first.parentNode.insertBefore(added, first)`,
  ])('are joined although one does %s', async (code) => {
    const { shape } = await shapeOf(undefined, scripts('ab'), { '/b.js': bigJs(`file("b"); ${code}`) });
    expect(shape).toBe('[ab](1)');
  });

  test('go into the page while they are few and small, and into a bundle when they are many', async () => {
    const names = Array.from({ length: 12 }, (_, index) => `${index}.js`);
    const files = Object.fromEntries(names.map((name) => [`/${name}`, `go("${'x'.repeat(1500)}")`]));
    const filesIn = async (count) => {
      const page = names.slice(0, count).map((name) => `<script src="${name}"></script>`);
      const { text, site } = await visitWithFilters(plain, 'core', { ...files, '/': html(page.join('')) });
      return urlsIn(text, site.url).length;
    };
    expect([await filesIn(3), await filesIn(12)]).toEqual([0, 1]);
  });

  test('count in the record as their bundle does', async () => {
    const { response, text, site } = await shapeOf(undefined, html(scripts('ab')));
    const [bundle] = urlsIn(text, site.url);
    const sizes = plain.recordOf(response).resources.filter(({ kind }) => kind === 'script');
    expect(sizes.map(({ url, bytesAfter }) => [url, bytesAfter > 0]).sort()).toEqual(
      [`${site.url}/a.js`, `${site.url}/b.js`].map((url) => [url, false]).concat([[bundle.split('?')[0], true]]),
    );
  });
});

test('a bundle that has lost a member keeps the others, and leaves that one to the browser', async () => {
  const files = { ...FILES, '/': html(scripts('ab')) };
  const site = await startOrigin(files);
  const first = await startWax();
  const [url] = urlsIn((await first.visit(site.url)).text, site.url);
  delete files['/a.js'];
  const { text, headers } = await first.send(url, { as: 'script', headers: { 'cache-control': 'no-cache' } });
  expect(text).toContain(`[["${site.url}/a.js",null],["${site.url}/b.js",'file(`);
  expect(headers['cache-control']).toBe('private, max-age=300');
});

describe('modes and insertion points', () => {
  const page = html(
    `<title>T</title><style></style><script>1</script>${scripts('a')}<script>2</script>${scripts('b')}<script>3</script><style></style>`,
    `<p><script>4</script>${scripts('c')}<script>5</script>${scripts('d')}<script>6</script></p>`,
  );
  const inShort = ({ shape }) =>
    shape
      .replace(/<script>(\d)<\/script>/g, '$1')
      .replace(/<style><\/style>/g, 's')
      .replace('<title>T</title>', 'T');

  test.each([
    ['FirstReference', '<head>Ts1[ab]2(1)3s</head><body><p>4c.js 5d.js 6</p></body>'],
    ['HeadStart', '<head>T[ab](1)s123s</head><body><p>4c.js 5d.js 6</p></body>'],
    ['HeadFirstScript', '<head>Ts[ab](1)123s</head><body><p>4c.js 5d.js 6</p></body>'],
    ['HeadLastScript', '<head>Ts123[ab](1)s</head><body><p>4c.js 5d.js 6</p></body>'],
    ['HeadEnd', '<head>Ts123s[ab](1)</head><body><p>4c.js 5d.js 6</p></body>'],
    ['BodyStart', '<head>Ts123s</head><body>[ab](1)<p>4c.js 5d.js 6</p></body>'],
    ['BodyFirstScript', '<head>Ts123s</head><body><p>[ab](1)4c.js 5d.js 6</p></body>'],
    ['BodyLastScript', '<head>Ts123s</head><body><p>4c.js 5d.js 6[ab](1)</p></body>'],
    ['BodyEnd', '<head>Ts123s</head><body><p>4c.js 5d.js 6</p>[ab](1)</body>'],
  ])('all scripts of the head go to %s', async (point, expected) => {
    const settings = { combineHeadScripts: 'All', headScriptInsertionPoint: point, combineBodyScripts: 'None' };
    expect(inShort(await shapeOf(settings, page))).toBe(expected);
  });

  const toBodyEnd = { headScriptInsertionPoint: 'BodyEnd', bodyScriptInsertionPoint: 'BodyEnd' };
  const all = { combineHeadScripts: 'All', combineBodyScripts: 'All' };

  test.each([
    [
      'one point makes one bundle of both sections',
      { ...all, ...toBodyEnd },
      '<head></head><body><p></p>[abcde](1)(2)(3)(4)</body>',
    ],
    ['each run is a bundle at its point', toBodyEnd, '<head></head><body><p></p>[ab](1)c.js [de](1)</body>'],
    ['each section is a bundle in its place', all, '<head>[ab](1)</head><body>[cde]<p></p>(1)(2)</body>'],
    [
      'a rule moves one script',
      { rules: [{ path: 'a.js', ...all, ...toBodyEnd }] },
      '<head>b.js </head><body>c.js <p></p>[de](1)a.js </body>',
    ],
    [
      'a group is a bundle of its own, and the order stays',
      { ...all, rules: [{ path: '/[ce]\\.js', matchType: 'Regex', groupName: 'common' }] },
      '<head>[ab](1)</head><body>[ce]<p></p>d.js (1)</body>',
    ],
  ])('%s', async (_, settings, expected) => {
    expect((await shapeOf(settings, html(scripts('ab'), `${scripts('c')}<p></p>${scripts('de')}`))).shape).toBe(
      expected,
    );
  });

  test('the page is held until its end has come', async () => {
    const inTwoParts = (_, response) => {
      response.writeHead(200, { 'content-type': 'text/html' }).write(`<head>${scripts('a')}</head><body>`);
      setTimeout(() => response.end(`${scripts('b')}<p></body>`), 50);
    };
    expect((await shapeOf({ ...all, ...toBodyEnd }, inTwoParts)).shape).toBe('<head></head><body><p>[ab](1)</body>');
  });

  test('nothing moves past a base', async () => {
    const { shape, notes } = await shapeOf(toBodyEnd, html(`${scripts('a')}<base href="/other/">`));
    expect(shape).toBe('<head>a.js <base href="/other/"></head><body></body>');
    expect(notes('/a.js')[0]).toContain('keeps it from BodyEnd');
  });

  const grouped = [{ path: '/[ac]\\.css', matchType: 'Regex', groupName: 'common' }];
  test.each([
    [{}, '<head><style></style>[ab]</head><body><p>[cd]</p></body>'],
    [{ combineStyleSheets: 'None' }, '<head><style></style>a.css b.css </head><body><p>c.css d.css </p></body>'],
    [{ combineStyleSheets: 'All' }, '<head>[abcd]<style></style></head><body><p></p></body>'],
    [
      { combineStyleSheets: 'All', styleSheetInsertionPoint: 'FirstReference' },
      '<head><style></style>[abcd]</head><body><p></p></body>',
    ],
    [{ styleSheetInsertionPoint: 'BodyStart' }, '<head><style></style></head><body>[abcd]<p></p></body>'],
    [{ combineStyleSheets: 'All', rules: grouped }, '<head>[ac][bd]<style></style></head><body><p></p></body>'],
    [{ rules: grouped }, '<head><style></style>a.css b.css </head><body><p>c.css d.css </p></body>'],
  ])('stylesheets under %j', async (settings, expected) => {
    expect((await shapeOf(settings, html(`<style></style>${sheets('ab')}`, `<p>${sheets('cd')}</p>`))).shape).toBe(
      expected,
    );
  });
});

describe('named sets', () => {
  const resourceSets = [
    { name: 'code', type: 'ScriptSet', paths: ['/a.js', '/b.js', '/c.js'] },
    { name: 'looks', type: 'StyleSheetSet', paths: ['/a.css', '/b.css', '/c.css'] },
  ];

  test('stand in for their files, and only the scripts that the page names run', async () => {
    const { shape } = await shapeOf(
      { resourceSets },
      `${sheets('bd')}${scripts('c')}<p>${sheets('a')}${scripts('da')}`,
    );
    expect(shape).toBe('[abc]d.css [abc]@2<p>d.js (0)');
  });

  test('have the same URL on every page', async () => {
    const wax = await startWax({ resourceSets });
    const site = await startOrigin({ ...FILES, '/1': sheets('a') + scripts('a'), '/2': sheets('cb') + scripts('cb') });
    const [one, two] = await Promise.all(['/1', '/2'].map((path) => wax.visit(site.url + path)));
    expect(urlsIn(one.text, site.url)).toEqual([expect.stringContaining('.css?'), expect.stringContaining('.js?')]);
    expect(urlsIn(two.text, site.url)).toEqual(urlsIn(one.text, site.url));
  });

  test('of stylesheets say which file keeps them from use', async () => {
    const { shape, notes } = await shapeOf({ resourceSets }, sheets('a'), { '/c.css': undefined });
    expect(shape).toBe('a.css ');
    expect(notes('/a.css')[0]).toContain('the set looks is not used, because of /c.css: the origin answered 404');
  });

  test.each([
    [[{ type: 'ScriptSet', paths: ['a.js'] }], 'must start with /'],
    [[...resourceSets, { type: 'ScriptSet', paths: ['/a.js'] }], 'name /a.js twice'],
  ])('refuse %j', async (sets, message) => {
    await expect(startWax({ resourceSets: sets })).rejects.toThrow(message);
  });
});
