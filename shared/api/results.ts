// The results of split tests and experiments, as `GET results` returns them.
import type { ConfidenceInterval } from '../statistics/medians.ts';
import type { VitalName } from '../vitals.ts';

export interface MetricResult {
  /** The number of page views that reported the metric. */
  readonly count: number;
  readonly median?: number;
  readonly p75?: number;
  /** This group's median minus the baseline's, with its 95% confidence interval. Lower is better for every vital. */
  readonly difference?: ConfidenceInterval;
  readonly verdict: 'baseline' | 'better' | 'worse' | 'no clear difference' | 'not enough data';
}

export interface GroupResult {
  readonly name: string;
  /** The configured share of visitors, from 0 to 1. */
  readonly share?: number;
  readonly views: number;
  readonly visitors: number;
  readonly metrics: Readonly<Record<VitalName, MetricResult>>;
}

export interface TestResult {
  /** Empty for measurements taken while no test was running. */
  readonly id: string;
  readonly running: boolean;
  /** The group that the others are compared with. */
  readonly baseline: string;
  readonly groups: readonly GroupResult[];
  /** The number of views that are excluded because the visitor chose the arm or options. */
  readonly pinnedViews: number;
  readonly warnings: readonly string[];
}

/** Real-user measurements. The running test comes first, then the others, newest first. */
export interface RumResults {
  readonly version: 1;
  readonly tests: readonly TestResult[];
}
