import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { resultsCsv } from '../../../proxy/measure/csv.ts';
import { computeResults } from '../../../proxy/measure/results.ts';
import { SampleStore } from '../../../proxy/measure/samples.ts';
import { createTempFolder } from '../../support/cleanup.ts';
import { html, links } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { seededRandom } from '../../support/random.ts';
import { runWax, startWax } from '../../support/wax.ts';

const PAGE = html(links('a.css'), '<p>x</p>');
const site = await startOrigin({ '/': PAGE, '/a.css': 'p  { top : 0 }' });
const ticketOf = ({ text }) => /data-view="([^"]+)"/.exec(text)[1];
const report = async (wax, query) =>
  (await wax.send(`${site.url}/wax.axd/beacon?${query}`, { method: 'POST', as: 'fetch' })).status;

describe('beacons', () => {
  test('the off arm gets the measuring script, and nothing else', async () => {
    const { text, headers } = await (await startWax({ split: 0, rumTracking: true })).visit(site.url);
    expect(text.replace(/<script async[^>]*><\/script>/, '')).toBe(PAGE);
    expect([text === PAGE, headers['content-encoding']]).toEqual([false, undefined]);
  });

  test.each([
    [{ rumTracking: true }, '/?PageSpeed=off'],
    [{ rumTracking: true }, '/?wax=exclude'],
    [{ rumTracking: true, stealthMode: true }, '/'],
    [{ split: 0 }, '/'],
  ])('with %j, %s is not measured', async (settings, path) => {
    expect((await (await startWax(settings)).visit(site.url + path)).text).toBe(PAGE);
  });

  test('reports are validated, the last for a view counts, pinned ones are kept out, and all survive a restart', async () => {
    let now = Date.now();
    const settings = { split: 1, splitTestId: 'one', rumTracking: true };
    const wax = await startWax(settings, { now: () => now });
    const [drawn, pinned] = [
      ticketOf(await wax.visit(site.url)),
      ticketOf(await wax.visit(site.url, { 'x-wax': 'on' })),
    ];

    const good = [`view=${drawn}&lcp=100`, `view=${drawn}&lcp=250.5&cls=0.01`, `view=${pinned}&lcp=9`];
    const bad = [
      'lcp=1',
      `view=${drawn}x&lcp=1`,
      `view=${drawn}`,
      ...['lcp=-1', 'lcp=NaN', 'lcp=999999', 'cls=101'].map((value) => `view=${drawn}&${value}`),
    ];
    for (const query of good) expect(await report(wax, query)).toBe(204);
    for (const query of bad) expect(await report(wax, query)).toBe(400);
    now += 25 * 60 * 60 * 1000;
    expect(await report(wax, good[0])).toBe(400);
    await wax.close();

    const again = await startWax(settings, { home: wax.home });
    const [result] = (await again.api('GET results')).json.tests;
    expect(result).toMatchObject({ id: 'one', running: true, pinnedViews: 1 });
    expect(result.groups[0].metrics.lcp).toEqual({ count: 1, median: 250.5, p75: 250.5, verdict: 'not enough data' });
    expect((await again.api('GET results.csv')).text).toContain('one,on,1,lcp,1,250.5,250.5,,,,not enough data');
    expect((await runWax(['results', '--home', wax.home])).stdout).toMatch(/LCP +1 +25[01] +25[01] +not enough data/);
    expect(JSON.parse((await runWax(['results', '--home', wax.home, '--samples', '--json'])).stdout)).toHaveLength(2);
  });
});

const sample = (view, more) => ({
  view: `v${view}`,
  time: 0,
  test: 't',
  group: 'on',
  share: 0.5,
  pinned: false,
  visitor: `u${view}`,
  vitals: { lcp: 1 },
  ...more,
});

describe('the file of measurements', () => {
  test('keeps the newest, within a bounded size, and survives a line that was cut short', async () => {
    const home = createTempFolder();
    const file = join(home, 'measurements.ndjson');
    const samples = new SampleStore(home, 5);
    for (let view = 0; view < 40; view++) await samples.add(sample(view));
    expect(readFileSync(file, 'utf8').split('\n').length).toBeLessThanOrEqual(12);

    appendFileSync(file, '{"view":"cut');
    const reopened = new SampleStore(home, 5);
    await reopened.add(sample(40));
    expect((await reopened.all()).map(({ view }) => view)).toEqual(['v36', 'v37', 'v38', 'v39', 'v40']);
  });

  test('loses nothing when several workers begin to write at once', async () => {
    const home = createTempFolder();
    await Promise.all(Array.from({ length: 20 }, (_, view) => new SampleStore(home).add(sample(view))));
    expect(await new SampleStore(home).all()).toHaveLength(20);
  });

  test('of a newer format is left as it is', async () => {
    const home = createTempFolder();
    const newer = '{"format":"wax-measurements","version":2}\n';
    writeFileSync(join(home, 'measurements.ndjson'), newer);
    await expect(new SampleStore(home).add(sample(1))).rejects.toThrow(/newer Wax/);
    expect(readFileSync(join(home, 'measurements.ndjson'), 'utf8')).toBe(newer);
  });
});

describe('results', () => {
  const random = seededRandom(5);
  const group = (name, count, base, more) =>
    Array.from({ length: count }, (_, index) =>
      sample(name + index, { group: name, vitals: { lcp: base + 400 * random() }, ...more }),
    );
  const resultFor = (...groups) => computeResults(groups.flat()).tests[0];

  test.each([
    [1000, 'better'],
    [1500, 'no clear difference'],
    [2000, 'worse'],
  ])('an on arm around %d ms against 1500 is %s', (base, verdict) => {
    const { groups, warnings } = resultFor(group('on', 200, base), group('off', 200, 1500));
    const { lcp, inp } = groups[0].metrics;
    expect([lcp.verdict, inp.verdict, groups[1].metrics.lcp.verdict, warnings]).toEqual([
      verdict,
      'not enough data',
      'baseline',
      [],
    ]);
    expect(lcp.difference.low < base - 1500 && base - 1500 < lcp.difference.high).toBe(true);
  });

  test.each([
    [0.0002, 'no clear difference'],
    [0.02, 'worse'],
  ])('a CLS that is always higher by %d is %s', (cls, verdict) => {
    const { groups } = resultFor(group('on', 50, 0, { vitals: { cls } }), group('off', 50, 0, { vitals: { cls: 0 } }));
    expect(groups[0].metrics.cls.verdict).toBe(verdict);
  });

  test('many views by one visitor are not enough data', () => {
    expect(
      resultFor(group('on', 200, 1, { visitor: 'same' }), group('off', 200, 1500)).groups[0].metrics.lcp.verdict,
    ).toBe('not enough data');
  });

  test('a split that is not the configured one gets a warning, also when an arm never reports', () => {
    expect(resultFor(group('on', 100, 1), group('off', 300, 1)).warnings).toEqual([
      expect.stringContaining('on has 25% for 50%'),
    ]);
    expect(resultFor(group('on', 100, 1)).warnings).toHaveLength(1);
  });

  test("an experiment's groups are held against the rest", () => {
    const { baseline, groups } = resultFor(group('7', 50, 100), group('0', 50, 900));
    expect([baseline, groups[0].metrics.lcp.verdict]).toEqual(['0', 'better']);
  });

  test("a test's name cannot break the CSV, or run in a spreadsheet", () => {
    expect(resultsCsv(computeResults([sample(1, { test: '=A1,"x"' })]))).toContain('\r\n"\'=A1,""x""",on,');
  });
});
