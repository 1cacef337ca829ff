// The popup's entry point.
import browser from 'webextension-polyfill';
import type { UiSnapshot } from '../model/messages.ts';
import { routedHosts } from '../model/settings.ts';
import { computeTabState } from '../model/tab-state.ts';
import { ArmPill } from '../ui/ArmPill.tsx';
import { Icon, Logo } from '../ui/Icon.tsx';
import { mountPage } from '../ui/mount.tsx';
import { ChromeNotices, ConnectionNotice, ErrorMessage } from '../ui/notices.tsx';
import { sendCommand, useAttempt } from '../ui/worker-client.ts';
import { ActionButtons } from './Actions.tsx';
import { AdjustmentSections } from './Adjustments.tsx';
import { describeArmReason } from './arm-reason.ts';
import { CompareControls, ComparisonStatus } from './Compare.tsx';
import { PageNotices } from './PageNotices.tsx';
import { SiteModeToggle, Switches } from './Switches.tsx';
import type { PopupState } from './state.ts';
import './popup.css';

function openOptions() {
  return browser.runtime.openOptionsPage();
}

function Header({ state }: { state: PopupState | undefined }) {
  return (
    <header class="row">
      <Logo size={30} />
      <div class="grow">
        <h1 class="clipped" title={state?.tab.url}>
          {state?.tab.host ?? 'Wax'}
        </h1>
        {state && <p class="quiet">{describeArmReason(state)}</p>}
      </div>
      <div role="status" aria-label="This page">
        {state && <ArmPill tabState={state.tabState} visit={state.visit} />}
      </div>
      <button type="button" class="plain" aria-label="Options" title="Options" onClick={openOptions}>
        <Icon name="settings" />
      </button>
    </header>
  );
}

function Popup({ snapshot }: { snapshot: UiSnapshot }) {
  const [failure, attempt] = useAttempt();
  const { settings, health, tab, visit } = snapshot;
  const proxy = health.connection.state === 'connected' ? health.connection : undefined;
  const tabState = tab && computeTabState(settings, health, tab, visit);
  const state = tab && tabState && { ...snapshot, tab, tabState, proxy, attempt };
  const isCookieSite = tabState?.site.via === 'cookie';

  return (
    <main class="stack">
      <Header state={state} />
      {!isCookieSite && (
        <>
          <ConnectionNotice snapshot={snapshot}>
            <div class="row">
              <button type="button" onClick={openOptions}>
                Open options
              </button>
              {routedHosts(settings).length > 0 && (
                <button type="button" onClick={() => attempt(sendCommand('switchAllOff', { tabId: tab?.id }))}>
                  Switch Wax off everywhere
                </button>
              )}
            </div>
          </ConnectionNotice>
          <ChromeNotices snapshot={snapshot} />
        </>
      )}
      <ErrorMessage message={failure} />
      <ComparisonStatus comparison={snapshot.comparison} attempt={attempt} />
      {state ? (
        <>
          <PageNotices {...state} />
          <Switches {...state} />
          <ActionButtons {...state} />
          {!isCookieSite && <CompareControls {...state} />}
          {proxy && !isCookieSite && <AdjustmentSections {...state} proxy={proxy} />}
          <SiteModeToggle {...state} />
        </>
      ) : (
        <div class="card empty">
          <h2>No website in this tab</h2>
          <p>Open any http or https page, then come back to see how much faster it could be.</p>
        </div>
      )}
    </main>
  );
}

mountPage(Popup);
