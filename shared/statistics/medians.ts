// Statistics for split tests: quantiles, the difference of two medians, and the sample ratio check.

/** The two-sided 95% critical value of the normal distribution. */
const Z_95 = 1.959964;
/** The one-sided 99.9% critical value. */
const Z_999 = 3.090232;

export interface ConfidenceInterval {
  readonly estimate: number;
  readonly low: number;
  readonly high: number;
}

/** A value and its cluster, such as a visitor. Values within one cluster are not independent. */
export interface Observation {
  readonly value: number;
  readonly cluster: string;
}

function ascending(values: readonly number[]): number[] {
  return [...values].sort((a, b) => a - b);
}

/** Interpolates linearly between adjacent values. NaN for an empty list. */
export function quantile(values: readonly number[], share: number): number {
  const sorted = ascending(values);
  const position = (sorted.length - 1) * share;
  const below = sorted[Math.floor(position)] ?? Number.NaN;
  const above = sorted[Math.ceil(position)] ?? Number.NaN;
  return below + (above - below) * (position - Math.floor(position));
}

export function median(values: readonly number[]): number {
  return quantile(values, 0.5);
}

/**
 * The variance of a median, estimated from the width of its distribution-free confidence interval. It is inflated by
 * Kish's design effect, on the conservative assumption that the values within a cluster are identical.
 */
function varianceOfMedian(observations: readonly Observation[]): number {
  const sizes = new Map<string, number>();
  for (const { cluster } of observations) sizes.set(cluster, (sizes.get(cluster) ?? 0) + 1);
  const effectiveCount = observations.length ** 2 / [...sizes.values()].reduce((sum, size) => sum + size ** 2, 0);

  const values = observations.map(({ value }) => value);
  const halfWidth = Math.min(0.5, Z_95 / (2 * Math.sqrt(effectiveCount)));
  return ((quantile(values, 0.5 + halfWidth) - quantile(values, 0.5 - halfWidth)) / (2 * Z_95)) ** 2;
}

/**
 * The median of `sample` minus that of `baseline`, with its 95% confidence interval. Needs about thirty clusters on
 * each side.
 */
export function differenceOfMedians(
  sample: readonly Observation[],
  baseline: readonly Observation[],
): ConfidenceInterval {
  const medianOf = (observations: readonly Observation[]): number => median(observations.map(({ value }) => value));
  const estimate = medianOf(sample) - medianOf(baseline);
  const margin = Z_95 * Math.sqrt(varianceOfMedian(sample) + varianceOfMedian(baseline));
  return { estimate, low: estimate - margin, high: estimate + margin };
}

/** Whether the counts differ from their expected shares by a chi-squared test at p < 0.001. */
export function hasSampleRatioMismatch(groups: readonly { readonly count: number; readonly share: number }[]): boolean {
  if (groups.some(({ count, share }) => share === 0 && count > 0)) return true;
  const possible = groups.filter(({ share }) => share > 0);
  const total = possible.reduce((sum, { count }) => sum + count, 0);
  if (possible.length < 2 || total === 0) return false;

  const statistic = possible.reduce((sum, { count, share }) => sum + (count - total * share) ** 2 / (total * share), 0);
  // The critical value, by the Wilson–Hilferty approximation.
  const degreesOfFreedom = possible.length - 1;
  const spread = 2 / (9 * degreesOfFreedom);
  return statistic > degreesOfFreedom * (1 - spread + Z_999 * Math.sqrt(spread)) ** 3;
}
