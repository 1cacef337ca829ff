// The popup's buttons: side by side, page details, copy link and purge.
import { useState } from 'preact/hooks';
import browser from 'webextension-polyfill';
import { findPartnerTab } from '../model/settings.ts';
import { buildShareLink, type ShareLinkTarget } from '../model/share-link.ts';
import { Icon } from '../ui/Icon.tsx';
import { sendCommand } from '../ui/worker-client.ts';
import type { PopupState } from './state.ts';

const CONFIRMATION_MS = 2000;

/**
 * When the proxy picks the arm, the link names this page's group or arm. Otherwise another browser would get its own
 * random assignment.
 */
function shareLinkTarget({ tabState: { choices, isOn }, visit, proxy }: PopupState): ShareLinkTarget {
  const group = choices.group ?? visit?.exchange?.enrolment?.group;
  const isInExperiment = choices.arm === 'auto' && proxy?.status.test?.kind === 'experiment';
  return isInExperiment && group !== undefined ? { group } : { arm: isOn ? 'on' : 'off' };
}

/** Closes the popup so that it does not cover what has just opened. A popup that was opened in a tab stays open. */
function closePopup(): void {
  if (!location.search) window.close();
}

async function openPanel(): Promise<void> {
  const { id = browser.windows.WINDOW_ID_CURRENT } = await browser.windows.getCurrent();
  await chrome.sidePanel.open({ windowId: id });
  closePopup();
}

export function ActionButtons(state: PopupState) {
  const { tab, settings, health, tabState, proxy, attempt } = state;
  const [copied, setCopied] = useState(false);
  const [purged, setPurged] = useState(false);
  const isCookieSite = tabState.site.via === 'cookie';
  const isPaired = findPartnerTab(settings, tab.id) !== undefined;

  async function copyLink() {
    const link = buildShareLink(
      tab.url,
      shareLinkTarget(state),
      tabState.choices.tuning,
      isCookieSite ? undefined : proxy,
    );
    setCopied(await attempt(navigator.clipboard.writeText(link)));
    setTimeout(() => setCopied(false), CONFIRMATION_MS);
  }

  async function purge() {
    setPurged(await attempt(sendCommand('purgeSite', { tabId: tab.id })));
    setTimeout(() => setPurged(false), CONFIRMATION_MS);
  }

  return (
    <div class="actions">
      {!isCookieSite && (
        <button
          type="button"
          class={isPaired ? 'wide' : 'wide primary'}
          disabled={!isPaired && (!proxy || health.blockedBy !== undefined)}
          onClick={() =>
            attempt(sendCommand(isPaired ? 'closeSideBySide' : 'openSideBySide', { tabId: tab.id }).then(closePopup))
          }
        >
          <Icon name="split" />
          {isPaired ? 'Close side by side' : 'Open side by side'}
        </button>
      )}
      <button type="button" onClick={() => attempt(openPanel())}>
        <Icon name="list" />
        Page details
      </button>
      <button type="button" disabled={!isCookieSite && !(proxy && tabState.routed)} onClick={copyLink}>
        <Icon name={copied ? 'check' : 'link'} />
        <span aria-live="polite">{copied ? 'Copied' : 'Copy link'}</span>
      </button>
      {!isCookieSite && (
        <button type="button" title="Empty Wax’s cache for this site, and reload" disabled={!proxy} onClick={purge}>
          <Icon name={purged ? 'check' : 'bin'} />
          <span aria-live="polite">{purged ? 'Purged' : 'Purge'}</span>
        </button>
      )}
    </div>
  );
}
