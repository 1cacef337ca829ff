// Formats the proxy's metrics in the Prometheus text format, version 0.0.4.
import { LATENCY_BUCKETS_MS, type LatencyHistogram, type TrafficCounts } from '../../../shared/api/dashboard.ts';
import { VERSION } from '../../base/package.ts';
import { type HealthSnapshot, histogramCountOf } from './health.ts';

type Labels = Readonly<Record<string, string>>;
type MetricSample = readonly [value: number, labels?: Labels, suffix?: string];

const PER_SITE_COUNTERS: readonly (readonly [keyof TrafficCounts, name: string, help: string])[] = [
  ['requests', 'requests', 'Requests for sites that are intercepted.'],
  ['optimized', 'on_arm_requests', 'Requests in the on arm.'],
  ['pages', 'page_views', 'Pages served, in either arm.'],
  ['errors', 'failed_requests', 'Requests that got an error page from Wax, or a truncated body.'],
  ['bytes', 'sent_bytes', 'Body bytes sent to clients.'],
  ['originalBytes', 'original_bytes', 'Body bytes of the same responses as the origins sent them.'],
];

function formatFamily(type: string, name: string, help: string, samples: readonly MetricSample[]): string {
  const lines = samples.map(([value, labels = {}, suffix = '']) => {
    const pairs = Object.entries(labels).map(([label, text]) => `${label}=${JSON.stringify(text)}`);
    return `wax_${name}${suffix}${pairs.length > 0 ? `{${pairs.join(',')}}` : ''} ${value}\n`;
  });
  return `# HELP wax_${name} ${help}\n# TYPE wax_${name} ${type}\n${lines.join('')}`;
}

function histogramSamples(histogram: LatencyHistogram, labels: Labels = {}): MetricSample[] {
  let cumulative = 0;
  const buckets = histogram.counts.map((count, index): MetricSample => {
    const limit = LATENCY_BUCKETS_MS[index];
    cumulative += count;
    return [cumulative, { ...labels, le: limit ? String(limit / 1000) : '+Inf' }, '_bucket'];
  });
  return [...buckets, [histogram.sumMs / 1000, labels, '_sum'], [histogramCountOf(histogram), labels, '_count']];
}

export function formatMetrics(snapshot: HealthSnapshot): string {
  const { sites, filters, cache, errors, latency } = snapshot.totals;
  const counter = (name: string, help: string, samples: MetricSample[]): string =>
    formatFamily('counter', `${name}_total`, help, samples);
  const gauge = (name: string, help: string, ...sample: MetricSample): string =>
    formatFamily('gauge', name, help, [sample]);
  const labelled = (label: string, counts: Readonly<Record<string, number>>): MetricSample[] =>
    Object.entries(counts).map(([key, count]) => [count, { [label]: key }]);
  const outcomes = filters.flatMap(({ filter, done, left }): MetricSample[] => [
    [done, { filter, outcome: 'done' }],
    [left, { filter, outcome: 'left' }],
  ]);
  const byArm = [...histogramSamples(latency.on, { arm: 'on' }), ...histogramSamples(latency.off, { arm: 'off' })];
  return [
    gauge('info', 'The version of Wax.', 1, { version: VERSION }),
    gauge('uptime_seconds', 'The time since Wax started.', snapshot.uptimeSeconds),
    gauge('active_requests', 'Requests that are being served.', snapshot.activeRequests),
    gauge('pending_work', 'Fetches and rewrites under way.', snapshot.pendingWork),
    gauge('settings_current', '0 while the settings file is broken.', Number(snapshot.areSettingsCurrent)),
    gauge('resident_memory_bytes', "The main process's memory.", process.memoryUsage.rss()),
    ...PER_SITE_COUNTERS.map(([key, name, help]) =>
      counter(
        name,
        help,
        sites.map((tally) => [tally[key], { site: tally.site }]),
      ),
    ),
    counter('cache_requests', 'Requests by cache status.', labelled('state', cache)),
    counter('filter_outcomes', 'What each filter changed or left alone.', outcomes),
    counter('log_entries', 'Entries of the error log.', labelled('code', errors)),
    formatFamily('histogram', 'first_byte_seconds', 'Time to first byte.', byArm),
    formatFamily(
      'histogram',
      'origin_seconds',
      'Time spent waiting for the origin before the first byte.',
      histogramSamples(latency.origin),
    ),
    formatFamily(
      'histogram',
      'optimizer_seconds',
      "Time spent in Wax's filters before the first byte.",
      histogramSamples(latency.optimizer),
    ),
  ].join('');
}
