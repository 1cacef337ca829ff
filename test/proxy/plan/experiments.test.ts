import { describe, expect, test } from 'vitest';
import { html, links } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { seededRandom } from '../../support/random.ts';
import { createVisitor } from '../../support/visitor.ts';
import { startWax } from '../../support/wax.ts';

const PAGE = html(links('a.css'));
const site = await startOrigin(
  { '/': { body: PAGE, headers: { 'cache-control': 'public, max-age=60' } }, '/a.css': 'p  {  top : 0 }' },
  { tls: false },
);
const fixedRandom = (value) => ({ random: () => value });
const armOf = ({ headers }) => headers['x-wax-arm'];

describe('a split test', () => {
  test('assigns visitors in the configured proportion, and each keeps the same arm', async () => {
    const wax = await startWax({ split: 0.25, splitTestId: 'a' }, { random: seededRandom(1) });
    let on = 0;
    for (let count = 0; count < 120; count++) {
      const visitor = createVisitor(wax);
      const [first, second] = [await visitor.visit(site.url), await visitor.visit(site.url)];
      expect([armOf(second), second.headers['set-cookie']]).toEqual([armOf(first), undefined]);
      expect(armOf(first)).toBe(first.text === PAGE ? 'off; reason=split' : 'on; reason=split');
      if (first.text !== PAGE) on++;
    }
    expect(Math.abs(on - 30)).toBeLessThan(12);
  });

  test("keeps a visitor's arm through a restart and a new proportion, and reassigns for a new id", async () => {
    const visitor = createVisitor(await startWax({ split: 1, splitTestId: 'a' }));
    await visitor.visit(site.url);
    const armUnder = async (settings) =>
      armOf(await (await startWax(settings)).visit(site.url, { cookie: visitor.header() }));
    expect(await armUnder({ split: 0, splitTestId: 'a' })).toBe('on; reason=split');
    expect(await armUnder({ split: 0, splitTestId: 'b' })).toBe('off; reason=split');
  });

  test('assigns only on a page request, and keeps the assignment out of shared caches', async () => {
    const wax = await startWax({ split: 0.5 }, fixedRandom(0.9));
    expect((await wax.send(`${site.url}/a.css`, { as: 'style' })).headers['set-cookie']).toBeUndefined();
    expect((await wax.visit(site.url)).headers).toMatchObject({
      'cache-control': 'private, max-age=60',
      vary: 'X-Wax, Cookie',
    });
  });

  test('marks an explicit arm or explicit options as pinned, and reassigns on request', async () => {
    let next = 0.9;
    const visitor = createVisitor(await startWax({ split: 0.5, splitTestId: 'a b' }, { random: () => next }));
    const groupAt = async (query, headers) =>
      (await visitor.visit(`${site.url}/?${query}`, headers)).headers['x-wax-test'];
    expect(await groupAt('')).toBe('a%20b; group=off');
    expect(await groupAt('', { 'x-wax': 'on' })).toBe('a%20b; group=on; pinned');
    next = 0.1;
    expect([await groupAt(''), await groupAt('PageSpeedEnrollExperiment=-1')]).toEqual([
      'a%20b; group=off',
      'a%20b; group=on',
    ]);
    expect(await groupAt('PageSpeedFilters=-inline_css')).toBe('a%20b; group=on; pinned');
  });

  test("keeps a visitor in the test when the origin's headers choose the options", async () => {
    const siteWithOptions = await startOrigin({ '/': { body: PAGE, headers: { PageSpeedFilters: '-inline_css' } } });
    const { headers } = await (await startWax({ split: 1 })).visit(siteWithOptions.url);
    expect([headers['x-wax-test'], headers['set-cookie'][0]]).toEqual([
      'split; group=on',
      expect.stringMatching(/^wax-split=/),
    ]);
  });

  test('runs in stealth mode without naming the arm', async () => {
    const response = await (await startWax({ split: 1, stealthMode: true })).visit(site.url);
    expect(response.text).toContain('<style>');
    expect(Object.keys(response.headers).filter((name) => name.startsWith('x-wax'))).toEqual([]);
  });
});

describe('experiments', () => {
  const experiments = [
    { id: 7, percent: 20, filters: ['inline_css'] },
    { id: 8, percent: 30, cssInlineMaxBytes: 1 },
    { id: 9, percent: 10, arm: 'off' },
  ];

  test.each([
    [0.1, '7', '<style>p  {  top : 0 }</style>'],
    [0.4, '8', 'a.css?wax-srv='],
    [0.55, '9', PAGE],
    [0.7, '0', '<style>p{top:0}</style>'],
  ])('a random value of %d selects group %s, with its own filters and options', async (draw, group, expected) => {
    const visitor = createVisitor(await startWax({ experiments }, fixedRandom(draw)));
    const { text, headers } = await visitor.visit(site.url);
    expect([visitor.cookies.get('PageSpeedExperiment'), headers['x-wax-test']]).toEqual([
      group,
      `experiment-7-8-9; group=${group}`,
    ]);
    expect(text).toContain(expected);
  });

  test('PageSpeedEnrollExperiment pins a group: persistently from the query, for one request from a header', async () => {
    const visitor = createVisitor(await startWax({ experiments }, fixedRandom(0.1)));
    const groupAt = async (query, headers) =>
      (await visitor.visit(`${site.url}/?${query}`, headers)).headers['x-wax-test'].split('group=')[1];
    expect([await groupAt('PageSpeedEnrollExperiment=8'), await groupAt('')]).toEqual(['8; pinned', '8; pinned']);
    expect([await groupAt('', { PageSpeedEnrollExperiment: 0 }), await groupAt('')]).toEqual([
      '0; pinned',
      '8; pinned',
    ]);
    expect([await groupAt('PageSpeedEnrollExperiment=-1'), await groupAt('')]).toEqual(['7', '7']);
  });

  test('an id that is not running is reassigned if it is in a cookie, and reported if it is in a request', async () => {
    const wax = await startWax({ experiments }, fixedRandom(0.1));
    expect((await wax.visit(site.url, { cookie: 'PageSpeedExperiment=3' })).headers['x-wax-test']).toMatch(/group=7$/);
    expect((await wax.visit(`${site.url}/?PageSpeedEnrollExperiment=3`)).headers['x-wax-notice']).toContain(
      'No such experiment',
    );
  });

  test('with every percentage at zero, no cookie is set without an explicit enrolment', async () => {
    const wax = await startWax({ experiments: [{ id: 1, percent: 0 }] });
    expect((await wax.visit(site.url)).headers['set-cookie']).toBeUndefined();
  });
});
