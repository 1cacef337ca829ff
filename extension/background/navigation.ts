import browser, { type WebNavigation, type WebRequest } from 'webextension-polyfill';
import { parseWebUrl } from '../model/hosts.ts';
import { describeNetwork, findPartnerTab, findTabEntry, routedHosts } from '../model/settings.ts';
import { closeTabs, restoreTab, updateNavigatedTab, type WebTab, withTab } from '../model/settings-updates.ts';
import { computeTabState, type TabState } from '../model/tab-state.ts';
import type { TabVisit } from '../model/visit.ts';
import { updateBadge } from './badge.ts';
import { RequestTracker } from './request-tracker.ts';
import type { SettingsController } from './settings-controller.ts';
import { applyShareLink, isShareLink } from './share-links.ts';
import type { SideBySideView } from './side-by-side.ts';
import { ERR_ABORTED, findWebTab, hardReload, ignoreClosedTab, sendToContentScript, toWebTab } from './tabs.ts';
import type { VisitStore } from './visit-store.ts';

type NavigationDetails = chrome.webNavigation.WebNavigationTransitionCallbackDetails;

function isFromBrowserUi({ transitionType, transitionQualifiers }: NavigationDetails): boolean {
  const isBackOrTyped = transitionQualifiers.some(
    (qualifier) => qualifier === 'forward_back' || qualifier === 'from_address_bar',
  );
  return isBackOrTyped || transitionType === 'typed' || transitionType === 'auto_bookmark';
}

/** Handles tab events: pages that commit or fail to load, and tabs that are opened, closed or restored. */
export class NavigationHandler {
  readonly requests = new RequestTracker();
  readonly #controller: SettingsController;
  readonly #visits: VisitStore;
  readonly #sideBySide: SideBySideView;
  /** Tabs whose first request may have been sent before their header rule was installed. */
  readonly #tabsLoadedBeforeRule = new Set<number>();

  constructor(controller: SettingsController, visits: VisitStore, sideBySide: SideBySideView) {
    this.#controller = controller;
    this.#visits = visits;
    this.#sideBySide = sideBySide;
  }

  /**
   * A restarted proxy has lost its link settings. Sending them again drops the connection of the loading page, so that
   * page is requested again.
   */
  async onPageRequested(details: WebRequest.OnBeforeRequestDetailsType): Promise<void> {
    this.requests.recordStart(details);
    const { tabId, url, method } = details;
    const hosts = routedHosts(this.#controller.settings);
    if (hosts.length === 0) return;

    const { linkUpdates, settings } = this.#controller;
    await this.#controller.checkConnection();
    const wasInterrupted = this.#controller.linkUpdates > linkUpdates && hosts.includes(new URL(url).hostname);
    // If the user changed the network meanwhile, that change reloads the tab anyway.
    if (!wasInterrupted || method !== 'GET' || this.#controller.settings.network !== settings.network) return;
    await browser.tabs.update(tabId, { url }).catch(ignoreClosedTab);
  }

  async onPageCommitted(commit: NavigationDetails): Promise<void> {
    const { tabId, url, documentId } = commit;
    const start = this.requests.takeStart(tabId);
    if (!parseWebUrl(url)) return this.#visits.clearCurrent(tabId);

    // Chrome reports a restored tab as a reload. A document that is already known comes from the back/forward cache.
    const isRestored = commit.transitionType === 'reload' && !this.#visits.inTab(tabId);
    const knownVisit = this.#visits.ofDocument(documentId);
    const visit = knownVisit ?? {
      ...this.#createVisit(tabId, url, documentId),
      exchange: this.requests.takeExchange(tabId, url),
    };
    await this.#visits.setCurrent(visit);
    const tab = await this.#findTabShowing(visit);
    if (!tab) return;
    await updateBadge(visit, this.#tabState(tab, visit));

    if (isRestored) await this.#restoreChoices(tab);
    if (start && isShareLink(start) && (await applyShareLink(this.#controller, tab, start, visit))) return;
    await this.#updateTabEntry(tab);
    // The response to a form cannot be reloaded or mirrored without submitting the form again.
    if (visit.exchange && visit.exchange.method !== 'GET') return;
    if (!knownVisit && this.#needsReload(tab, visit)) await hardReload(tabId);
    await this.#mirrorToPartner(commit);
  }

  /** The URL changed through the History API or a fragment, without a new document. */
  async onSameDocumentNavigation(commit: NavigationDetails): Promise<void> {
    const tab = await findWebTab(commit.tabId);
    if (!tab) return;
    await this.#updateTabEntry(tab);
    await this.#mirrorToPartner(commit);
  }

  async onPageFailed({
    tabId,
    url,
    error,
  }: chrome.webNavigation.WebNavigationFramedErrorCallbackDetails): Promise<void> {
    if (error === ERR_ABORTED || !parseWebUrl(url)) return;
    const visit = { ...this.#createVisit(tabId, url, crypto.randomUUID()), failure: error };
    await this.#visits.setCurrent(visit);
    await this.refreshBadge(tabId);
  }

  /** Chrome sometimes clears a tab's badge, for example when it shows an error page. */
  async refreshBadge(tabId: number): Promise<void> {
    const tab = await findWebTab(tabId);
    const visit = this.#visits.inTab(tabId);
    if (tab && visit) await updateBadge(visit, this.#tabState(tab, visit));
  }

  /** A tab opened by a page inherits the choices of the opener's tab. */
  async onTabOpened({ sourceTabId, tabId, url }: WebNavigation.OnCreatedNavigationTargetDetailsType): Promise<void> {
    const source = findTabEntry(this.#controller.settings, sourceTabId);
    if (!source || !routedHosts(this.#controller.settings).includes(parseWebUrl(url)?.hostname ?? '')) return;
    this.#tabsLoadedBeforeRule.add(tabId);
    await this.#controller.update((settings) => withTab(settings, { ...source, id: tabId, url, pair: undefined }));
  }

  async onTabClosed(tabId: number): Promise<void> {
    const partner = findPartnerTab(this.#controller.settings, tabId);
    if (findTabEntry(this.#controller.settings, tabId)) {
      await this.#controller.update((settings) => closeTabs(settings, ({ id }) => id === tabId));
    }
    await this.#visits.clearCurrent(tabId);
    if (partner) await sendToContentScript(partner.id, { kind: 'role', paired: false });
  }

  /** Restores the choices of tabs that Chrome restored before the extension started. */
  async restoreOpenTabs(): Promise<void> {
    for (const openTab of await browser.tabs.query({})) {
      const tab = toWebTab(openTab);
      if (tab && (await this.#restoreChoices(tab)) && openTab.status !== 'unloaded') await hardReload(tab.id);
    }
  }

  #createVisit(tabId: number, url: string, documentId: string): TabVisit {
    return { tabId, url, documentId, network: describeNetwork(this.#controller.settings.network) };
  }

  #tabState(tab: WebTab, visit: TabVisit): TabState {
    return computeTabState(this.#controller.settings, this.#controller.health, tab, visit);
  }

  /** The visit's tab, unless it has navigated elsewhere meanwhile. */
  async #findTabShowing(visit: TabVisit): Promise<WebTab | undefined> {
    const tab = await findWebTab(visit.tabId);
    return this.#visits.inTab(visit.tabId)?.documentId === visit.documentId ? tab : undefined;
  }

  async #restoreChoices(tab: WebTab): Promise<boolean> {
    if (restoreTab(this.#controller.settings, tab) === this.#controller.settings) return false;
    this.#tabsLoadedBeforeRule.add(tab.id);
    await this.#controller.update((settings) => restoreTab(settings, tab));
    return true;
  }

  async #updateTabEntry(tab: WebTab): Promise<void> {
    const before = findTabEntry(this.#controller.settings, tab.id);
    if (!before) return;
    await this.#controller.update((settings) => updateNavigatedTab(settings, tab));
    if (findTabEntry(this.#controller.settings, tab.id)?.host !== before.host) this.#tabsLoadedBeforeRule.add(tab.id);
  }

  /**
   * Whether the page was requested before its tab's rule was installed, or was cached before its site was routed
   * through Wax.
   */
  #needsReload(tab: WebTab, visit: TabVisit): boolean {
    const { stale, intercepted, stealthActive } = this.#tabState(tab, visit);
    const loadedBeforeRule = this.#tabsLoadedBeforeRule.delete(tab.id);
    const predatesWax = intercepted && !stealthActive && visit.exchange?.fromCache === true && !visit.exchange.got;
    return (loadedBeforeRule && stale) || predatesWax;
  }

  async #mirrorToPartner(commit: NavigationDetails): Promise<void> {
    if (isFromBrowserUi(commit)) this.#sideBySide.markAsLeader(commit.tabId);
    await this.#sideBySide.mirrorNavigation(commit.tabId);
  }
}
