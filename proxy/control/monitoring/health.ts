// The proxy's health for monitoring tools: Aptimize WAX's status in XML or JSON, and PageSpeed's statistics.
import type { LatencyHistogram, TrafficTotals } from '../../../shared/api/dashboard.ts';
import { VERSION } from '../../base/package.ts';
import type { SystemLoad } from './system-load.ts';

const FORMAT_VERSION = 1;

export interface HealthSnapshot {
  readonly totals: TrafficTotals;
  readonly load: SystemLoad;
  readonly uptimeSeconds: number;
  readonly activeRequests: number;
  readonly pendingWork: number;
  /** False while the settings file is invalid and the previous settings are still in use. */
  readonly areSettingsCurrent: boolean;
}

export function histogramCountOf({ counts }: LatencyHistogram): number {
  return counts.reduce((sum, count) => sum + count, 0);
}

function histogramMeanOf(histogram: LatencyHistogram): number {
  return Math.round((10 * histogram.sumMs) / (histogramCountOf(histogram) || 1)) / 10;
}

export function buildHealthStatus(
  { totals, load, areSettingsCurrent, ...gauges }: HealthSnapshot,
  probeDelayMs: number,
): object {
  return {
    version: FORMAT_VERSION,
    waxVersion: VERSION,
    state: areSettingsCurrent ? 'ok' : 'settings-broken',
    ...gauges,
    probeDelayMs,
    system: { ...load, processMemoryBytes: process.memoryUsage.rss() },
    traffic: totals.all,
    cache: totals.cache,
    meanMs: { origin: histogramMeanOf(totals.latency.origin), optimizer: histogramMeanOf(totals.latency.optimizer) },
  };
}

export async function formatHealthXml(health: object): Promise<string> {
  const { XMLBuilder } = await import('fast-xml-parser');
  return `<?xml version="1.0" encoding="utf-8"?>\n${new XMLBuilder({ format: true }).build({ status: health })}`;
}

/** One `name: value` per line. The first five keep PageSpeed's names, because existing scripts look for them. */
export function formatStatistics({ totals: { all, cache, filters, latency }, activeRequests }: HealthSnapshot): string {
  const counters: [string, number][] = [
    ['cache_hits', all.cacheHits],
    ['cache_misses', cache.miss],
    ['cache_expirations', cache.stale + cache.revalidated],
    ['total_rewrite_count', histogramCountOf(latency.optimizer)],
    ['total_fetch_count', histogramCountOf(latency.origin)],
    ['requests', all.requests],
    ['active_requests', activeRequests],
    ['page_views', all.pages],
    ['failed_requests', all.errors],
    ['total_original_bytes', all.originalBytes],
    ['total_bytes_saved', all.originalBytes - all.bytes],
    ['total_origin_ms', Math.round(latency.origin.sumMs)],
    ['total_optimizer_ms', Math.round(latency.optimizer.sumMs)],
    ...filters.flatMap(({ filter, done, left }): [string, number][] => [
      [`${filter}_rewrites`, done],
      [`${filter}_left_alone`, left],
    ]),
  ];
  const width = Math.max(...counters.map(([name]) => name.length)) + 1;
  return counters.map(([name, value]) => `${`${name}:`.padEnd(width)} ${value}\n`).join('');
}
