// The extension's settings, as stored in `chrome.storage.local`, and the queries on them. The field names are a
// released format.

import { DEFAULT_PORT, type ProxyStatus } from '../../shared/api/control.ts';
import type { WaxHeader } from '../../shared/arm.ts';
import { NETWORK_PRESETS, type NetworkConditions, type NetworkPreset } from '../../shared/network.ts';
import type { TuningPreset } from './presets.ts';
import { type FilterTuning, NO_TUNING } from './tuning.ts';

/** What the user chose for a tab or a site. It is sent to the proxy as request headers. */
export interface UserChoices {
  readonly arm: WaxHeader['arm'];
  readonly stealth: boolean;
  /** The pinned experiment group. It applies only while the arm is `auto`. */
  readonly group: string | null;
  readonly tuning: FilterTuning;
}

export const DEFAULT_CHOICES: UserChoices = { arm: 'on', stealth: false, group: null, tuning: NO_TUNING };

export interface SiteEntry {
  readonly host: string;
  /**
   * `cookie` is for a site that runs its own Wax: it is switched with the `wax` cookie, and never routed through the
   * local proxy.
   */
  readonly via: 'proxy' | 'cookie';
  readonly enabled: boolean;
  readonly choices: UserChoices;
}

/** A tab whose choices differ from its site's. */
export interface TabEntry {
  readonly id: number;
  /** The site on which the choices were made. The tab inherits all other choices from that site. */
  readonly host: string;
  /** Tab ids change when the browser restarts, so a restored tab is recognized by its URL and index. */
  readonly url: string;
  readonly index: number;
  readonly choices: Partial<UserChoices>;
  /** An id that two side-by-side tabs share. */
  readonly pair?: string;
}

export type NetworkChoice = NetworkPreset | NetworkConditions;

/** Everything that the extension stores across browser restarts. */
export interface ExtensionSettings {
  readonly version: 1;
  readonly address: string;
  readonly token: string | null;
  /**
   * The pairing file that was last applied, as JSON. It is not applied again, which would undo an address typed since.
   */
  readonly pairingSeen: string | null;
  /** A copy of the proxy's settings that affect request rules, for use while the proxy is unreachable. */
  readonly terms: Pick<ProxyStatus, 'sites' | 'tokens'>;
  /** Tunnels all other hosts through Wax, for networks that allow no direct connections. */
  readonly tunnelOthers: boolean;
  readonly network: NetworkChoice;
  readonly sites: readonly SiteEntry[];
  readonly tabs: readonly TabEntry[];
  /** Closed tabs that Chrome may still restore. */
  readonly closedTabs: readonly TabEntry[];
  readonly presets: readonly TuningPreset[];
}

export const DEFAULT_EXTENSION_SETTINGS: ExtensionSettings = {
  version: 1,
  address: `http://127.0.0.1:${DEFAULT_PORT}`,
  token: null,
  pairingSeen: null,
  terms: { sites: null, tokens: {} },
  tunnelOthers: false,
  network: 'none',
  sites: [],
  tabs: [],
  closedTabs: [],
  presets: [],
};

export function getSiteEntry(settings: ExtensionSettings, host: string): SiteEntry {
  const defaultEntry: SiteEntry = { host, via: 'proxy', enabled: false, choices: DEFAULT_CHOICES };
  return settings.sites.find((site) => site.host === host) ?? defaultEntry;
}

export function findTabEntry(settings: ExtensionSettings, tabId: number): TabEntry | undefined {
  return settings.tabs.find((entry) => entry.id === tabId);
}

export function findPartnerTab(settings: ExtensionSettings, tabId: number): TabEntry | undefined {
  const pair = findTabEntry(settings, tabId)?.pair;
  return pair ? settings.tabs.find((entry) => entry.pair === pair && entry.id !== tabId) : undefined;
}

/** The hosts that go through the proxy: enabled sites, and sites that are switched on for a single tab. */
export function routedHosts({ sites, tabs }: ExtensionSettings): string[] {
  const forSites = sites.filter((site) => site.enabled && site.via === 'proxy');
  const forTabs = tabs.filter(({ choices }) => choices.arm === 'on' || choices.arm === 'auto');
  return [...new Set([...forSites, ...forTabs].map(({ host }) => host))].sort();
}

/**
 * Chrome routes a host for all tabs or none. So if a site is on for one tab only, its other tabs request the off arm.
 */
export function siteChoices(settings: ExtensionSettings, host: string): UserChoices {
  const { enabled, choices } = getSiteEntry(settings, host);
  return enabled ? choices : { ...choices, arm: 'off' };
}

export function tabChoices(settings: ExtensionSettings, tabId: number, host: string): UserChoices {
  const entry = findTabEntry(settings, tabId);
  return { ...siteChoices(settings, entry?.host ?? host), ...entry?.choices };
}

export function networkOf(choice: NetworkChoice): NetworkConditions | null {
  return typeof choice === 'string' ? NETWORK_PRESETS[choice].network : choice;
}

export function describeNetwork(choice: NetworkChoice): string {
  if (typeof choice === 'string') return NETWORK_PRESETS[choice].label;
  return `${choice.downKbps}/${choice.upKbps} kbps, ${choice.latencyMs} ms`;
}
