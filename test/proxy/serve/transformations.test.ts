import { gzipSync } from 'node:zlib';
import { createMultibyteEncoder } from '@exodus/bytes/multi-byte.js';
import { describe, expect, test } from 'vitest';
import { parseSettings } from '../../../proxy/config/load.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const rules = [];

/** Registers transformations for a folder of their own, so that one Wax serves all cases. */
function under(name, ...transformations) {
  const folder = `/case-${rules.length}/`;
  const path = folder + name;
  rules.push({ path, transformations });
  return async (content, { as = 'page', headers, files } = {}) => {
    const site = await startOrigin({ [path]: content, ...files });
    const send = (url, more) => wax.send(new URL(url, site.url + path).href, more);
    const response = await send(path, { as, headers });
    const notes = (of = response, url = site.url + path) =>
      wax
        .recordOf(of)
        .resources.find((resource) => resource.url === url)
        .notes.map(({ outcome, detail }) => `${outcome}: ${detail}`);
    return { ...response, site, path, send, notes };
  };
}

const PAGE = [
  '<!DOCTYPE html><HTML><head><title>t</title><script src="/js/a.js?v=1"></script><script id=b>red(red)</script></head>',
  "<body class='x'><ul><li>1<li>2<li>3</ul><img src=a.png><script>c()</script><p>&copy</body></html>",
].join('\r\n');
const A = '<script src="/js/a.js?v=1"></script>';
const B = '<script id=b>red(red)</script>';
const C = '<script>c()</script>';

// Each row: a transformation, then pairs of what the page has before and after it.
const ON_A_PAGE = [
  [{ type: 'clear' }, PAGE, ''],
  [{ type: 'insert', content: '<!-- end -->' }, '</html>', '</html><!-- end -->'],
  [{ type: 'insert', content: '\n', insertionPoint: 'Start' }, '<!DOC', '\n<!DOC'],
  [{ type: 'replace', pattern: '<LI>(?<n>\\d)', content: '<li>$1$<n>$$$&', skip: 1, take: 1 }, '<li>2', '<li>22$<li>2'],
  [{ type: 'replace', pattern: { regex: 'HTML' }, content: 'html' }, 'HTML', 'html'],
  [{ type: 'clearElement', name: 'script', id: 'b' }, 'red(red)', ''],
  [{ type: 'removeElement', name: 'script', id: 'src=a.js' }, A, ''],
  [{ type: 'removeElement', name: 'script', pattern: 'a\\.js' }, A, ''],
  [{ type: 'removeElement', name: 'script', pattern: '^c\\(' }, C, ''],
  [{ type: 'removeElement', name: 'script', skip: 1, take: 1 }, B, ''],
  [{ type: 'removeElement', selector: 'ul > li:nth-child(2), img' }, '<li>2', '', '<img src=a.png>', ''],
  [{ type: 'removeElement', selector: 'ul, li' }, '<ul><li>1<li>2<li>3</ul>', ''],
  [{ type: 'insertElement', id: 'b', content: ';d()' }, 'red(red)', 'red(red);d()'],
  [{ type: 'insertElement', id: 'b', content: '!', insertionPoint: 'Start', removeContainer: true }, B, '!red(red)'],
  [{ type: 'insertElement', name: 'img', content: '<br>' }, 'a.png>', 'a.png><br>'],
  [{ type: 'replaceElement', id: 'b', pattern: 'red', content: 'blue' }, 'red(red)', 'blue(blue)'],
  [{ type: 'replaceElement', id: 'b', pattern: '\\(.*', content: '', removeContainer: true }, B, 'red'],
  [{ type: 'replaceElement', name: 'script', pattern: 'a\\.js', content: 'z.js' }, 'a.js', 'z.js'],
  [{ type: 'replaceElement', name: 'ul', content: 'none' }, '<li>1<li>2<li>3', 'none'],
  [
    { type: 'moveElement', selector: 'head script', insertionPoint: 'BodyEnd' },
    A + B,
    '',
    '</body>',
    `${A}${B}</body>`,
  ],
  [{ type: 'moveElement', id: 'b', insertionPoint: 'HeadFirstScript' }, A + B, B + A],
  [{ type: 'moveElement', name: 'script', insertionPoint: 'HeadLastScript' }, C, '', B, B + C],
  ...Object.entries({
    HeadStart: '<title>',
    HeadFirstScript: A,
    HeadLastScript: '</head>',
    HeadEnd: '</head>',
    BodyStart: '<ul>',
    BodyFirstScript: C,
    BodyLastScript: '<p>',
    BodyEnd: '</body>',
  }).map(([insertionPoint, next]) => [{ type: 'insertHtml', insertionPoint, content: 'é' }, next, `é${next}`]),
].map(([transformation, ...changes]) => ({ transformation, changes, serve: under('page', transformation) }));

const mark = (insertionPoint) => ({ type: 'insertHtml', insertionPoint, content: `<!--${insertionPoint}-->` });
const implied = under('page', mark('BodyEnd'), mark('BodyStart'), mark('HeadStart'));
const decoys = under('page', { type: 'removeElement', name: 'script' });
const japanese = under('page', { type: 'replaceElement', name: 'b', pattern: '表', content: '裏' });
const accented = under('file', { type: 'insert', insertionPoint: 'Start', content: '/*é*/' });
const halfDone = under('app.js', { type: 'clear' }, { type: 'insertUrl', url: '/more.js' });
const patched = under('a.css', { type: 'replace', pattern: 'padding', content: 'margin' });
const embeds = under('page', {
  type: 'autoUrlVersion',
  pattern: '<embed src="(?<url>.*?)"',
  with: '<embed hidden src="$<url>"',
});
const loader = under('app.js', { type: 'autoUrlVersion', pattern: "'(?<url>[^']+)'" });
const runaway = under('page', { type: 'replace', pattern: '(a+)+$', content: '' });
const wax = await startWax({ level: 'passthrough', rules });

test.each(ON_A_PAGE)('$transformation', async ({ changes, serve }) => {
  let expected = PAGE;
  for (let index = 0; index < changes.length; index += 2)
    expected = expected.replace(changes[index], () => changes[index + 1]);
  expect(expected).not.toBe(PAGE);
  expect((await serve(PAGE)).text).toBe(expected);
});

test('a page without tags for its head and body still has both', async () => {
  expect((await implied('<!doctype html><title>t</title><p>text')).text).toBe(
    '<!doctype html><!--HeadStart--><title>t</title><!--BodyStart--><p>text<!--BodyEnd-->',
  );
});

test('text that only looks like an element stays, and the record says that nothing was found', async () => {
  const page = '<!-- <script>a</script> --><textarea><script>b</script></textarea><p title="<script>">';
  const { text, notes } = await decoys(page);
  expect(text).toBe(page);
  expect(notes()).toEqual(['left: removeElement (number 1): it found nothing to change']);
});

test.each([
  ['the off arm', { headers: { 'x-wax': 'off' } }],
  ['HTML that a script fetches', { as: 'fetch' }],
  ['a request marked no-transform', { headers: { 'cache-control': 'no-transform' } }],
])('%s is not transformed', async (_, options) => {
  expect((await decoys(PAGE, options)).text).toBe(PAGE);
});

test("a compressed page stays compressed, and loses the origin's validators", async () => {
  const file = { body: gzipSync(PAGE), headers: { 'content-encoding': 'gzip', etag: '"1"' } };
  const { status, text, headers } = await decoys(file, { headers: { 'if-none-match': '"1"' } });
  expect([status, text.includes('script'), headers['content-encoding'], headers.etag]).toEqual([
    200,
    false,
    'br',
    undefined,
  ]);
});

describe('encodings', () => {
  const shiftJis = (text) => Buffer.from(createMultibyteEncoder('shift_jis')(text));

  test('a legacy page keeps even the bytes that would not survive decoding', async () => {
    // A second code for ≒, and a first byte that nothing completes.
    const odd = Buffer.from([0x87, 0x90, 0x81, 0x20]);
    const page = (word) =>
      Buffer.concat([shiftJis('<meta charset=shift_jis>表'), odd, shiftJis(`<b>ソ${word}</b>`), odd]);
    expect((await japanese({ body: page('表'), type: 'text/html' })).body).toEqual(page('裏'));
  });

  test.each([
    [
      'text/css; charset=windows-1252',
      'p{content:"\x80"}',
      '/*\xe9*/p{content:"\x80"}',
      'text/css; charset=windows-1252',
    ],
    ['text/css', '@charset "latin1";', '/*\xe9*/@charset "latin1";', 'text/css; charset=windows-1252'],
    ['text/javascript', '\xef\xbb\xbfa()', '\xef\xbb\xbf/*\xc3\xa9*/a()', 'text/javascript; charset=utf-8'],
    ['text/javascript', 'a()', '/*\xc3\xa9*/a()', 'text/javascript; charset=utf-8'],
    ['text/plain; charset=utf-8', '\xff\xc3', '/*\xc3\xa9*/\xff\xc3', 'text/plain; charset=utf-8'],
    ['text/javascript', '"\xe9"', '"\xe9"', 'text/javascript'],
    ['text/css; charset=koi8-r', 'p{}', 'p{}', 'text/css; charset=koi8-r'],
    ['image/png', 'PNG', 'PNG', 'image/png'],
  ])('%s with %j', async (type, before, after, typeAfter) => {
    const { body, headers } = await accented({ type, body: Buffer.from(before, 'latin1') }, { as: 'fetch' });
    expect([body.toString('latin1'), headers['content-type']]).toEqual([after, typeAfter]);
  });
});

describe('files', () => {
  test('insertUrl puts in another file', async () => {
    expect((await halfDone('old()', { as: 'script', files: { '/more.js': 'more()' } })).text).toBe('more()');
  });

  test('when one transformation fails, none is applied', async () => {
    expect((await halfDone('old()', { as: 'script' })).text).toBe('old()');
  });

  test('a stylesheet is transformed under its own URL, in a bundle, and in the page', async () => {
    const link = (href) => `<link rel=stylesheet href=${href}>`;
    const files = { '/b.css': 'b{top:0}', '/': () => link(path) + link('/b.css') };
    const { text, path, send, site, notes } = await patched('p{padding:0}', { as: 'style', files });
    expect(text).toBe('p{margin:0}');

    const view = (filters) => send('/', { as: 'page', headers: { PageSpeedFilters: filters } });
    const joined = await view('combine_css');
    expect(notes(joined, site.url + path)).toContain('done: replace (number 1): applied at 1 place');
    wax.engine.versions.clearCache();
    expect((await send(/href="(.*?)"/.exec(joined.text)[1], { as: 'style' })).text).toMatch(/^p{margin:0}\s*b{top:0}/);
    expect((await view('inline_css')).text).toContain('<style>p{margin:0}</style>');
  });
});

describe('autoUrlVersion', () => {
  test('versions what it finds, and leaves what it cannot fetch', async () => {
    const film = { body: 'FWS', type: 'application/x-shockwave-flash' };
    const page = '<EMBED src="/a.swf"><embed src="/gone.swf">';
    const { text, send, notes } = await embeds(page, { files: { '/a.swf': film } });
    const [, url] = /^<embed hidden src="(\/a\.swf\?wax-srv=[\w-]+)"><embed src="\/gone\.swf">$/.exec(text);
    expect(notes()).toContain('left: autoUrlVersion (number 1): /gone.swf: the origin answered 404');
    wax.engine.versions.clearCache();
    expect(await send(url)).toMatchObject({
      text: 'FWS',
      headers: { 'cache-control': expect.stringContaining('immutable') },
    });
  });

  test("a script's URLs are relative to its page, and it cannot version itself", async () => {
    const code = ({ url }) => `load('b.js', '${url}')`;
    const { text, site, path, send } = await loader(code, { as: 'script', files: { '/shop/b.js': 'b()' } });
    expect(text).toBe(`load('b.js', '${path}')`);
    const inPage = await send(path, { as: 'script', headers: { referer: `${site.url}/shop/` } });
    expect(inPage.text).toMatch(/^load\('b\.js\?wax-srv=[\w-]+', '[^?]+'\)$/);
  });
});

test('a pattern that runs away is broken off and rested, and the proxy goes on serving', async () => {
  const page = `${'a'.repeat(60)}!`;
  const slow = runaway(page);
  expect((await decoys(C)).text).toBe('');
  const { text, notes } = await slow;
  expect([text, ...notes()]).toEqual([page, expect.stringMatching(/^left: .* longer than transformationTimeoutMs$/)]);
  expect((await runaway(`${page}?`)).notes()).toEqual([expect.stringContaining('less than a minute ago')]);
});

test.each([
  [{ type: 'replace', pattern: '(', content: '' }, /pattern/],
  [{ type: 'removeElement' }, /needs a name, an id or a selector/],
  [{ type: 'removeElement', selector: 'p:nope' }, /is not a CSS selector/],
  [{ type: 'autoUrlVersion', pattern: 'src=(.*)' }, /needs a group/],
  [{ type: 'insertUrl', url: 'file:///a.js' }, /must be an HTTP URL/],
  [{ type: 'insertHtml', content: '', insertionPoint: 'End' }, /HeadStart/],
  [{ type: 'shred' }, /type: must be "clear" or/],
])('%j is refused', (transformation, message) => {
  expect(() => parseSettings({ rules: [{ path: '/', transformations: [transformation] }] })).toThrow(message);
});
