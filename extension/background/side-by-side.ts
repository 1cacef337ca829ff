import browser, { type Tabs } from 'webextension-polyfill';
import { withoutFragment } from '../model/hosts.ts';
import type { ScrollPosition } from '../model/messages.ts';
import { findPartnerTab, routedHosts } from '../model/settings.ts';
import { pairTabs, resetChoices, type WebTab } from '../model/settings-updates.ts';
import type { SettingsController } from './settings-controller.ts';
import {
  findBlankTab,
  findWebTab,
  hardReload,
  ignoreClosedTab,
  sendToContentScript,
  waitForNextPage,
  waitUntilLoaded,
} from './tabs.ts';

const BLANK = 'about:blank';

async function createInSplitView({ id, index, windowId }: Tabs.Tab): Promise<Pick<Tabs.Tab, 'id' | 'index'>> {
  return chrome.tabs.create({ url: BLANK, index, windowId, splitWithTabId: id, active: false });
}

/** Puts the new window in the left half of the current window's bounds, and the current window in the right half. */
async function createInSecondWindow({ windowId = browser.windows.WINDOW_ID_CURRENT }: Tabs.Tab) {
  const { left = 0, top = 0, width = 1280, height = 800 } = await browser.windows.get(windowId);
  const half = Math.floor(width / 2);
  const created = await browser.windows.create({ url: BLANK, focused: false });
  // Chrome rejects bounds that reach far off the screen. The windows are still usable where they are.
  await Promise.allSettled([
    browser.windows.update(created.id ?? windowId, { state: 'normal', left, top, width: half, height }),
    browser.windows.update(windowId, { state: 'normal', left: left + half, top, width: half, height }),
  ]);
  return created.tabs?.[0];
}

/**
 * Two tabs with the same page, the original on the left and the optimized on the right, with synchronized scrolling and
 * navigation.
 */
export class SideBySideView {
  readonly #controller: SettingsController;
  /**
   * Tabs that were navigated to mirror their partner. Their navigations are not mirrored back until the user interacts
   * with them.
   */
  readonly #followers = new Set<number>();

  constructor(controller: SettingsController) {
    this.#controller = controller;
  }

  async open(tab: WebTab): Promise<void> {
    if (findPartnerTab(this.#controller.settings, tab.id)) return;
    const otherId = await this.#createPartnerTab(tab);
    await this.#navigate(otherId, tab.url);
    // Only a reload can bypass the cache. Otherwise the original would start with cached resources, and the optimized
    // page without.
    await Promise.all([hardReload(otherId), hardReload(tab.id)]);
  }

  /** Closes the partner tab, and resets this tab to its site's choices. */
  async close(tab: WebTab): Promise<void> {
    const partner = findPartnerTab(this.#controller.settings, tab.id);
    if (!partner) return;
    await this.#controller.update((settings) => resetChoices(settings, tab, 'tab'));
    await hardReload(tab.id);
    await browser.tabs.remove(partner.id).catch(ignoreClosedTab);
  }

  /** Loads the two arms one after the other, bypassing the browser's cache, so that their timings are comparable. */
  async measure(tab: WebTab): Promise<void> {
    let otherId = findPartnerTab(this.#controller.settings, tab.id)?.id;
    otherId ??= await this.#createPartnerTab(tab);
    const otherUrl = (await findWebTab(otherId))?.url ?? '';
    if (withoutFragment(otherUrl) !== withoutFragment(tab.url)) await this.#navigate(otherId, tab.url);
    // Traffic left from an earlier load would slow down the arm that is measured first.
    await waitUntilLoaded([otherId, tab.id]);
    for (const id of [otherId, tab.id]) await Promise.all([waitForNextPage(id, 'loaded'), hardReload(id)]);
  }

  markAsLeader(tabId: number): void {
    this.#followers.delete(tabId);
  }

  async mirrorNavigation(tabId: number): Promise<void> {
    const partner = findPartnerTab(this.#controller.settings, tabId);
    if (!partner || this.#followers.has(tabId)) return;
    const [leader, partnerTab] = await Promise.all([
      findWebTab(tabId),
      browser.tabs.get(partner.id).catch(ignoreClosedTab),
    ]);
    if (!leader || !partnerTab || (partnerTab.pendingUrl ?? partnerTab.url) === leader.url) return;
    // URLs on hosts that are not routed are not mirrored: those of a sign-in service are often single-use.
    if (!routedHosts(this.#controller.settings).includes(leader.host)) return;

    this.#followers.add(partner.id);
    await browser.tabs.update(partner.id, { url: leader.url }).catch(ignoreClosedTab);
  }

  async mirrorScroll(tabId: number, position: ScrollPosition): Promise<void> {
    const partner = findPartnerTab(this.#controller.settings, tabId);
    if (partner) await sendToContentScript(partner.id, { kind: 'scroll', position });
  }

  async #navigate(tabId: number, url: string): Promise<void> {
    this.#followers.add(tabId);
    await Promise.all([waitForNextPage(tabId, 'arrived'), browser.tabs.update(tabId, { url })]);
  }

  /**
   * The new tab stays blank until its header rule is installed: a tab created with a URL would send its request first.
   */
  async #createPartnerTab(tab: WebTab): Promise<number> {
    await this.#controller.requireConnection();
    const existingTab = await browser.tabs.get(tab.id);
    // Older versions of Chrome have no split view, and a tab that is in one cannot join another.
    const created = await createInSplitView(existingTab).catch(() => createInSecondWindow(existingTab));
    if (created?.id === undefined) throw new Error('Chrome did not open a second tab.');

    await findBlankTab(({ id }) => id === created.id);
    const { index } = await browser.tabs.get(tab.id);
    const other = { ...tab, id: created.id, index: created.index };
    await this.#controller.update((settings) => pairTabs(settings, { ...tab, index }, other, crypto.randomUUID()));
    return other.id;
  }
}
