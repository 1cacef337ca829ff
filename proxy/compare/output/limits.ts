// Formats budget and baseline checks in one common form for all outputs.
import { type DeviceName, METRICS, type Report } from '../report.ts';
import { formatMetricChange, formatMetricValue, VIEW_LABELS } from './format.ts';

/** A budget check or a baseline check, formatted for display. */
export interface LimitCheck {
  readonly url: string;
  readonly device: DeviceName;
  readonly passed: boolean;
  /** Such as `First view: Load`. */
  readonly subject: string;
  readonly allowed: string;
  readonly actual: string;
}

/** Failed checks come first. */
export function listLimitChecks({ budgets, baseline }: Report): LimitCheck[] {
  const budgetChecks = budgets.map((check) => ({
    ...check,
    allowed: `budget ${check.rule}`,
    actual: formatMetricValue(check.metric, check.actual),
  }));
  const baselineChecks = (baseline?.checks ?? []).map((check) => ({
    ...check,
    allowed: `baseline ${formatMetricValue(check.metric, check.before)}, tolerance ${formatMetricChange(check.metric, check.tolerance)}`,
    actual: formatMetricValue(check.metric, check.now),
  }));
  return [...budgetChecks, ...baselineChecks]
    .map((check) => ({ ...check, subject: `${VIEW_LABELS[check.view]}: ${METRICS[check.metric].label}` }))
    .sort((first, second) => Number(first.passed) - Number(second.passed));
}

export function describeLimitCheck({ subject, actual, allowed }: LimitCheck): string {
  return `${subject} is ${actual} (${allowed})`;
}
