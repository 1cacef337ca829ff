// Pure functions that return the extension's settings after a user action or a tab event.
import { isArm } from '../../shared/arm.ts';
import {
  DEFAULT_CHOICES,
  type ExtensionSettings,
  findPartnerTab,
  findTabEntry,
  getSiteEntry,
  routedHosts,
  type SiteEntry,
  type TabEntry,
  type UserChoices,
} from './settings.ts';

export type ChoiceScope = 'tab' | 'site';

/** An open tab that shows a web page. */
export type WebTab = Pick<TabEntry, 'id' | 'host' | 'url' | 'index'>;

const MAX_CLOSED_TABS = 25;

function withSite(settings: ExtensionSettings, site: SiteEntry): ExtensionSettings {
  const sites = [...settings.sites.filter(({ host }) => host !== site.host), site];
  return { ...settings, sites: sites.sort((a, b) => a.host.localeCompare(b.host)) };
}

function withoutTabs(settings: ExtensionSettings, shouldRemove: (entry: TabEntry) => boolean): ExtensionSettings {
  return { ...settings, tabs: settings.tabs.filter((entry) => !shouldRemove(entry)) };
}

function withoutTabsOn(settings: ExtensionSettings, host: string): ExtensionSettings {
  const closedTabs = settings.closedTabs.filter((entry) => entry.host !== host);
  return withoutTabs({ ...settings, closedTabs }, (entry) => entry.host === host);
}

export function withTab(settings: ExtensionSettings, entry: TabEntry): ExtensionSettings {
  const { tabs } = withoutTabs(settings, ({ id }) => id === entry.id);
  const hasChoices = Object.keys(entry.choices).length > 0;
  return { ...settings, tabs: hasChoices ? [...tabs, entry] : tabs };
}

function chooseForTab(settings: ExtensionSettings, tab: WebTab, changes: Partial<UserChoices>): ExtensionSettings {
  const entry = findTabEntry(settings, tab.id);
  const partner = findPartnerTab(settings, tab.id);
  const choices = { ...entry?.choices, ...changes };
  // `off` on a site that is off anyway is not stored for the tab, or it would carry over to other sites.
  if (choices.arm === 'off' && !partner && !getSiteEntry(settings, tab.host).enabled) delete choices.arm;
  const changed = withTab(settings, { ...entry, ...tab, choices });
  if (!partner) return changed;

  // Side-by-side tabs have opposite arms, and share all other choices.
  const { arm, ...sharedChoices } = changes;
  const opposite: Partial<UserChoices> = isArm(arm) ? { arm: arm === 'on' ? 'off' : 'on' } : {};
  return withTab(changed, {
    ...partner,
    host: tab.host,
    choices: { ...partner.choices, ...sharedChoices, ...opposite },
  });
}

function chooseForSite(settings: ExtensionSettings, tab: WebTab, changes: Partial<UserChoices>): ExtensionSettings {
  const site = getSiteEntry(settings, tab.host);
  const enabled = site.enabled || changes.arm !== undefined;
  const changed = withSite(settings, { ...site, enabled, choices: { ...site.choices, ...changes } });

  // Remove the tab's overrides of the changed choices, or the change would have no effect in the tab where it was made.
  const partner = findPartnerTab(settings, tab.id);
  const staysOnTab = ([name]: [string, unknown]) => !(name in changes) || (name === 'arm' && partner);
  return [findTabEntry(settings, tab.id), partner].reduce((result, entry) => {
    if (!entry) return result;
    const choices = Object.fromEntries(Object.entries(entry.choices).filter(staysOnTab));
    return withTab(result, { ...entry, host: tab.host, choices });
  }, changed);
}

export function applyChoices(
  settings: ExtensionSettings,
  tab: WebTab,
  scope: ChoiceScope,
  changes: Partial<UserChoices>,
): ExtensionSettings {
  return scope === 'tab' ? chooseForTab(settings, tab, changes) : chooseForSite(settings, tab, changes);
}

/** Resets a tab to its site's choices, or a site to the proxy's defaults. */
export function resetChoices(settings: ExtensionSettings, tab: WebTab, scope: ChoiceScope): ExtensionSettings {
  const entry = findTabEntry(settings, tab.id);
  const site = getSiteEntry(settings, tab.host);
  if (scope === 'site') return withSite(settings, { ...site, choices: DEFAULT_CHOICES });
  return withoutTabs(settings, ({ id, pair }) => id === tab.id || (pair !== undefined && pair === entry?.pair));
}

/** Switches every tab of the site. Switching on leaves a side-by-side pair unchanged. */
export function switchSite(settings: ExtensionSettings, host: string, enabled: boolean): ExtensionSettings {
  const site = getSiteEntry(settings, host);
  const switched = withSite(settings, { ...site, enabled, choices: { ...site.choices, arm: 'on' } });
  if (!enabled) return withoutTabsOn(switched, host);

  return settings.tabs
    .filter((entry) => entry.host === host && !findPartnerTab(settings, entry.id))
    .reduce((result, { choices: { arm: _arm, ...choices }, ...entry }) => {
      return withTab(result, { ...entry, choices });
    }, switched);
}

export function setSiteMode(
  settings: ExtensionSettings,
  host: string,
  via: SiteEntry['via'],
  enabled: boolean,
): ExtensionSettings {
  const off = switchSite(settings, host, false);
  return withSite(off, { ...getSiteEntry(off, host), via, enabled });
}

export function forgetSite(settings: ExtensionSettings, host: string): ExtensionSettings {
  const sites = settings.sites.filter((site) => site.host !== host);
  return withoutTabsOn({ ...settings, sites }, host);
}

export function switchAllOff(settings: ExtensionSettings): ExtensionSettings {
  return { ...settings, tabs: [], closedTabs: [], sites: settings.sites.map((site) => ({ ...site, enabled: false })) };
}

export function pairTabs(settings: ExtensionSettings, on: WebTab, off: WebTab, pair: string): ExtensionSettings {
  const sharedChoices = findTabEntry(settings, on.id)?.choices;
  const withOn = withTab(settings, { ...on, pair, choices: { ...sharedChoices, arm: 'on' } });
  return withTab(withOn, { ...off, pair, choices: { ...sharedChoices, arm: 'off' } });
}

/**
 * A tab that navigates to another enabled site inherits that site's choices, unless its entry is what keeps the old
 * site routed.
 */
export function updateNavigatedTab(settings: ExtensionSettings, tab: WebTab): ExtensionSettings {
  const entry = findTabEntry(settings, tab.id);
  if (!entry) return settings;
  const moved = withTab(settings, { ...entry, ...tab });
  const canAdoptSite =
    getSiteEntry(settings, tab.host).enabled && routedHosts(moved).join() === routedHosts(settings).join();
  return canAdoptSite ? moved : withTab(settings, { ...entry, ...tab, host: entry.host });
}

export function closeTabs(settings: ExtensionSettings, isClosed: (entry: TabEntry) => boolean): ExtensionSettings {
  const closedTabs = [...settings.closedTabs, ...settings.tabs.filter(isClosed)].slice(-MAX_CLOSED_TABS);
  return { ...withoutTabs(settings, isClosed), closedTabs };
}

/**
 * Gives a restored tab the choices of a closed tab with the same URL: the one with the nearest index, then the most
 * recent.
 */
export function restoreTab(settings: ExtensionSettings, tab: WebTab): ExtensionSettings {
  const distance = (entry: TabEntry) => Math.abs(entry.index - tab.index);
  const candidates = settings.closedTabs.filter(({ url }) => url === tab.url).reverse();
  const [closed] = candidates.sort((a, b) => distance(a) - distance(b));
  if (!closed || findTabEntry(settings, tab.id)) return settings;

  const closedTabs = settings.closedTabs.filter((entry) => entry !== closed);
  return withTab({ ...settings, closedTabs }, { ...closed, id: tab.id, index: tab.index });
}
