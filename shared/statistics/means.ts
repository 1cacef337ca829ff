// Confidence intervals for the difference of means in small samples, from Student's t distribution.
import type { ConfidenceInterval } from './medians.ts';

export const CONFIDENCE_LEVEL = 0.95;

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function varianceOfMean(values: readonly number[]): number {
  const centre = mean(values);
  return values.reduce((sum, value) => sum + (value - centre) ** 2, 0) / (values.length - 1) / values.length;
}

/**
 * The probability that |T| is below `tan(angle) * sqrt(degreesOfFreedom)`. A finite series, for integer degrees of
 * freedom.
 */
function centralProbability(angle: number, degreesOfFreedom: number): number {
  const isOdd = degreesOfFreedom % 2 === 1;
  let term = isOdd ? Math.cos(angle) : 1;
  let sum = 0;
  for (let power = isOdd ? 1 : 0; power <= degreesOfFreedom - 2; power += 2) {
    sum += term;
    term *= (Math.cos(angle) ** 2 * (power + 1)) / (power + 2);
  }
  return isOdd ? (2 / Math.PI) * (angle + Math.sin(angle) * sum) : Math.sin(angle) * sum;
}

/** The two-sided critical value. */
export function studentCriticalValue(degreesOfFreedom: number, confidence = CONFIDENCE_LEVEL): number {
  let low = 0;
  let high = Math.PI / 2;
  while (high - low > 1e-12) {
    const middle = (low + high) / 2;
    if (centralProbability(middle, degreesOfFreedom) < confidence) low = middle;
    else high = middle;
  }
  return Math.tan(low) * Math.sqrt(degreesOfFreedom);
}

function tInterval(estimate: number, variance: number, degreesOfFreedom: number): ConfidenceInterval {
  const margin = studentCriticalValue(degreesOfFreedom) * Math.sqrt(variance);
  return { estimate, low: estimate - margin, high: estimate + margin };
}

/**
 * The mean of `sample` minus `baseline`, where values with the same index were measured together. Needs at least two
 * pairs.
 */
export function pairedDifference(
  sample: readonly number[],
  baseline: readonly number[],
): ConfidenceInterval | undefined {
  const differences = sample.map((value, index) => value - (baseline[index] ?? Number.NaN));
  if (differences.length < 2) return undefined;
  return tInterval(mean(differences), varianceOfMean(differences), differences.length - 1);
}

/**
 * The difference of means for independent samples, by Welch's method. Rounding the degrees of freedom down only widens
 * the interval.
 */
export function unpairedDifference(
  sample: readonly number[],
  baseline: readonly number[],
): ConfidenceInterval | undefined {
  if (sample.length < 2 || baseline.length < 2) return undefined;
  const [first, second] = [varianceOfMean(sample), varianceOfMean(baseline)];
  const degreesOfFreedom =
    (first + second) ** 2 / (first ** 2 / (sample.length - 1) + second ** 2 / (baseline.length - 1));
  return tInterval(mean(sample) - mean(baseline), first + second, Math.floor(degreesOfFreedom) || 1);
}

/**
 * The fewest pairs, up to `maxPairs`, whose interval would exclude zero if their mean and variance were those of the
 * `pairs` that gave `interval`.
 */
export function pairsNeeded(
  { estimate, high }: ConfidenceInterval,
  pairs: number,
  maxPairs: number,
): number | undefined {
  const deviation = ((high - estimate) * Math.sqrt(pairs)) / studentCriticalValue(pairs - 1);
  for (let count = pairs + 1; count <= maxPairs; count++) {
    if ((studentCriticalValue(count - 1) * deviation) / Math.sqrt(count) < Math.abs(estimate)) return count;
  }
  return undefined;
}
