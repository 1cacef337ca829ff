// The side panel's entry point. The panel shows what Wax did to the page in the active tab.

import type { UiSnapshot } from '../model/messages.ts';
import type { WebTab } from '../model/settings-updates.ts';
import { computeTabState } from '../model/tab-state.ts';
import { ArmPill } from '../ui/ArmPill.tsx';
import { Logo } from '../ui/Icon.tsx';
import { mountPage } from '../ui/mount.tsx';
import { ChromeNotices, ConnectionNotice, ErrorMessage, Notice } from '../ui/notices.tsx';
import { sendCommand, useAttempt } from '../ui/worker-client.ts';
import { ConsoleErrorsTable } from './ConsoleErrorsTable.tsx';
import { ExclusionsCard } from './ExclusionsCard.tsx';
import { useExclusions, useViewRecord } from './proxy-hooks.ts';
import { ResourceList, TotalSavings } from './ResourceList.tsx';
import { VitalsTable } from './VitalsTable.tsx';
import './panel.css';

function PageDetails({ snapshot, tab }: { snapshot: UiSnapshot; tab: WebTab }) {
  const { settings, health, visit, arms } = snapshot;
  const tabState = computeTabState(settings, health, tab, visit);
  const isCookieSite = tabState.site.via === 'cookie';
  const canUseProxy = health.connection.state === 'connected' && !health.blockedBy && !isCookieSite;
  const [failure, attempt] = useAttempt();
  const record = useViewRecord(snapshot, canUseProxy ? visit?.exchange?.viewId : undefined);
  const exclusions = useExclusions(snapshot, tab.id);
  const view = typeof record === 'object' ? record : undefined;
  const { origin, host, pathname, search } = new URL(tab.url);

  return (
    <>
      <header class="row">
        <Logo size={30} />
        <div class="grow" title={tab.url}>
          <h1 class="clipped">{host}</h1>
          <p class="clipped quiet">{pathname + search}</p>
        </div>
        <ArmPill tabState={tabState} visit={visit} />
      </header>
      {!isCookieSite && <ConnectionNotice snapshot={snapshot} />}
      {!isCookieSite && <ChromeNotices snapshot={snapshot} />}
      <ErrorMessage message={failure} />

      {!visit?.exchange?.got && (
        <div class="card empty">
          <h2>{tabState.stealthActive ? 'Stealth mode is on' : 'This page did not come through Wax'}</h2>
          <p>With Wax on, this panel shows each resource’s size before and after, and what was done to it.</p>
          {(canUseProxy || isCookieSite) && (
            <button
              type="button"
              class="primary"
              onClick={() => attempt(sendCommand('switchTab', { tabId: tab.id, on: true }))}
            >
              Optimize this page
            </button>
          )}
        </div>
      )}
      {record === 'forgotten' && (
        <Notice title="The proxy has no record of this page">
          <p>The proxy has restarted since the page loaded, or has dropped the record for newer ones.</p>
          <button type="button" onClick={() => attempt(sendCommand('reload', { tabId: tab.id }))}>
            Reload the page
          </button>
        </Notice>
      )}
      {view && <TotalSavings view={view} />}
      {(arms.on || arms.off) && (
        <>
          <VitalsTable
            arms={arms}
            measure={canUseProxy ? () => attempt(sendCommand('measure', { tabId: tab.id })) : undefined}
          />
          <ConsoleErrorsTable arms={arms} origin={origin} />
        </>
      )}
      {canUseProxy && <ExclusionsCard exclusions={exclusions} />}
      {view && <ResourceList view={view} exclusions={exclusions} />}
      {isCookieSite && (
        <p class="quiet">This site runs its own Wax, whose resource records the extension cannot read.</p>
      )}
    </>
  );
}

function Panel({ snapshot }: { snapshot: UiSnapshot }) {
  return (
    <main class="stack">
      {snapshot.tab ? (
        <PageDetails key={snapshot.tab.id} snapshot={snapshot} tab={snapshot.tab} />
      ) : (
        <div class="empty">
          <Logo size={44} />
          <h2>No website in this tab</h2>
          <p>Open a page with Wax switched on to see what was done to it.</p>
        </div>
      )}
    </main>
  );
}

mountPage(Panel);
