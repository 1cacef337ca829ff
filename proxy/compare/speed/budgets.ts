// `--budget`: parses and checks limits on the medians of variant b, such as `lcp<=2.5s` or `phone.repeat.bytes<=20kB`.
import { didYouMean } from '../../../shared/did-you-mean.ts';
import { Problem } from '../../base/problem.ts';
import {
  type BudgetResult,
  DEVICE_NAMES,
  type DeviceName,
  METRIC_NAMES,
  METRICS,
  type MetricName,
  type PageResult,
  VIEW_NAMES,
  type ViewName,
} from '../report.ts';

const UNITS: Record<string, Record<string, number>> = {
  ms: { ms: 1, s: 1000 },
  bytes: { b: 1, kb: 1000, mb: 1_000_000 },
};

export interface Budget {
  readonly rule: string;
  readonly metric: MetricName;
  readonly view: ViewName;
  /** If unset, the budget applies to every device. */
  readonly device?: DeviceName;
  readonly limit: number;
}

export function parseMetricName(text: string): MetricName {
  const metric = METRIC_NAMES.find((name) => name.toLowerCase() === text.toLowerCase());
  if (metric) return metric;
  const hint = didYouMean(text, METRIC_NAMES) || ` There are: ${METRIC_NAMES.join(', ')}.`;
  throw new Problem(`There is no metric "${text}".${hint}`);
}

export function parseBudget(rule: string): Budget {
  const [, path, amount, unit = ''] =
    /^([a-z.]+)(?:<=|=)(\d+(?:\.\d+)?)([a-z]*)$/i.exec(rule.replaceAll(' ', '')) ?? [];
  if (!path) throw new Problem(`"${rule}" is not a budget. Write one such as lcp=2.5s or phone.repeat.bytes=20kB.`);
  const scopes = path.toLowerCase().split('.');
  const metric = parseMetricName(scopes.pop() ?? '');
  const device = DEVICE_NAMES.find((name) => scopes.includes(name));
  const view = VIEW_NAMES.find((name) => scopes.includes(name));
  const unknownScope = scopes.find((scope) => scope !== device && scope !== view);
  if (unknownScope !== undefined)
    throw new Problem(`In "${rule}", only a device and a view (first or repeat) can come before the metric.`);

  const factor = unit
    ? Object.entries(UNITS[METRICS[metric].unit] ?? {}).find(([name]) => name === unit.toLowerCase())?.[1]
    : 1;
  if (!factor) throw new Problem(`In "${rule}", ${unit} is not a unit of ${metric}.`);
  return { rule, metric, device, view: view ?? 'first', limit: Number(amount) * factor };
}

export function checkBudgets(budgets: readonly Budget[], pages: readonly PageResult[]): BudgetResult[] {
  return budgets.flatMap(({ rule, metric, view, limit, device }) =>
    pages
      .filter((page) => !page.error && (device ?? page.device) === page.device)
      .map((page) => {
        const actual = page[view]?.metrics.find(({ name }) => name === metric)?.median.b ?? null;
        const passed = actual !== null && actual <= limit;
        return { url: page.url, device: page.device, view, metric, rule, limit, actual, passed };
      }),
  );
}
