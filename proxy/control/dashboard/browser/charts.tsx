// The dashboard's charts: a timeline and a latency histogram, both drawn as stacked columns.
import {
  LATENCY_BUCKETS_MS,
  type LatencyHistogram,
  TIMELINE_STEP_MS,
  TIMELINE_STEPS,
  type TrafficCounts,
} from '../../../../shared/api/dashboard.ts';
import { formatTime, pluralize } from '../../../../shared/format.ts';
import { formatCount } from './components.tsx';

const TIMELINE_LABEL = `${(TIMELINE_STEPS * TIMELINE_STEP_MS) / 60_000} minutes`;
const LAST_LIMIT = LATENCY_BUCKETS_MS.at(-1) ?? 0;

interface Column {
  readonly primary: number;
  readonly secondary: number;
  readonly title: string;
}

function ColumnChart({ columns, label }: { columns: readonly Column[]; label: string }) {
  const highest = Math.max(1, ...columns.map(({ primary, secondary }) => primary + secondary));
  const height = (value: number) => ({ height: `${(100 * value) / highest}%`, minHeight: value > 0 ? '2px' : '0' });
  return (
    <div class="columns" role="img" aria-label={label}>
      {columns.map(({ primary, secondary, title }, index) => (
        <div key={index} title={title}>
          <span class="grey" style={height(secondary)} />
          <span class="honey" style={height(primary)} />
        </div>
      ))}
    </div>
  );
}

interface TimelineProps {
  readonly timeline: readonly TrafficCounts[];
  split(step: TrafficCounts): [primary: number, secondary: number];
  format(value: number): string;
}

export function TimelineChart({ timeline, split, format }: TimelineProps) {
  const columns = timeline.map(split).map(([primary, secondary]) => ({
    primary,
    secondary,
    title: `${format(primary)} of ${format(primary + secondary)}`,
  }));
  const peak = `at most ${format(Math.max(...columns.map(({ primary, secondary }) => primary + secondary)))} in ${TIMELINE_STEP_MS / 1000} s`;
  return (
    <figure>
      <ColumnChart columns={columns} label={`The last ${TIMELINE_LABEL}: ${peak}`} />
      <figcaption class="axis">
        <span>{TIMELINE_LABEL} ago</span>
        <span>{peak}</span>
        <span>now</span>
      </figcaption>
    </figure>
  );
}

function formatBucket(index: number): string {
  const limit = LATENCY_BUCKETS_MS[index];
  return limit ? `≤ ${formatTime(limit)}` : `> ${formatTime(LAST_LIMIT)}`;
}

function formatBucketAtRank(counts: readonly number[], rank: number): string {
  let seen = 0;
  return formatBucket(
    counts.findIndex((inBucket) => {
      seen += inBucket;
      return seen >= rank;
    }),
  );
}

export function LatencyChart({
  title,
  histogram,
  isPrimary,
}: {
  title: string;
  histogram: LatencyHistogram;
  isPrimary: boolean;
}) {
  const { counts } = histogram;
  const total = counts.reduce((sum, inBucket) => sum + inBucket, 0);
  const columns = counts.map((inBucket, index) => ({
    primary: isPrimary ? inBucket : 0,
    secondary: isPrimary ? 0 : inBucket,
    title: `${formatBucket(index)}: ${pluralize(inBucket, 'request')}`,
  }));
  const summary =
    total > 0
      ? `median ${formatBucketAtRank(counts, total / 2)} · 95% ${formatBucketAtRank(counts, total * 0.95)}`
      : 'no request yet';
  return (
    <figure class="latency">
      <figcaption>
        <h3>
          {title} <span class="quiet">{total > 0 && formatCount(total)}</span>
        </h3>
        <span class="quiet">{summary}</span>
      </figcaption>
      <ColumnChart columns={columns} label={`${title}: ${summary}`} />
      <div class="axis ticks" aria-hidden="true">
        {[...LATENCY_BUCKETS_MS, 0].map((limit, index) => (
          <span key={limit}>
            {index % 3 === 0 && limit > 0 && (limit < 1000 ? `${limit} ms` : `${limit / 1000} s`)}
          </span>
        ))}
      </div>
    </figure>
  );
}
