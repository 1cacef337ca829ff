import { expect, test } from 'vitest';
import { differenceOfMedians, hasSampleRatioMismatch, quantile } from '../../../shared/statistics/medians.ts';
import { seededRandom } from '../../support/random.ts';

test('quantiles interpolate', () => {
  expect([0, 0.5, 0.75, 1].map((share) => quantile([40, 10, 30, 20], share))).toEqual([10, 25, 32.5, 40]);
});

test.each([
  ['one view each', 1],
  ['five similar views each', 5],
])('the interval covers the true difference 19 times in 20, for skewed times and visitors with %s', (_, views) => {
  const random = seededRandom(3);
  const arm = (shift) =>
    Array.from({ length: 60 }, (_, cluster) => {
      const visitorTime = shift - 1000 * Math.log(1 - random());
      return Array.from({ length: views }, () => ({ value: visitorTime + 20 * random(), cluster: String(cluster) }));
    }).flat();
  const intervals = Array.from({ length: 500 }, () => differenceOfMedians(arm(300), arm(0)));
  const covered = intervals.filter(({ low, high }) => low <= 300 && 300 <= high).length / intervals.length;
  expect(covered).toBeGreaterThan(0.92);
  expect(covered).toBeLessThan(0.985);
});

test('a sample ratio mismatch is reported only when chance cannot explain it', () => {
  const isMismatch = (on, off, share = 0.5) =>
    hasSampleRatioMismatch([
      { count: on, share },
      { count: off, share: 1 - share },
    ]);
  expect([isMismatch(0, 0), isMismatch(3, 0), isMismatch(530, 470), isMismatch(100, 900, 0.1)]).toEqual([
    false,
    false,
    false,
    false,
  ]);
  expect([isMismatch(560, 440), isMismatch(1, 50, 0)]).toEqual([true, true]);
});
