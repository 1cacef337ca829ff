// The dashboard's Settings tab: the CA certificate and the effective settings.
import { useState } from 'preact/hooks';
import type { DashboardOverview } from '../../../../../shared/api/dashboard.ts';
import { callApi, usePolling } from '../api.ts';
import { DashboardCard, DataTable, ErrorNotice } from '../components.tsx';

function formatValue(value: unknown): string {
  const short = JSON.stringify(value);
  return short.length > 100 ? JSON.stringify(value, null, 2) : short;
}

export function SettingsTab({ overview: { settings, ca, origin } }: { overview: DashboardOverview }) {
  const { value, error } = usePolling(() => callApi('GET settings'), 2000);
  const [search, setSearch] = useState('');
  const isChanged = (name: string) => value?.changed.includes(name) ?? false;
  const entries = Object.entries(value?.values ?? {})
    .filter(([name]) => name.toLowerCase().includes(search.toLowerCase()))
    .sort(([a], [b]) => Number(isChanged(b)) - Number(isChanged(a)) || a.localeCompare(b));
  const searchBox = (
    <input
      type="search"
      aria-label="Part of a name"
      placeholder="Part of a name"
      value={search}
      onInput={(event) => setSearch(event.currentTarget.value)}
    />
  );
  return (
    <>
      {!origin && (
        <DashboardCard title="Certificate authority" aside={<a href="/ca.pem">Download the certificate</a>}>
          <p>
            SHA-256 <code>{ca.fingerprint}</code>
          </p>
          <p class="quiet">For HTTPS a browser has to trust it. On the proxy’s machine:</p>
          <pre>{ca.trust.join('\n')}</pre>
        </DashboardCard>
      )}
      <DashboardCard title="Settings in force" aside={searchBox}>
        <p class="quiet">
          From {settings.file ? <code>{settings.file}</code> : 'the defaults'}. Secrets are not shown.
        </p>
        {settings.warnings.map((warning) => (
          <p key={warning} class="notice">
            {warning}
          </p>
        ))}
        <ErrorNotice error={error} />
        <DataTable columns={['Setting', 'Value']} empty={value ? 'No setting matches.' : ''}>
          {entries.map(([name, setting]) => (
            <tr key={name}>
              <td>
                {name} {isChanged(name) && <span class="pill caution">changed</span>}
              </td>
              <td class="wide wraps">
                <code>{formatValue(setting)}</code>
              </td>
            </tr>
          ))}
        </DataTable>
      </DashboardCard>
    </>
  );
}
