// The dashboard's Split tests tab: the Web Vitals of each group, compared with the baseline.

import type { MetricResult, TestResult } from '../../../../../shared/api/results.ts';
import { formatTime, pluralize } from '../../../../../shared/format.ts';
import { VITAL_NAMES, type VitalName } from '../../../../../shared/vitals.ts';
import { callApi, usePolling } from '../api.ts';
import { DashboardCard, DataTable, ErrorNotice, formatCount } from '../components.tsx';

const VERDICT_CLASSES: Partial<Record<MetricResult['verdict'], string>> = { better: 'pill on', worse: 'pill trouble' };

function MetricCell({ vital, result: { median, difference, verdict } }: { vital: VitalName; result: MetricResult }) {
  const format = (value: number) => (vital === 'cls' ? value.toFixed(3) : formatTime(value));
  const signed = (value: number) => `${value < 0 ? '−' : value > 0 ? '+' : ''}${format(Math.abs(value))}`;
  if (median === undefined) return <td class="quiet">–</td>;
  return (
    <td>
      <strong>{format(median)}</strong>
      {verdict !== 'baseline' && (
        <div>
          <span class={VERDICT_CLASSES[verdict] ?? 'pill'}>{verdict}</span>
        </div>
      )}
      {difference && (
        <div class="quiet">
          {signed(difference.low)} to {signed(difference.high)}
        </div>
      )}
    </td>
  );
}

function TestCard({ id, running, baseline, groups, pinnedViews, warnings }: TestResult) {
  return (
    <DashboardCard title={id || 'Outside any test'} aside={running && <span class="pill on">running</span>}>
      {warnings.map((warning) => (
        <p key={warning} class="notice">
          {warning}
        </p>
      ))}
      <DataTable
        columns={['Group', '>Visitors', '>Views', ...VITAL_NAMES.map((vital) => vital.toUpperCase())]}
        empty="No visitor has reported yet."
      >
        {groups.map(({ name, visitors, views, metrics }) => (
          <tr key={name}>
            <td>
              <strong>{name}</strong> <span class="quiet">{name === baseline && 'baseline'}</span>
            </td>
            <td class="number">{formatCount(visitors)}</td>
            <td class="number">{formatCount(views)}</td>
            {VITAL_NAMES.map((vital) => (
              <MetricCell key={vital} vital={vital} result={metrics[vital]} />
            ))}
          </tr>
        ))}
      </DataTable>
      <p class="quiet">
        Medians, with the 95% interval of the difference from the baseline. Excluded:{' '}
        {pluralize(pinnedViews, 'pinned view')}.
      </p>
    </DashboardCard>
  );
}

export function TestsTab() {
  const { value, error } = usePolling(() => callApi('GET results'), 10_000);
  return (
    <>
      <ErrorNotice error={error} />
      {value?.tests.map((test) => (
        <TestCard key={test.id} {...test} />
      ))}
      {value?.tests.length === 0 && (
        <p class="card empty">
          Nothing has been measured. Set <code>"rumTracking": true</code>, and <code>"split"</code> for a test.
        </p>
      )}
    </>
  );
}
