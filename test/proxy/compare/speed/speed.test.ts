import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { listPageTasks, ProgressTracker } from '../../../../proxy/compare/progress.ts';
import { checkBaseline, loadBaseline } from '../../../../proxy/compare/speed/baseline.ts';
import { checkBudgets, parseBudget } from '../../../../proxy/compare/speed/budgets.ts';
import { compareMetrics } from '../../../../proxy/compare/speed/metrics.ts';
import { computeFilterSavings } from '../../../../proxy/compare/speed/savings.ts';
import { computeSpeedIndex, computeVisualProgress } from '../../../../proxy/compare/speed/speed-index.ts';
import { computeReportVerdict } from '../../../../proxy/compare/verdict.ts';
import { FILTERS } from '../../../../proxy/optimize/filters/index.ts';
import { createTempFolder } from '../../../support/cleanup.ts';
import { createTestConditions } from '../fixtures.ts';

function pageWith(times, rest) {
  const runs = times.map((lcp) => ({ lcp }));
  const first = { metrics: compareMetrics({ a: runs, b: runs }) };
  return {
    url: 'https://shop.example/',
    device: 'desktop',
    same: true,
    differences: [],
    speed: 'faster',
    first,
    ...rest,
  };
}

describe('Speed Index', () => {
  async function frame(timeMs, filledRows) {
    const pixels = Buffer.alloc(64 * 64 * 3, 255).fill(80, 0, filledRows * 64 * 3);
    const file = await sharp(pixels, { raw: { width: 64, height: 64, channels: 3 } })
      .jpeg()
      .toBuffer();
    return { timeMs, data: file.toString('base64') };
  }
  const indexOf = async (...frames) => computeSpeedIndex(await computeVisualProgress(await Promise.all(frames)));

  test('is the area above the curve of visual progress', async () => {
    expect(await indexOf(frame(-50, 0), frame(1000, 16), frame(3000, 64))).toBeCloseTo(1000 + 2000 * 0.75, -1);
  });

  test('is undefined for a page that stays blank', async () => {
    expect(await indexOf(frame(100, 0))).toBeUndefined();
  });
});

describe('a budget', () => {
  test.each([
    ['lcp=2.5s', { metric: 'lcp', view: 'first', device: undefined, limit: 2500 }],
    ['phone.repeat.imageBytes <= 20kB', { metric: 'imageBytes', view: 'repeat', device: 'phone', limit: 20_000 }],
    ['CLS=0.1', { metric: 'cls', limit: 0.1 }],
  ])('%s is parsed', (rule, budget) => {
    expect(parseBudget(rule)).toMatchObject(budget);
  });

  test.each([
    ['lcp', /is not a budget/],
    ['lpc=1', /no metric "lpc"/],
    ['lcp=2kB', /kB is not a unit of lcp/],
    ['tablet.lcp=1', /only a device and a view/],
  ])('%s is rejected', (rule, message) => {
    expect(() => parseBudget(rule)).toThrow(message);
  });

  test('limits the median, and fails if the metric was not measured', () => {
    const results = checkBudgets(['lcp=1s', 'lcp=999', 'tbt=1s', 'phone.lcp=1'].map(parseBudget), [
      pageWith([900, 1000, 5000]),
    ]);
    expect(results.map(({ actual, passed }) => [actual, passed])).toEqual([
      [1000, true],
      [1000, false],
      [null, false],
    ]);
  });
});

describe('a baseline', () => {
  const baseline = { tolerance: 0.05, report: { pages: [pageWith([1000, 1010, 990])] } };
  const passes = (times) => checkBaseline(baseline, [pageWith(times)]).map(({ passed }) => passed);

  test('fails on a regression that is statistically significant and exceeds the tolerance', () => {
    expect(passes([1200, 1210, 1190])).toEqual([false]);
    expect(passes([1040, 1041, 1039])).toEqual([true]);
    expect(passes([800, 1900, 1200])).toEqual([true]);
  });

  test('must be a report', () => {
    const file = join(createTempFolder(), 'report.json');
    writeFileSync(file, '{"version":99}');
    expect(() => loadBaseline(file, 0, createTestConditions())).toThrow(/is not a report.json of this Wax/);
  });
});

test.each([
  [0, {}, []],
  [1, { same: false, differences: [{ message: 'Gone.' }] }, []],
  [1, {}, [{ passed: false }]],
  [2, { same: false, error: 'Unreachable.' }, []],
])('the exit status is %i for the page %j and the budgets %j', (status, page, budgets) => {
  const variants = { a: { label: 'off' }, b: { label: 'on' } };
  expect(computeReportVerdict({ pages: [pageWith([1]), pageWith([1], page)], budgets, variants }).exitStatus).toBe(
    status,
  );
});

test('a filter is credited with the bytes that it alone saved, and with none for a resource that it only inlined or renamed', () => {
  const file = (name, kind, bytesAfter, ...filters) => {
    const notes = filters.map((filter) => ({ filter, outcome: 'done' }));
    return { url: `https://shop.example/${name}`, kind, bytesBefore: 1000, bytesAfter, notes };
  };
  const resources = [
    file('a.jpg', 'image', 400, 'convert_jpeg_to_webp', 'extend_cache_images'),
    file('a.js', 'script', 700, 'rewrite_javascript_external'),
    file('a.css', 'style', 0, 'rewrite_css', 'inline_css'),
  ];
  const savings = computeFilterSavings({ filters: FILTERS.map(({ name }) => name), resources }, FILTERS);
  const figures = savings.map(({ filter, bytes, sharedBytes, requests }) => [filter, [bytes, sharedBytes, requests]]);

  expect(Object.fromEntries(figures)).toEqual({
    convert_jpeg_to_webp: [600, 0, 0],
    extend_cache_images: [0, 0, 0],
    rewrite_javascript_external: [0, 300, 0],
    compress_text: [0, 300, 0],
    rewrite_css: [0, 0, 0],
    inline_css: [0, 0, 1],
  });
});

test('progress reaches its total, even when a page ends early', async () => {
  const events = [];
  const progress = new ProgressTracker(listPageTasks(2), (event) => events.push(event));
  await progress.runTask('Recording', async () => {});
  progress.skipTo(6);
  progress.report('Done');

  expect(events).toMatchObject([
    { done: 0, total: 6, message: 'Recording' },
    { done: 6, total: 6, remainingMs: 0 },
  ]);
});
