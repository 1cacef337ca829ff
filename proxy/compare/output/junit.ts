// Writes junit.xml, with one test suite per page and device. A test case fails only for what also fails the exit
// status, so a page that is merely slower fails none.
import { escapeHtml } from '../../base/http/notice-page.ts';
import { type JourneyStepResult, METRICS, type PageResult, type Report } from '../report.ts';
import { formatMetricValue, formatMetricVerdict, keyMetricsOf, toSingleLine } from './format.ts';
import { describeLimitCheck, type LimitCheck, listLimitChecks } from './limits.ts';

interface TestCase {
  readonly name: string;
  readonly outcome?: 'failure' | 'error' | 'skipped';
  readonly details?: readonly string[];
}

/** XML 1.0 does not allow U+FFFE and U+FFFF, even when escaped. */
function escapeXml(value: string): string {
  return escapeHtml(toSingleLine(value).replace(/[\uFFFE\uFFFF]/g, ''));
}

function buildStepCase({ name, outcome: { a, b } }: JourneyStepResult): TestCase {
  const title = `step: ${name}`;
  if (b.status === 'passed') return { name: title };
  const details = [b.error ?? 'An earlier step failed.'];
  return { name: title, details, outcome: b.status === 'failed' && a.status === 'passed' ? 'failure' : 'skipped' };
}

function buildCases(page: PageResult, limits: readonly LimitCheck[]): TestCase[] {
  const name = 'is the same page';
  if (page.error) return [{ name, outcome: 'error', details: [page.error] }];
  const pageLimits = limits.filter(({ url, device }) => url === page.url && device === page.device);
  return [
    { name, outcome: page.same ? undefined : 'failure', details: page.differences.map(({ message }) => message) },
    ...page.steps.map(buildStepCase),
    ...pageLimits.map((limit): TestCase => {
      // Keep measured values out of the name, or CI would see a new test in every run.
      const title = `${limit.subject}, ${limit.allowed.replace(/^baseline .*/, 'baseline')}`;
      return { name: title, outcome: limit.passed ? undefined : 'failure', details: [describeLimitCheck(limit)] };
    }),
  ];
}

function formatCountAttributes(cases: readonly TestCase[]): string {
  const count = (wanted: TestCase['outcome']): number => cases.filter(({ outcome }) => outcome === wanted).length;
  return `tests="${cases.length}" failures="${count('failure')}" errors="${count('error')}" skipped="${count('skipped')}"`;
}

function renderTestCase({ name, outcome, details = [] }: TestCase, suite: string): string {
  const start = `    <testcase classname="${escapeXml(suite)}" name="${escapeXml(name)}"`;
  if (!outcome) return `${start}/>`;
  const body = `<${outcome} message="${escapeXml(details[0] ?? '')}">${details.map(escapeXml).join('\n')}</${outcome}>`;
  return `${start}>\n      ${body}\n    </testcase>`;
}

function formatMetricLines(page: PageResult): string[] {
  const lines = keyMetricsOf(page.first).map((metric) => {
    const [a, b] = [metric.median.a, metric.median.b].map((value) => formatMetricValue(metric.name, value));
    return `${METRICS[metric.name].label}: ${a} to ${b}, ${formatMetricVerdict(metric)}`;
  });
  return [...lines, ...page.warnings];
}

export function renderJunit(report: Report): string {
  const limits = listLimitChecks(report);
  const suites = report.pages.map((page) => ({ page, cases: buildCases(page, limits) }));
  const elements = suites.flatMap(({ page, cases }) => {
    const name = `${page.url} (${page.device})`;
    return [
      `  <testsuite name="${escapeXml(name)}" ${formatCountAttributes(cases)} timestamp="${report.startedAt.slice(0, 19)}">`,
      ...cases.map((testCase) => renderTestCase(testCase, name)),
      `    <system-out>${formatMetricLines(page).map(escapeXml).join('\n')}</system-out>`,
      '  </testsuite>',
    ];
  });
  const total = formatCountAttributes(suites.flatMap(({ cases }) => cases));
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="wax compare" ${total} time="${(report.durationMs / 1000).toFixed(3)}">`,
    ...elements,
    '</testsuites>\n',
  ].join('\n');
}
