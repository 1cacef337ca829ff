import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { FILTERS } from '../../../../proxy/optimize/filters/index.ts';
import { bigCss, html, links, photo, urlsIn } from '../../../support/content.ts';
import { startOrigin } from '../../../support/origin.ts';
import { createVisitor } from '../../../support/visitor.ts';
import { startWax } from '../../../support/wax.ts';

const PAGE = html(links('a.css'), '<img src="a.jpg">');
const site = await startOrigin({
  '/': ({ headers }) => ({ body: PAGE, headers: JSON.parse(headers['x-answer-with'] ?? '{}') }),
  '/a.css': bigCss(),
  '/a.jpg': await photo(400, 300),
});
const wax = await startWax({
  stickyQueryParameters: 'glue',
  optionCookiesDurationMs: 90_000,
  forbidFilters: ['extend_cache_scripts'],
});
const recordFor = async (query, headers, proxy = wax) =>
  proxy.recordOf(await proxy.visit(`${site.url}/?${query}`, headers));
const respondWith = (headers) => ({ 'x-answer-with': JSON.stringify(headers) });

describe('sources', () => {
  const name = 'PageSpeedCssInlineMaxBytes';
  const cookie = { cookie: `${name}=1` };

  test('each overrides the previous one: cookies, the query, request headers, response headers', async () => {
    const limit = async (...request) => (await recordFor(...request)).options.cssInlineMaxBytes;
    expect(await limit('', cookie)).toBe(1);
    expect(await limit(`${name}=2`, cookie)).toBe(2);
    expect(await limit(`${name}=2`, { ...cookie, ModPagespeedCssInlineMaxBytes: 3 })).toBe(3);
    expect(await limit(`${name}=2`, { ...cookie, [name]: 3, ...respondWith({ [name]: 4 }) })).toBe(4);
  });

  test("the origin's option headers are applied and removed, and cannot override a tester's off", async () => {
    const off = await wax.visit(site.url, respondWith({ PageSpeed: 'off' }));
    expect([off.text, off.headers['x-wax-arm'], off.headers.pagespeed]).toEqual([
      PAGE,
      'off; reason=pagespeed',
      undefined,
    ]);
    expect((await wax.visit(site.url, { 'x-wax': 'off', ...respondWith({ PageSpeed: 'on' }) })).text).toBe(PAGE);
  });

  test('a limit changes the page', async () => {
    expect((await wax.visit(`${site.url}/?${name}=99999`)).text).toContain('<style>.rule-0{');
  });
});

describe('PageSpeedFilters', () => {
  test('a literal + is not decoded as a space', async () => {
    const { filters } = await recordFor('PageSpeedFilters=+add_instrumentation,-inline_css');
    expect(filters).toEqual(expect.arrayContaining(['add_instrumentation', 'combine_css']));
    expect(filters).not.toContain('inline_css');
  });

  test('disabling a filter wins over a stronger source, and forbidFilters wins over everything', async () => {
    const { filters, notices } = await recordFor('PageSpeedFilters=extend_cache', {
      cookie: 'PageSpeedFilters=-extend_cache_css',
    });
    expect(filters).toEqual(['extend_cache_images']);
    expect(notices).toEqual(['The settings keep these filters off: extend_cache_scripts.']);
  });

  test('an empty list leaves the page as it is, and noscript drops what needs a script', async () => {
    expect((await wax.visit(`${site.url}/?PageSpeedFilters=`)).text).toBe(PAGE);
    expect((await recordFor('PageSpeed=noscript&PageSpeedFilters=add_instrumentation,inline_css')).filters).toEqual([
      'inline_css',
    ]);
  });
});

test('an invalid value is ignored and reported, and the valid ones still apply', async () => {
  const response = await wax.visit(
    `${site.url}/?PageSpeedFilters=inline_csss&PageSpeedJsInlineMaxBytes=%F0%9F%92%A5%0d%0a1&PageSpeedCssInlineMaxBytes=7`,
  );
  const { filters, options, notices } = wax.recordOf(response);
  expect([response.status, filters.includes('combine_css'), options.cssInlineMaxBytes]).toEqual([200, true, 7]);
  expect(notices).toHaveLength(2);
  expect(response.headers['x-wax-notice']).toMatch(/Did you mean "inline_css".*whole number from 0/);
});

describe("options reach the page's resources", () => {
  const imageBytes = async (query, headers, proxy = wax) => {
    const url = urlsIn((await wax.visit(`${site.url}/?${query}`, headers)).text, site.url).at(-1);
    return (await proxy.send(url, { as: 'image' })).wire.length;
  };

  test('through their versioned URLs, also on a Wax that has not seen the page', async () => {
    const usual = await imageBytes('');
    const low = await imageBytes('PageSpeedImageRecompressionQuality=10');
    expect(low).toBeLessThan(usual / 2);
    expect(
      await imageBytes(
        '',
        respondWith({ PageSpeedWebpRecompressionQuality: 10 }),
        await startWax({}, { home: wax.home }),
      ),
    ).toBe(low);
  });

  test('through the Referer, for an image that a script adds', async () => {
    const type = async (query) =>
      (await wax.send(`${site.url}/a.jpg`, { as: 'image', headers: { referer: `${site.url}/?${query}` } })).headers[
        'content-type'
      ];
    expect([await type(''), await type('PageSpeedFilters=-recompress_images')]).toEqual(['image/webp', 'image/jpeg']);
  });

  test('X-PSA-Client-Options applies iqp and m', async () => {
    const sizes = [];
    for (const iqp of [1, 2, 3]) sizes.push(await imageBytes(`X-PSA-Client-Options=v=1,iqp=${iqp}`));
    expect(sizes[0] < sizes[1] && sizes[1] < sizes[2]).toBe(true);
    expect(await imageBytes('', { 'x-psa-client-options': 'm=1, v=1' })).toBe((await photo(400, 300)).length);
    expect((await wax.visit(site.url, { 'x-psa-client-options': 'v=1,m=2' })).text).toBe(PAGE);
  });
});

describe('sticky options', () => {
  const stick = (options, token = 'glue') => `${site.url}/?${options}&PageSpeedStickyQueryParameters=${token}`;

  test('the right token keeps them, a new value replaces the old, and a wrong token clears them', async () => {
    const visitor = createVisitor(wax);
    const filtersAt = async (url) => wax.recordOf(await visitor.visit(url)).filters;
    const first = await visitor.visit(stick('ModPagespeedFilters=-inline_css'));
    expect(first.headers['set-cookie']).toEqual([
      'PageSpeedFilters=-inline_css; Max-Age=90; Path=/; HttpOnly; Secure; SameSite=Lax',
    ]);
    expect(await filtersAt(site.url)).not.toContain('inline_css');

    expect(await filtersAt(stick('PageSpeedFilters=inline_css,rewrite_css'))).toEqual(['inline_css', 'rewrite_css']);
    expect(await filtersAt(site.url)).toEqual(['inline_css', 'rewrite_css']);

    expect(await filtersAt(stick('', 'clear'))).toContain('combine_css');
    expect(visitor.cookies.size).toBe(0);
  });

  test('without a token nothing is kept', async () => {
    expect((await wax.visit(`${site.url}/?PageSpeedFilters=`)).headers['set-cookie']).toBeUndefined();
  });

  test('PageSpeed=off can be sticky, until wax=on', async () => {
    const visitor = createVisitor(wax);
    await visitor.visit(stick('PageSpeed=off'));
    expect((await visitor.visit(site.url)).headers['x-wax-arm']).toBe('off; reason=cookie');
    await visitor.visit(`${site.url}/?wax=on`);
    expect((await visitor.visit(site.url)).headers['x-wax-arm']).toBe('on; reason=cookie');
  });

  test('where cookies are not allowed, they are ignored and cleared', async () => {
    const strict = await startWax({ allowOptionsToBeSetByCookies: false });
    const response = await strict.visit(site.url, { cookie: 'PageSpeedFilters=' });
    expect([response.text === PAGE, response.headers['set-cookie'][0]]).toEqual([
      false,
      expect.stringMatching(/^PageSpeedFilters=;.*1970/),
    ]);
  });
});

test('under requestOptionOverride, options need the token and on and off do not', async () => {
  const guarded = await startWax({ requestOptionOverride: 'key', stickyQueryParameters: 'glue' });
  const applies = async (query, headers) => (await recordFor(query, headers, guarded)).filters.length === 0;
  const [none, token] = ['PageSpeedFilters=', 'PageSpeedRequestOptionOverride'];

  expect((await recordFor(none, {}, guarded)).notices).toEqual([expect.stringContaining(token)]);
  expect([await applies(none), await applies(`${none}&${token}=no`), await applies('', { cookie: none })]).toEqual([
    false,
    false,
    false,
  ]);
  expect([await applies(`${none}&${token}=key`), await applies(`${token}=key`, { PageSpeedFilters: '' })]).toEqual([
    true,
    true,
  ]);
  expect([
    await applies('', { PageSpeedFilters: '', [token]: 'key' }),
    await applies(none, { [token]: 'key' }),
  ]).toEqual([true, false]);
  expect((await recordFor('PageSpeed=off', {}, guarded)).arm).toBe('off');

  const visitor = createVisitor(guarded);
  await visitor.visit(`${site.url}/?${none}&${token}=key&PageSpeedStickyQueryParameters=glue`);
  expect((await visitor.visit(site.url)).text).toBe(PAGE);
});

test('wax=print disables the filters that defer content, and says so when there are none', async () => {
  const lazy = { name: 'hold_back', summary: '', risk: '', levels: ['core'], spoilsPrint: true };
  const withLazy = await startWax({}, { filters: [...FILTERS, lazy] });
  expect((await recordFor('', {}, withLazy)).filters).toContain('hold_back');
  expect((await recordFor('wax=print', {}, withLazy)).filters).not.toContain('hold_back');
  const withoutAny = await startWax({}, { filters: FILTERS.filter(({ spoilsPrint }) => !spoilsPrint) });
  expect(await recordFor('wax=print', {}, withoutAny)).toMatchObject({
    arm: 'on',
    notices: [expect.stringContaining('changed nothing')],
  });
});

describe('waxsize', () => {
  const sizeOf = async (proxy, size, as = 'image') => {
    const { body, headers } = await proxy.send(`${site.url}/a.jpg?waxsize=${size}`, { as });
    const { width, height } = await sharp(body).metadata();
    return [width, height, headers['x-wax-notice']];
  };

  test('resizes, within bounds', async () => {
    const resizing = await startWax({ enableQueryStringImageResize: true });
    expect(await sizeOf(resizing, '20x10')).toEqual([20, 10, undefined]);
    expect(await sizeOf(resizing, '30x30', 'page')).toEqual([30, 30, undefined]);
    for (const size of ['5000x10', '0x10', 'big'])
      expect(await sizeOf(resizing, size)).toEqual([400, 300, expect.stringContaining('from 1 to 4096')]);
  });

  test('needs its setting', async () => {
    expect(await sizeOf(wax, '20x10')).toEqual([400, 300, expect.stringContaining('enableQueryStringImageResize')]);
  });

  test('says so when the resource is not an image', async () => {
    const resizing = await startWax({ enableQueryStringImageResize: true });
    const { text, headers } = await resizing.send(`${site.url}/a.css?waxsize=20x10`, { as: 'style' });
    expect([text, headers['x-wax-notice']]).toEqual([bigCss(), expect.stringContaining('waxsize was ignored')]);
  });
});

test('waxtrace with a known key writes a trace of that view, without credentials', async () => {
  const tracing = await startWax({ traceKeys: ['foo'] });
  expect((await recordFor('waxtrace=bar', {}, tracing)).notices).toEqual([expect.stringContaining('traceKeys')]);
  await recordFor('waxtrace=foo', { cookie: 'session=hunter2', authorization: 'Basic hunter2' }, tracing);
  await tracing.idle();

  const folder = join(tracing.home, 'logs');
  const traces = readdirSync(folder)
    .filter((name) => name.startsWith('trace'))
    .map((name) => readFileSync(join(folder, name), 'utf8'));
  expect(traces).toEqual([
    expect.stringMatching(/the origin answered 200.*a\.css: rewrite_css: done.*the page ended/s),
  ]);
  expect(traces[0]).not.toContain('hunter2');
});
