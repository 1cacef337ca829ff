// The dashboard's Cache tab: hit counts, store usage and purging.
import { useState } from 'preact/hooks';
import type { PurgeRequest, StoreUsage } from '../../../../../shared/api/cache.ts';
import { formatBytes } from '../../../../../shared/format.ts';
import { callApi, usePolling } from '../api.ts';
import { DashboardCard, DataTable, ErrorNotice, formatCount, StackedBar, StatTile } from '../components.tsx';

function StoreRow({ name, usage }: { name: string; usage: StoreUsage }) {
  return (
    <tr>
      <td class="wide">{name}</td>
      <td>
        <StackedBar first={usage.bytes} total={usage.maxBytes} />
      </td>
      <td class="number">
        {formatBytes(usage.bytes)} of {formatBytes(usage.maxBytes)}
      </td>
      <td class="number">{formatCount(usage.entries)}</td>
      <td class="number">{formatCount(usage.evictions)}</td>
    </tr>
  );
}

function PurgeCard({ onDone }: { onDone(): void }) {
  const [input, setInput] = useState('');
  const [outcome, setOutcome] = useState<{ done?: string; error?: Error }>({});
  const target = input.trim();

  async function purge(body: PurgeRequest, done: string) {
    try {
      await callApi('POST cache/purge', { body });
      setOutcome({ done });
      onDone();
    } catch (error) {
      setOutcome({ error: error as Error });
    }
  }

  return (
    <DashboardCard title="Purge">
      <div class="row">
        <input
          class="grow"
          aria-label="URL or host"
          placeholder="https://shop.example/app.css"
          value={input}
          onInput={(event) => setInput(event.currentTarget.value)}
        />
        <button
          type="button"
          disabled={!target}
          onClick={() => purge({ scope: 'url', url: target }, `Purged ${target}.`)}
        >
          Purge this URL
        </button>
        <button
          type="button"
          disabled={!target}
          onClick={() => purge({ scope: 'site', site: target }, `Purged the site of ${target}.`)}
        >
          Purge its site
        </button>
        <button type="button" class="primary" onClick={() => purge({ scope: 'all' }, 'Purged everything.')}>
          Purge everything
        </button>
      </div>
      <ErrorNotice error={outcome.error} />
      {outcome.done && (
        <p class="good" role="status">
          {outcome.done}
        </p>
      )}
    </DashboardCard>
  );
}

export function CacheTab() {
  const [purgeCount, setPurgeCount] = useState(0);
  const { value, error } = usePolling(() => callApi('GET cache'), 2000, purgeCount);
  if (!value) return <ErrorNotice error={error} />;
  return (
    <>
      <div class="four">
        <StatTile label="Hits" value={formatCount(value.hits)} hint="served without contacting the origin" />
        <StatTile label="Misses" value={formatCount(value.misses)} hint={`${formatCount(value.inserts)} stored`} />
        <StatTile label="Revalidated" value={formatCount(value.revalidations)} hint="confirmed by the origin" />
        <StatTile label="Served stale" value={formatCount(value.fallbacks)} hint="during a refresh or a failure" />
      </div>
      <DashboardCard
        title="Stores"
        aside={<span class="quiet">Includes Wax’s own fetches. Changing the settings resets the counts.</span>}
      >
        <DataTable columns={['Store', 'Use', '>Size', '>Entries', '>Evicted']} empty="">
          <StoreRow name="Memory" usage={value.memory} />
          <StoreRow name="Disk" usage={value.disk} />
        </DataTable>
      </DashboardCard>
      <PurgeCard onDone={() => setPurgeCount(purgeCount + 1)} />
    </>
  );
}
