// The state of the connection to the proxy, and the state of one tab as derived from it and from the settings.

import type { ProxyStatus } from '../../shared/api/control.ts';
import { type Arm, WAX_HEADER } from '../../shared/arm.ts';
import type { FilterCatalogue } from '../../shared/filters/catalogue.ts';
import { buildChoiceHeaders } from './headers.ts';
import { isIntercepted } from './hosts.ts';
import {
  type ExtensionSettings,
  getSiteEntry,
  routedHosts,
  type SiteEntry,
  tabChoices,
  type UserChoices,
} from './settings.ts';
import type { WebTab } from './settings-updates.ts';
import type { TabVisit } from './visit.ts';

export interface ConnectedProxy {
  readonly state: 'connected';
  readonly status: ProxyStatus;
  readonly catalogue: FilterCatalogue;
}

export type ProxyConnection =
  | ConnectedProxy
  | { readonly state: 'searching' | 'down' | 'foreign' | 'unpaired' }
  | { readonly state: 'incompatible'; readonly version: string };

/** Everything outside the extension that must work for a site to go through Wax. */
export interface SetupHealth {
  readonly connection: ProxyConnection;
  /** What controls Chrome's proxy setting in place of this extension. */
  readonly blockedBy?: 'extension' | 'policy';
  /** Whether Chrome accepts Wax's certificates. It can be checked only while a site is routed. */
  readonly trusted?: boolean;
  /** Why Chrome or the proxy rejected the last change. */
  readonly applyError?: string;
}

/** What the popup, the panel and the badge need to know about one tab. */
export interface TabState {
  readonly site: SiteEntry;
  readonly choices: UserChoices;
  /** The tab's requests go to the proxy. */
  readonly routed: boolean;
  /** They go to the proxy, which intercepts them rather than tunnelling them. */
  readonly intercepted: boolean;
  /** Stealth mode applies: the response shows no sign of Wax. */
  readonly stealthActive: boolean;
  /** The arm that the page was actually served in. */
  readonly arm?: Arm;
  /** Whether the tab's switch shows as on. */
  readonly isOn: boolean;
  /** The page was loaded with choices that have changed since. */
  readonly stale: boolean;
}

export function computeTabState(
  settings: ExtensionSettings,
  health: SetupHealth,
  tab: WebTab,
  visit: TabVisit | undefined,
): TabState {
  const site = getSiteEntry(settings, tab.host);
  const choices = tabChoices(settings, tab.id, tab.host);
  const isChosen = routedHosts(settings).includes(tab.host);
  const routed = isChosen && !health.blockedBy;
  const intercepted = routed && isIntercepted(settings.terms.sites, new URL(tab.url));

  const { connection } = health;
  const stealth = choices.stealth || (connection.state === 'connected' && connection.status.stealthMode);
  const stealthActive = intercepted && stealth && choices.arm === 'auto';
  const exchange = visit?.exchange;
  const expectedHeader = intercepted ? buildChoiceHeaders(choices, settings.terms).get(WAX_HEADER) : undefined;
  const stale = exchange !== undefined && exchange.sent !== expectedHeader;
  const arm = exchange?.got?.arm ?? (stealthActive && exchange && !stale ? 'off' : undefined);

  const requestedArm = choices.arm === 'auto' ? arm : choices.arm;
  const isOn = site.via === 'cookie' ? site.enabled : isChosen && requestedArm === 'on';
  return { site, choices, routed, intercepted, stealthActive, arm, isOn, stale };
}
