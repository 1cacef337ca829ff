// `--baseline`: checks variant b against its own results in an earlier report.
import { unpairedDifference } from '../../../shared/statistics/means.ts';
import { redactUrl } from '../../base/http/redaction.ts';
import { errorMessageOf, Problem, readConfiguredFile } from '../../base/problem.ts';
import type { TestConditions } from '../conditions.ts';
import {
  type BaselineCheck,
  METRICS,
  type MetricComparison,
  type MetricName,
  type PageResult,
  REPORT_VERSION,
  type Report,
  reportSchema,
  VIEW_NAMES,
} from '../report.ts';
import { METRIC_RESOLUTION } from './metrics.ts';

const CHECKED_METRICS: readonly MetricName[] = ['fcp', 'lcp', 'speedIndex', 'tbt', 'cls', 'requests', 'bytes'];

export interface Baseline {
  readonly file: string;
  readonly report: Report;
  /** The fraction by which a metric may increase. */
  readonly tolerance: number;
}

export function loadBaseline(file: string, tolerance: number, { network, live }: TestConditions): Baseline {
  const text = readConfiguredFile('--baseline', file).toString();
  let report: Report;
  try {
    report = reportSchema.parse(JSON.parse(text));
  } catch (error) {
    const cause = error instanceof SyntaxError ? errorMessageOf(error) : `it does not match version ${REPORT_VERSION}`;
    throw new Problem(`${file} is not a report.json of this Wax (${cause}). Save a new baseline.`);
  }
  const { conditions } = report;
  if (conditions.runs < 2) throw new Problem(`${file} has fewer than two timed runs. Save a new baseline with more.`);
  const { downKbps, upKbps, latencyMs } = conditions.network.link ?? {};
  const { link } = network;
  if (downKbps !== link?.downKbps || upKbps !== link?.upKbps || latencyMs !== link?.latencyMs)
    throw new Problem(`${file} was measured on another network (${conditions.network.label}). Use the same --network.`);
  if (conditions.replay === live)
    throw new Problem(`${file} was measured ${live ? 'without' : 'with'} --live. Measure in the same way.`);
  return { file, report, tolerance };
}

function findBaselinePage({ report }: Baseline, { url, device }: PageResult): PageResult | undefined {
  return report.pages.find((page) => page.device === device && page.url === redactUrl(url));
}

function checkMetric(
  now: MetricComparison,
  before: MetricComparison,
  toleranceShare: number,
): Omit<BaselineCheck, 'url' | 'device' | 'view'> {
  const change = unpairedDifference(now.samples.b, before.samples.b);
  const tolerance = Math.max(before.median.b * toleranceShare, METRIC_RESOLUTION[METRICS[now.name].unit]);
  const interval = change ? { low: change.low, high: change.high } : null;
  const passed = !interval || interval.low <= tolerance;
  return { metric: now.name, before: before.median.b, now: now.median.b, interval, tolerance, passed };
}

export function checkBaseline(baseline: Baseline, pages: readonly PageResult[]): BaselineCheck[] {
  return pages.flatMap((page) =>
    VIEW_NAMES.flatMap((view) =>
      CHECKED_METRICS.flatMap((name) => {
        const [now, before] = [page, findBaselinePage(baseline, page)].map((result) =>
          result?.[view]?.metrics.find((metric) => metric.name === name),
        );
        return now && before
          ? [{ url: page.url, device: page.device, view, ...checkMetric(now, before, baseline.tolerance) }]
          : [];
      }),
    ),
  );
}
