// Shows the record of one page view: what Wax did to the page and to each of its resources.
import type { ResourceRecord } from '../../../../../shared/api/control.ts';
import { formatBytes, formatPercentChange, formatSentSize } from '../../../../../shared/format.ts';
import { callApi, usePolling } from '../api.ts';
import { DashboardCard, DataTable, ErrorNotice } from '../components.tsx';

function ResourceRow({ resource }: { resource: ResourceRecord }) {
  const { url, notes, bytesBefore, bytesAfter } = resource;
  return (
    <tr>
      <td class="wide wraps">
        <strong>{url}</strong>
        <ul class="quiet">
          {notes.map(({ filter, outcome, detail }) => (
            <li key={filter + detail}>
              <code class={outcome === 'done' ? 'good' : undefined}>{filter}</code>{' '}
              {outcome === 'left' && 'left alone: '}
              {detail}
            </li>
          ))}
        </ul>
      </td>
      <td class="number">{bytesBefore !== undefined && formatBytes(bytesBefore)}</td>
      <td class="number">{formatSentSize(resource)}</td>
      <td class="number">{bytesBefore && bytesAfter ? formatPercentChange(bytesBefore, bytesAfter) : ''}</td>
    </tr>
  );
}

export function RecordCard({ id, onClose }: { id: string; onClose(): void }) {
  const { value: record, error } = usePolling(() => callApi('GET views/:id', { id }), 1000, id);
  return (
    <DashboardCard
      title="What Wax did to this page"
      aside={
        <button type="button" onClick={onClose}>
          Back to the requests
        </button>
      }
    >
      <ErrorNotice error={record ? undefined : error} />
      {record && (
        <>
          <p>
            <span class={`pill ${record.arm}`}>{record.arm === 'on' ? 'Optimized' : 'Original'}</span> because{' '}
            {record.explanation}. {record.notices.join(' ')}
          </p>
          <DataTable columns={['Resource', '>Original', '>Sent', '>Change']} empty="">
            {record.resources.map((resource) => (
              <ResourceRow key={resource.url} resource={resource} />
            ))}
          </DataTable>
        </>
      )}
    </DashboardCard>
  );
}
