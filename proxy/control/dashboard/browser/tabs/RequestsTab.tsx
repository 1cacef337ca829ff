// The dashboard's Requests tab: a live list of recent requests, with search and HAR export.
import { useRef, useState } from 'preact/hooks';
import type { AccessLogEntry } from '../../../../../shared/api/dashboard.ts';
import { formatBytes, formatPercentChange, formatTime } from '../../../../../shared/format.ts';
import { callApi, usePolling } from '../api.ts';
import { DashboardCard, DataTable, ErrorNotice, formatClockTime } from '../components.tsx';
import { RecordCard } from './RecordCard.tsx';

const MAX_KEPT = 1000;
const MAX_SHOWN = 200;
const COLUMNS = ['Time', 'Status', 'Request', 'Served as', 'Cache', '>Sent', '>Change', '>Origin', '>Wax'];

/** Newest first. */
function useRecentRequests(): readonly AccessLogEntry[] {
  const entries = useRef<readonly AccessLogEntry[]>([]);
  async function fetchNewEntries() {
    const newEntries = await callApi('GET requests/:id', { id: entries.current[0]?.serial ?? 0 });
    if (newEntries.length > 0) entries.current = [...newEntries.reverse(), ...entries.current].slice(0, MAX_KEPT);
    return entries.current;
  }
  return usePolling(fetchNewEntries, 1000).value ?? [];
}

async function saveHar(): Promise<void> {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([JSON.stringify(await callApi('GET har'))], { type: 'application/json' }));
  link.download = 'wax.har';
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function RequestRow({ entry, onOpen }: { entry: AccessLogEntry; onOpen(view: string): void }) {
  const { time, status, method, url, arm, reason, cache, bytes, originalBytes, originMs, optimizerMs, view, error } =
    entry;
  const text = method === 'GET' ? url : `${method} ${url}`;
  return (
    <tr>
      <td class="quiet">{formatClockTime(time)}</td>
      <td class={error || status >= 400 ? 'bad' : undefined}>{status || 'aborted'}</td>
      <td class="wide" title={url}>
        {view ? (
          <button type="button" class="link" onClick={() => onOpen(view)}>
            {text}
          </button>
        ) : (
          text
        )}
      </td>
      <td>
        {arm && <span class={`pill ${arm}`}>{arm === 'on' ? 'Optimized' : 'Original'}</span>}{' '}
        <span class="quiet">{reason}</span>
      </td>
      <td class={cache === 'hit' ? 'good' : undefined}>{cache}</td>
      <td class="number">{formatBytes(bytes)}</td>
      <td class={originalBytes && bytes < originalBytes ? 'number good' : 'number'}>
        {formatPercentChange(originalBytes ?? 0, bytes)}
      </td>
      <td class="number">{originMs !== undefined && formatTime(originMs)}</td>
      <td class="number">{optimizerMs !== undefined && formatTime(optimizerMs)}</td>
    </tr>
  );
}

export function RequestsTab() {
  const live = useRecentRequests();
  const [paused, setPaused] = useState<readonly AccessLogEntry[]>();
  const [search, setSearch] = useState('');
  const [view, setView] = useState<string>();
  const [error, setError] = useState<Error>();
  const shown = (paused ?? live)
    .filter(({ url }) => url.toLowerCase().includes(search.toLowerCase()))
    .slice(0, MAX_SHOWN);

  if (view) return <RecordCard id={view} onClose={() => setView(undefined)} />;
  const toolbar = (
    <>
      <input
        type="search"
        aria-label="Part of a URL"
        placeholder="Part of a URL"
        value={search}
        onInput={(event) => setSearch(event.currentTarget.value)}
      />
      <button type="button" onClick={() => setPaused(paused ? undefined : live)}>
        {paused ? 'Resume' : 'Pause'}
      </button>
      <button type="button" onClick={() => saveHar().catch(setError)}>
        Save as HAR
      </button>
    </>
  );
  return (
    <DashboardCard title="Live requests" aside={toolbar}>
      <ErrorNotice error={error} />
      <DataTable
        columns={COLUMNS}
        empty={live.length > 0 ? 'No recent URL matches.' : 'Open a page through Wax, and its requests show here.'}
      >
        {shown.map((entry) => (
          <RequestRow key={entry.serial} entry={entry} onOpen={setView} />
        ))}
      </DataTable>
    </DashboardCard>
  );
}
