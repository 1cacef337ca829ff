import { describe, expect, test } from 'vitest';
import { compareMetrics } from '../../../../proxy/compare/speed/metrics.ts';
import { pairedDifference, studentCriticalValue, unpairedDifference } from '../../../../shared/statistics/means.ts';
import { seededRandom } from '../../../support/random.ts';

const TRIALS = 4000;

function noises(seed) {
  const random = seededRandom(seed);
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  return {
    normal: () => 60 * normal(),
    skewed: () => 60 * Math.exp(normal()),
    'with stalls': () => 20 * normal() + (random() < 0.15 ? 900 * random() : 0),
    'in whole frames': () => 16 * Math.round(0.7 * normal()),
  };
}

function shareOf(happens) {
  return Array.from({ length: TRIALS }, happens).filter(Boolean).length / TRIALS;
}

const lcpOf = (a, b) => compareMetrics({ a: a.map((lcp) => ({ lcp })), b: b.map((lcp) => ({ lcp })) })[0];

describe("Student's t", () => {
  test.each([
    [1, 12.706],
    [2, 4.303],
    [3, 3.182],
    [4, 2.776],
    [9, 2.262],
    [30, 2.042],
  ])('with %i degrees of freedom, the 95%% point is %f', (freedom, point) => {
    expect(studentCriticalValue(freedom)).toBeCloseTo(point, 3);
  });

  test.each([2, 3, 5, 10])('the interval of %i pairs contains the true difference 95 times in 100', (runs) => {
    const { normal } = noises(runs);
    const coverage = shareOf(() => {
      const drift = Array.from({ length: runs }, () => 10 * normal());
      const { low, high } = pairedDifference(
        drift.map((time) => time - 300 + normal()),
        drift.map((time) => time + normal()),
      );
      return low <= -300 && -300 <= high;
    });
    expect(Math.abs(coverage - 0.95)).toBeLessThan(0.012);
  });

  test('the interval of two unpaired samples with unequal variance does so at least as often', () => {
    const { normal } = noises(7);
    const coverage = shareOf(() => {
      const { low, high } = unpairedDifference(
        Array.from({ length: 3 }, () => 2 * normal()),
        Array.from({ length: 3 }, normal),
      );
      return low <= 0 && 0 <= high;
    });
    expect(coverage).toBeGreaterThan(0.945);
  });
});

describe('a speed verdict', () => {
  test.each(Object.keys(noises(1)))('on two equal variants is wrong at most 5 times in 100, with noise %s', (name) => {
    const noise = noises(11)[name];
    const sample = () => Array.from({ length: 3 }, () => 1000 + noise());
    expect(shareOf(() => lcpOf(sample(), sample()).verdict !== 'inconclusive')).toBeLessThan(0.056);
  });

  test('follows the interval, and the medians are those of the samples', () => {
    const [slow, quick] = [
      [1000, 1100, 1040],
      [500, 620, 560],
    ];
    expect(lcpOf(slow, quick)).toMatchObject({ verdict: 'faster', median: { a: 1040, b: 560 }, difference: -486.7 });
    expect(lcpOf(quick, slow).verdict).toBe('slower');
    expect(lcpOf(slow, [500, 1500, 700]).verdict).toBe('inconclusive');
  });

  test('is inconclusive after one run, and for a difference of less than a frame', () => {
    expect(lcpOf([1000], [100])).toMatchObject({ verdict: 'inconclusive', interval: null, difference: -900 });
    expect(lcpOf([100, 100, 100], [96, 96, 96]).verdict).toBe('inconclusive');
  });

  test('is not given on a metric that one run lacks', () => {
    expect(compareMetrics({ a: [{ lcp: 1 }, { lcp: 2 }], b: [{ lcp: 1 }, {}] })).toEqual([]);
  });
});
