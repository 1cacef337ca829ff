import { expect, test } from 'vitest';
import { CHROME_USER_AGENT } from '../../support/client.ts';
import { bigCss, bigJs, html, links, photo, urlsIn } from '../../support/content.ts';
import { withImagesSeen } from '../../support/filters.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const PAGE = html(`${links('/a.css')}<script src="/lib/a.js"></script>`, '<img src="/a.jpg">');
const site = await startOrigin({
  '/': PAGE,
  '/cart': PAGE,
  '/opt-out': html(
    '<link rel="stylesheet" href="a.css" data-pagespeed-no-transform>',
    '<img src="a.jpg" pagespeed_no_transform>',
  ),
  '/mislabelled': html('<script src="b.js"></script>'),
  '/a.css': bigCss(),
  '/lib/a.js': bigJs(),
  '/b.js': { body: bigJs(), type: 'text/html', headers: { 'cache-control': 'max-age=600' } },
  '/a.jpg': await photo(400, 300),
});

/** The resources of a page that Wax gave a versioned URL. */
async function versionedPaths(wax, path = '/', headers = {}) {
  withImagesSeen(wax, site);
  const urls = urlsIn((await wax.visit(site.url + path, headers)).text, site.url).map((url) => new URL(url));
  return urls.filter((url) => url.searchParams.has('wax-srv')).map((url) => url.pathname);
}
const imageFrom = (wax, page) => wax.send(`${site.url}/a.jpg`, { as: 'image', headers: { referer: site.url + page } });
const ALL = ['/a.css', '/lib/a.js', '/a.jpg'];

test.each([
  [{ whitelist: [{ contentType: ['navigate', 'image'] }] }, ['/a.jpg']],
  [{ whitelist: [{ host: '127.0.0.1' }], blacklist: [{ pathname: '/LIB/' }] }, ['/a.css', '/a.jpg']],
  [{ blacklist: [{ url: { regex: '\\.(css|jpg)$' } }] }, ['/lib/a.js']],
  [{ allowDisallow: [{ disallow: '*/a.*' }, { allow: '*.j?' }] }, ['/lib/a.js']],
  [{ rules: [{ path: '/lib/' }, { path: '*.j*', matchType: 'Wildcard', action: 'Exclude' }] }, ['/a.css', '/lib/a.js']],
  [{ action: 'Exclude', rules: [{ path: '(/|\\.css)$', matchType: 'Regex' }] }, ['/a.css']],
  [
    {
      rules: [
        { path: '.css', action: 'Exclude', browser: 'Firefox' },
        { path: '.js', action: 'Exclude', browser: 'Chrome156' },
      ],
    },
    ['/a.css', '/a.jpg'],
  ],
  [{ rules: [{ path: '.css', level: 'passthrough' }] }, ['/lib/a.js', '/a.jpg']],
  [{ rules: [{ path: '.css', action: 'Exclude', when: ({ kind }) => kind === 'script' }] }, ALL],
])('%j leaves %j to be optimized', async (settings, expected) => {
  expect(await versionedPaths(await startWax(settings))).toEqual(expected);
});

test('disabling a page also disables its resources; blacklisting it does not', async () => {
  const disabled = await startWax({ disabledSites: [{ pathname: '/cart' }], whitelist: [{ host: '127.' }] });
  expect([await versionedPaths(disabled, '/cart'), await versionedPaths(disabled, '/')]).toEqual([[], ALL]);
  expect((await imageFrom(disabled, '/cart')).headers['x-wax-arm']).toBe('off; reason=rule');

  const blacklisted = await startWax({ enabledSites: [{ pathname: '/cart' }], blacklist: [{ pathname: '/cart' }] });
  expect([await versionedPaths(blacklisted, '/cart'), await versionedPaths(blacklisted, '/')]).toEqual([[], []]);
  expect((await imageFrom(blacklisted, '/cart')).headers['content-type']).toBe('image/webp');
});

test("an excluded resource still counts towards its page's weight", async () => {
  const wax = await startWax({ blacklist: [{ contentType: 'image' }] });
  const response = await wax.visit(site.url);
  const { length } = (await imageFrom(wax, '/')).wire;
  const line = wax.recordOf(response).resources.find(({ kind }) => kind === 'image');
  expect(line).toMatchObject({
    bytesBefore: length,
    bytesAfter: length,
    notes: [{ detail: 'blacklist[0] matches the URL' }],
  });
});

test('a cookie can exclude a visitor', async () => {
  const wax = await startWax({ disabledSites: [{ cookie: 'logged_in=1' }] });
  expect([
    await versionedPaths(wax, '/', { cookie: 'logged_in=1' }),
    await versionedPaths(wax, '/', { cookie: 'logged_in=10' }),
  ]).toEqual([[], ALL]);
});

test.each(['core', 'passthrough'])(
  'Strip removes the element at level %s, and the record names the rule',
  async (level) => {
    const wax = await startWax({ level, rules: [{ path: 'a.js', action: 'Strip' }] });
    const response = await wax.visit(site.url);
    expect(response.text).not.toContain('script');
    expect(JSON.stringify(wax.recordOf(response))).toContain('removed: rules[0]');
    expect((await wax.visit(site.url, { cookie: 'wax=off' })).text).toContain('a.js');
  },
);

test("a page's rule applies to its resources, and a resource's own rule overrides it", async () => {
  const wax = await startWax({
    rules: [
      { path: '/cart', imageRecompressionQuality: 5, filters: ['-rewrite_css'] },
      { path: '.css', filters: ['+rewrite_css'] },
    ],
  });
  withImagesSeen(wax, site);
  const filesOf = async (path) =>
    Promise.all(urlsIn((await wax.visit(site.url + path)).text, site.url).map((url) => wax.send(url, { as: 'image' })));
  const [[sheet, , low], [, , usual]] = [await filesOf('/cart'), await filesOf('/')];
  expect(low.wire.length).toBeLessThan(usual.wire.length / 2);
  expect(sheet.text).toContain('.rule-1{top:1px}');
  expect((await imageFrom(wax, '/cart')).wire).toEqual(low.wire);
});

test('contentType corrects a wrong media type, also when the resource is rebuilt', async () => {
  const settings = { rules: [{ path: 'b.js', contentType: 'text/javascript' }] };
  expect(await versionedPaths(await startWax(), '/mislabelled')).toEqual([]);
  const [url] = urlsIn((await (await startWax(settings)).visit(`${site.url}/mislabelled`)).text, site.url);
  const { headers, text } = await (await startWax(settings)).send(url, { as: 'script' });
  expect([headers['content-type'], headers['cache-control'], text.includes('value1=1')]).toEqual([
    'text/javascript',
    expect.stringContaining('immutable'),
    true,
  ]);
});

test("PageSpeed's opt-out attributes preserve a resource's URL, and an image's bytes", async () => {
  const wax = await startWax();
  expect(await versionedPaths(wax, '/opt-out')).toEqual([]);
  expect((await imageFrom(wax, '/opt-out')).headers['content-type']).toBe('image/jpeg');
  expect((await imageFrom(wax, '/cart')).headers['content-type']).toBe('image/webp');
});

test('browsersOnly allows browsers and listed crawlers', async () => {
  const wax = await startWax({ browsersOnly: true, searchEngineCrawlers: ['GoogleBot'] });
  const armFor = async (agent) =>
    (await wax.visit(site.url, { 'user-agent': agent })).headers['x-wax-arm'].split(';')[0];
  const agents = [
    CHROME_USER_AGENT,
    `${CHROME_USER_AGENT} (compatible; Googlebot/2.1)`,
    `${CHROME_USER_AGENT} (compatible; bingbot/2.0)`,
    'curl/8.0',
  ];
  expect(await Promise.all(agents.map(armFor))).toEqual(['on', 'on', 'off', 'off']);
});

test('HTTP/2 and HTTP/1.1 clients can have different settings', async () => {
  const wax = await startWax({ http2: { filters: ['-combine_css'] }, http1: { cssInlineMaxBytes: 9 } });
  const recordFor = async (http1) => wax.recordOf(await wax.send(site.url, { as: 'page', http1 }));
  const summary = ({ filters, options }) => [filters.includes('combine_css'), options.cssInlineMaxBytes];
  expect([summary(await recordFor(false)), summary(await recordFor(true))]).toEqual([
    [false, 2048],
    [true, 9],
  ]);
});

test.each([
  ['defer_javascript', { action: 'Exclude' }],
  ['defer_javascript', { filters: ['-defer_javascript'] }],
  ['strip_scripts', { action: 'Exclude' }],
  ['strip_scripts', { filters: ['-strip_scripts'] }],
])('%s leaves the script of a rule with %j, and the record lists every script', async (filter, rule) => {
  const [kept, other] = ['<script src="/a.js"></script>', '<script src="/b.js"></script>'];
  const origin = await startOrigin({ '/': html(kept + other), '/a.js': 'a()', '/b.js': 'b()' });
  const wax = await startWax({ filters: [filter], rules: [{ path: '/a.js', ...rule }] });
  const response = await wax.visit(origin.url);

  expect(response.text).toContain(kept);
  expect(response.text).not.toContain(other);
  expect(wax.recordOf(response).resources.filter(({ kind }) => kind === 'script')).toMatchObject([
    { url: `${origin.url}/a.js`, notes: [{ filter, outcome: 'left' }] },
    { url: `${origin.url}/b.js` },
  ]);
});
