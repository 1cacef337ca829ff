// The dashboard's entry point: the header, the tab bar and the selected tab.
import { render } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { ControlApiError } from '../../../../shared/api/client.ts';
import type { DashboardOverview } from '../../../../shared/api/dashboard.ts';
import { callApi, hasDashboardKey, saveKeyFromLink, usePolling } from './api.ts';
import { CacheTab } from './tabs/CacheTab.tsx';
import { OverviewTab } from './tabs/OverviewTab.tsx';
import { ReportsTab } from './tabs/ReportsTab.tsx';
import { RequestsTab } from './tabs/RequestsTab.tsx';
import { SettingsTab } from './tabs/SettingsTab.tsx';
import { TestsTab } from './tabs/TestsTab.tsx';
import { UnlockForm } from './UnlockForm.tsx';
import './dashboard.css';

const TABS = [
  { hash: '#overview', title: 'Overview', Tab: OverviewTab },
  { hash: '#requests', title: 'Requests', Tab: RequestsTab },
  { hash: '#tests', title: 'Split tests', Tab: TestsTab },
  { hash: '#reports', title: 'Reports', Tab: ReportsTab },
  { hash: '#cache', title: 'Cache', Tab: CacheTab },
  { hash: '#settings', title: 'Settings', Tab: SettingsTab },
] as const;

function useHash(): string {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => addEventListener('hashchange', () => setHash(location.hash)), []);
  return hash;
}

function SettingsNotices({ settings: { problem, needRestart } }: DashboardOverview) {
  return (
    <>
      {problem && (
        <div class="notice problem" role="alert">
          <strong>The settings file is broken. Wax keeps the last good settings.</strong>
          <pre>{problem}</pre>
        </div>
      )}
      {needRestart.length > 0 && <p class="notice">Restart Wax for these to take effect: {needRestart.join(', ')}.</p>}
    </>
  );
}

function Dashboard() {
  const hash = useHash();
  const { value: overview, error } = usePolling(() => callApi('GET overview'), 1000);
  if (error instanceof ControlApiError && error.status === 401) return <UnlockForm />;
  if (!overview) return null;

  const { version, level, stealthMode, origin, startedAt } = overview;
  const current = TABS.find((tab) => tab.hash === hash) ?? TABS[0];
  const since = new Date(startedAt).toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short' });
  const summary = [
    version,
    `level ${level}`,
    stealthMode && 'stealth',
    origin && `in front of ${origin}`,
    `since ${since}`,
  ];
  return (
    <main class="stack">
      <header class="row">
        <h1 class="row">
          <span class="logo" /> Wax
        </h1>
        <span class="quiet grow">{summary.filter(Boolean).join(' · ')}</span>
        <span class={error ? 'pill trouble' : 'pill on'} role="status">
          {error ? 'Wax is not responding' : 'Live'}
        </span>
      </header>
      <nav>
        {TABS.map((tab) => (
          <a key={tab.hash} href={tab.hash} aria-current={tab === current ? 'page' : undefined}>
            {tab.title}
          </a>
        ))}
      </nav>
      <SettingsNotices {...overview} />
      <current.Tab overview={overview} />
    </main>
  );
}

saveKeyFromLink(location.href);
// Pasting a link into a tab that already shows the dashboard only changes the hash, and does not reload the page.
addEventListener('hashchange', () => location.hash.startsWith('#key=') && location.reload());
render(hasDashboardKey() ? <Dashboard /> : <UnlockForm />, document.body);
