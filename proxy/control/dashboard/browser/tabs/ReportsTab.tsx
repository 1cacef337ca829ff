// The dashboard's Reports tab: the list of past comparisons.
import { formatReportTitle, type ReportSummary } from '../../../../../shared/api/reports.ts';
import { callApi, usePolling } from '../api.ts';
import { DashboardCard, DataTable } from '../components.tsx';

function ReportRow(report: ReportSummary) {
  const { link, startedAt, exitStatus, same, summary } = report;
  const outcome = ['the same page', same ? 'over budget' : 'differs'][exitStatus] ?? 'not compared';
  return (
    <tr>
      <td class="quiet">{new Date(startedAt).toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short' })}</td>
      <td>
        <span class={exitStatus === 0 ? 'pill on' : 'pill trouble'}>{outcome}</span>
      </td>
      <td class="wide wraps">
        <a href={link} target="_blank" rel="noreferrer">
          {formatReportTitle(report)}
        </a>
        <p>{summary}</p>
      </td>
    </tr>
  );
}

export function ReportsTab() {
  const { value, error } = usePolling(() => callApi('GET reports'), 5000);
  const emptyText = value ? 'There is none yet. Open a page, click the Wax button, then "Compare this page".' : '';
  return (
    <DashboardCard
      title="Reports"
      aside={
        value?.reports[0] && (
          <a href={value.link} target="_blank" rel="noreferrer">
            All formats
          </a>
        )
      }
    >
      <DataTable columns={['Started', 'Outcome', 'Page']} empty={error?.message ?? emptyText}>
        {(value?.reports ?? []).map((report) => (
          <ReportRow key={report.id} {...report} />
        ))}
      </DataTable>
    </DashboardCard>
  );
}
