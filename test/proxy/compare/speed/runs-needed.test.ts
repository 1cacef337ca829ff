import { expect, test } from 'vitest';
import { renderMarkdown } from '../../../../proxy/compare/output/markdown.ts';
import { compareMetrics } from '../../../../proxy/compare/speed/metrics.ts';
import { samplePage, sampleReport, sampleView } from '../output/sample.ts';

function reportWithLcp(values) {
  const metrics = compareMetrics({ a: values.map(() => ({ lcp: 1000 })), b: values.map((lcp) => ({ lcp })) });
  return sampleReport([samplePage({ speed: metrics[0].verdict, first: { ...sampleView(), metrics } })]);
}

test('an inconclusive result says how many runs would settle it', () => {
  // The mean equals the standard deviation, and t / √n is 1.05 for 6 pairs and 0.92 for 7.
  const report = reportWithLcp([800, 900, 1000]);
  expect(report.verdict.summary).toContain('about 7 runs (--runs) would settle it');
  expect(renderMarkdown(report)).toContain('| inconclusive (needs about 7 runs) |');
});

test('more runs are not advised for a tiny difference, or for a conclusive one', () => {
  expect(reportWithLcp([990, 995, 1000]).verdict.summary).toContain('too small for more runs to settle');
  expect(reportWithLcp([500, 501, 502]).verdict.summary).not.toContain('runs');
});
