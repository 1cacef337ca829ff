// Finds, reloads and waits for Chrome's tabs.
import browser, { type Tabs } from 'webextension-polyfill';
import { parseWebUrl } from '../model/hosts.ts';
import type { WorkerToContentMessage } from '../model/messages.ts';
import type { WebTab } from '../model/settings-updates.ts';

const POLL_INTERVAL_MS = 50;
const BLANK_TIMEOUT_MS = 10_000;
const LOAD_TIMEOUT_MS = 120_000;
/** The error of a navigation that became a download or was superseded by another. The old page stays in the tab. */
export const ERR_ABORTED = 'net::ERR_ABORTED';

/** A `catch` handler for calls on a tab that the user may have closed meanwhile. */
export function ignoreClosedTab(): undefined {
  return undefined;
}

export function toWebTab({ id, url, pendingUrl, index }: Tabs.Tab): WebTab | undefined {
  const parsed = parseWebUrl(url || pendingUrl);
  return id !== undefined && parsed ? { id, index, url: parsed.href, host: parsed.hostname } : undefined;
}

export async function findWebTab(tabId: number | undefined): Promise<WebTab | undefined> {
  const tab = tabId === undefined ? undefined : await browser.tabs.get(tabId).catch(ignoreClosedTab);
  return tab && toWebTab(tab);
}

export async function getWebTab(tabId: number): Promise<WebTab> {
  const tab = await findWebTab(tabId);
  if (!tab) throw new Error('Wax works on http and https pages, and this tab shows neither.');
  return tab;
}

async function waitFor<Value>(probe: () => Promise<Value>, timeoutMs: number): Promise<Value | undefined> {
  for (let waited = 0; waited < timeoutMs; waited += POLL_INTERVAL_MS) {
    const found = await probe();
    if (found) return found;
    await new Promise((resolve) => setTimeout(resolve, POLL_INTERVAL_MS));
  }
  return undefined;
}

/**
 * Waits for a new tab to finish loading its blank page. A navigation started before that can be lost, which leaves the
 * tab empty.
 */
export function findBlankTab(filter: (tab: Tabs.Tab) => boolean): Promise<Tabs.Tab | undefined> {
  const probe = async () => (await browser.tabs.query({ status: 'complete' })).find((tab) => filter(tab) && !tab.url);
  return waitFor(probe, BLANK_TIMEOUT_MS);
}

/** Resolves when none of these tabs is loading, or on timeout. */
export async function waitUntilLoaded(tabIds: readonly number[]): Promise<void> {
  const areDone = async () =>
    (await browser.tabs.query({ status: 'loading' })).every(({ id }) => !tabIds.includes(id ?? -1));
  await waitFor(areDone, LOAD_TIMEOUT_MS);
}

/**
 * Reloads without the cache. Resources cached without Wax, or in stealth mode, lack `Vary: X-Wax` and would be reused
 * in either arm.
 */
export async function hardReload(tabId: number): Promise<void> {
  await browser.tabs.reload(tabId, { bypassCache: true }).catch(ignoreClosedTab);
}

/** Resolves when the tab's next web page has committed (`arrived`) or loaded, when it fails, or on timeout. */
export function waitForNextPage(tabId: number, stage: 'arrived' | 'loaded'): Promise<void> {
  const { onCommitted, onCompleted, onErrorOccurred } = chrome.webNavigation;
  type Details = { tabId: number; frameId: number; url: string; error?: string };
  const isTabsPage = (details: Details) => details.tabId === tabId && details.frameId === 0 && parseWebUrl(details.url);

  return new Promise((resolve) => {
    const timer = setTimeout(finish, LOAD_TIMEOUT_MS);
    // The current page may still be loading, so a load event counts only after the next commit.
    let isCommitted = false;
    function handleCommit(details: Details) {
      isCommitted ||= Boolean(isTabsPage(details));
      if (isCommitted && stage === 'arrived') finish();
    }
    function handleEnd(details: Details) {
      if (isTabsPage(details) && (details.error ? details.error !== ERR_ABORTED : isCommitted)) finish();
    }
    function handleClose(closedId: number) {
      if (closedId === tabId) finish();
    }
    function finish() {
      clearTimeout(timer);
      onCommitted.removeListener(handleCommit);
      for (const event of [onCompleted, onErrorOccurred]) event.removeListener(handleEnd);
      browser.tabs.onRemoved.removeListener(handleClose);
      resolve();
    }
    onCommitted.addListener(handleCommit);
    for (const event of [onCompleted, onErrorOccurred]) event.addListener(handleEnd);
    browser.tabs.onRemoved.addListener(handleClose);
  });
}

/** Errors are ignored: some pages, such as error pages, have no content script. */
export async function sendToContentScript(tabId: number, message: WorkerToContentMessage): Promise<void> {
  await browser.tabs.sendMessage(tabId, message).catch(() => undefined);
}
