// The dashboard's Overview tab: totals, timelines, latencies, breakdowns by site and by filter, and recent warnings.
import type { DashboardOverview, RecentWarning, TrafficTotals } from '../../../../../shared/api/dashboard.ts';
import { formatBytes, formatPercentChange, pluralize } from '../../../../../shared/format.ts';
import { LatencyChart, TimelineChart } from '../charts.tsx';
import {
  ChartLegend,
  DashboardCard,
  DataTable,
  formatClockTime,
  formatCount,
  formatShare,
  StackedBar,
  StatTile,
} from '../components.tsx';

function SummaryTiles({ all, cache }: TrafficTotals) {
  const saved = all.originalBytes - all.bytes;
  const lookups = all.cacheHits + cache.miss + cache.revalidated;
  return (
    <div class="four">
      <StatTile
        label="Requests"
        value={formatCount(all.requests)}
        hint={`${pluralize(all.pages, 'page')}, ${formatShare(all.optimized, all.requests)} optimized`}
      />
      <StatTile
        label={saved < 0 ? 'Added' : 'Saved'}
        value={formatShare(Math.abs(saved), all.originalBytes)}
        valueClass={saved > 0 ? 'good' : undefined}
        hint={`${formatBytes(all.bytes)} sent for ${formatBytes(all.originalBytes)}`}
      />
      <StatTile
        label="Cache hits"
        value={formatShare(all.cacheHits, lookups)}
        hint={`${formatCount(all.cacheHits)} of ${pluralize(lookups, 'lookup')}`}
      />
      <StatTile
        label="Failed"
        value={formatCount(all.errors)}
        valueClass={all.errors > 0 ? 'bad' : undefined}
        hint="error pages and truncated responses"
      />
    </div>
  );
}

function SitesTable({ sites }: TrafficTotals) {
  const largest = Math.max(...sites.map(({ originalBytes, bytes }) => Math.max(originalBytes, bytes)));
  return (
    <DashboardCard title="By site" aside={<ChartLegend primary="Sent" secondary="Saved" />}>
      <DataTable columns={['Site', '>Requests', 'Bytes', '>Sent', '>Change']} empty="No site has been requested yet.">
        {sites.map(({ site, requests, bytes, originalBytes }) => (
          <tr key={site}>
            <td class="wide" title={site}>
              {site}
            </td>
            <td class="number">{formatCount(requests)}</td>
            <td>
              <StackedBar first={bytes} second={originalBytes - bytes} total={largest} />
            </td>
            <td class="number">{formatBytes(bytes)}</td>
            <td class="number">{formatPercentChange(originalBytes, bytes)}</td>
          </tr>
        ))}
      </DataTable>
    </DashboardCard>
  );
}

function FiltersTable({ filters }: TrafficTotals) {
  const largest = Math.max(...filters.map(({ done, left }) => done + left));
  return (
    <DashboardCard title="By filter" aside={<ChartLegend primary="Changed" secondary="Left alone" />}>
      <DataTable columns={['Filter', 'Resources', '>Changed', '>Left alone']} empty="No filter has run yet.">
        {filters.map(({ filter, done, left }) => (
          <tr key={filter}>
            <td class="wide">
              <code>{filter}</code>
            </td>
            <td>
              <StackedBar first={done} second={left} total={largest} />
            </td>
            <td class="number">{formatCount(done)}</td>
            <td class="number">{formatCount(left)}</td>
          </tr>
        ))}
      </DataTable>
    </DashboardCard>
  );
}

function WarningsTable({ warnings }: { warnings: readonly RecentWarning[] }) {
  return (
    <DashboardCard title="Recent warnings">
      <DataTable columns={['Time', 'Code', 'What happened', '>Times']} empty="Nothing has gone wrong.">
        {warnings.map(({ time, level, code, message, url, count: times }) => (
          <tr key={`${code} ${message}`}>
            <td class="quiet">{formatClockTime(time)}</td>
            <td>
              <span class={level === 'Error' ? 'pill trouble' : 'pill caution'}>
                {level} {code}
              </span>
            </td>
            <td class="wide wraps">
              {message} <span class="quiet clipped">{url}</span>
            </td>
            <td class="number">{formatCount(times)}</td>
          </tr>
        ))}
      </DataTable>
    </DashboardCard>
  );
}

export function OverviewTab({ overview: { totals, warnings } }: { overview: DashboardOverview }) {
  const { timeline, latency } = totals;
  return (
    <>
      <SummaryTiles {...totals} />
      <div class="two">
        <DashboardCard title="Requests over time" aside={<ChartLegend primary="Optimized" secondary="Original" />}>
          <TimelineChart
            timeline={timeline}
            split={({ requests, optimized }) => [optimized, requests - optimized]}
            format={formatCount}
          />
        </DashboardCard>
        <DashboardCard title="Bytes over time" aside={<ChartLegend primary="Sent" secondary="Saved" />}>
          <TimelineChart
            timeline={timeline}
            split={({ bytes, originalBytes }) => [bytes, Math.max(0, originalBytes - bytes)]}
            format={formatBytes}
          />
        </DashboardCard>
      </div>
      <DashboardCard title="Time to first byte">
        <div class="four">
          <LatencyChart title="Optimized" histogram={latency.on} isPrimary />
          <LatencyChart title="Original" histogram={latency.off} isPrimary={false} />
          <LatencyChart title="Spent in the optimizer" histogram={latency.optimizer} isPrimary />
          <LatencyChart title="Spent at the origin" histogram={latency.origin} isPrimary={false} />
        </div>
      </DashboardCard>
      <div class="two">
        <SitesTable {...totals} />
        <FiltersTable {...totals} />
      </div>
      <WarningsTable warnings={warnings} />
    </>
  );
}
