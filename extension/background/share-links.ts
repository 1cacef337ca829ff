// Handles navigations to share links: URLs with `?wax=on`, `?wax=off` or an experiment group.
import browser from 'webextension-polyfill';
import type { FilterCatalogue } from '../../shared/filters/catalogue.ts';
import { findPartnerTab, getSiteEntry, routedHosts } from '../model/settings.ts';
import { applyChoices, setSiteMode, type WebTab } from '../model/settings-updates.ts';
import { parseShareLink, withoutWaxParameters } from '../model/share-link.ts';
import type { TabVisit } from '../model/visit.ts';
import { isShareLinkCookie, removeCookies } from './cookies.ts';
import type { NavigationStart } from './request-tracker.ts';
import type { SettingsController } from './settings-controller.ts';
import { hardReload, ignoreClosedTab } from './tabs.ts';

const EMPTY_CATALOGUE: FilterCatalogue = { filters: [], compounds: {} };

export function isShareLink({ url, method }: NavigationStart): boolean {
  return method === 'GET' && parseShareLink(url, EMPTY_CATALOGUE) !== undefined;
}

/** Replaces the current entry of the tab's history, so that Back does not open the share link again. */
async function replacePage(tabId: number, url: string): Promise<void> {
  await browser.scripting
    .executeScript({
      target: { tabId },
      func: (to: string) => location.replace(to),
      args: [url],
      injectImmediately: true,
    })
    .catch(ignoreClosedTab);
}

/** Stores the arm and options of a share link as the tab's choices. Resolves to whether the tab is reloading. */
export async function applyShareLink(
  controller: SettingsController,
  tab: WebTab,
  start: NavigationStart,
  visit: TabVisit,
): Promise<boolean> {
  const { hostname } = new URL(start.url);
  const isRouted = routedHosts(controller.settings).includes(hostname);
  const isCookieSite = getSiteEntry(controller.settings, hostname).via === 'cookie';
  // A web page must not be able to route an arbitrary site through the proxy.
  if (!isRouted && !isCookieSite && !start.byUser) return false;

  if (isCookieSite || (!isRouted && visit.exchange?.got)) {
    const { arm } = parseShareLink(start.url, EMPTY_CATALOGUE) ?? {};
    if (arm !== 'auto') await controller.update((settings) => setSiteMode(settings, hostname, 'cookie', arm === 'on'));
    return false;
  }

  const proxy = await controller.requireConnection().catch(() => undefined);
  const changes = proxy && parseShareLink(start.url, proxy.catalogue);
  if (!changes || (!isRouted && changes.arm === 'off')) return false;
  await controller.update((settings) => applyChoices(settings, { ...tab, host: hostname }, 'tab', changes));

  // The link's cookies would affect other tabs, and its cookies and query parameters would override the popup in this
  // one.
  await removeCookies(hostname, isShareLinkCookie);
  const cleanUrl = withoutWaxParameters(tab.url);
  await (cleanUrl === tab.url ? hardReload(tab.id) : replacePage(tab.id, cleanUrl));
  const partner = findPartnerTab(controller.settings, tab.id);
  if (partner) await hardReload(partner.id);
  return true;
}
