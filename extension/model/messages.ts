// The messages between the extension's pages, its content script and its service worker.

import type { ComparisonJob } from '../../shared/api/reports.ts';
import type { Arm } from '../../shared/arm.ts';
import type { ComparisonKind } from './comparison.ts';
import type { TuningPreset } from './presets.ts';
import type { ExtensionSettings, NetworkChoice, SiteEntry, UserChoices } from './settings.ts';
import type { ChoiceScope, WebTab } from './settings-updates.ts';
import type { SetupHealth } from './tab-state.ts';
import type { TuningEdit } from './tuning.ts';
import type { ContentScriptReport, TabVisit, VisitsByArm } from './visit.ts';

/** All the state that the popup, the panel and the options page render. */
export interface UiSnapshot {
  readonly settings: ExtensionSettings;
  readonly health: SetupHealth;
  /** Absent unless the tab shows a web page. */
  readonly tab?: WebTab;
  readonly visit?: TabVisit;
  /** The latest visit to the tab's URL in each arm. */
  readonly arms: VisitsByArm;
  /** A running or failed comparison, whichever tab started it. */
  readonly comparison?: ComparisonJob;
}

type ForTab = { tabId: number };
type ForScope = ForTab & { scope: ChoiceScope };
/** If a tab is given, it is reloaded to show the change. */
type OptionalTab = { tabId?: number };

export interface ExtensionCommands {
  getSnapshot(options: OptionalTab): UiSnapshot;
  checkConnection(options: object): void;
  connect(options: { address: string }): void;
  pair(options: { token: string }): void;
  switchTab(options: ForTab & { on: boolean }): void;
  switchSite(options: OptionalTab & { host: string; on: boolean }): void;
  setSiteMode(options: OptionalTab & { host: string; via: SiteEntry['via']; on: boolean }): void;
  forgetSite(options: { host: string }): void;
  switchAllOff(options: OptionalTab): void;
  /** Changes the options other than the level and the filters. */
  choose(options: ForScope & { changes: Partial<Omit<UserChoices, 'tuning'>> }): void;
  /** Changes the level, a filter or a filter's option. */
  tune(options: ForScope & { edit: TuningEdit }): void;
  reset(options: ForScope): void;
  reassignGroup(options: ForScope): void;
  setNetwork(options: OptionalTab & { network: NetworkChoice }): void;
  tunnelOthers(options: { on: boolean }): void;
  savePreset(options: { preset: TuningPreset }): void;
  deletePreset(options: { name: string }): void;
  /** Returns the number of presets that were new. */
  addPresets(options: { presets: readonly TuningPreset[] }): number;
  reload(options: ForTab): void;
  /** Purges the tab's site from the proxy's cache, and reloads the tab. */
  purgeSite(options: ForTab): void;
  openSideBySide(options: ForTab): void;
  closeSideBySide(options: ForTab): void;
  /** Reloads the tab and its partner in the other arm, one after the other, so that their timings compare. */
  measure(options: ForTab): void;
  compare(options: ForTab & { kind: ComparisonKind }): void;
  endComparison(options: object): void;
  openPastReports(options: object): void;
}

export type CommandName = keyof ExtensionCommands;
export type CommandOptions<Name extends CommandName> = Parameters<ExtensionCommands[Name]>[0];
export type CommandResult<Name extends CommandName> = ReturnType<ExtensionCommands[Name]>;

export interface CommandMessage<Name extends CommandName = CommandName> {
  readonly name: Name;
  readonly options: CommandOptions<Name>;
}

export type CommandReply<Value> = { readonly value: Value } | { readonly error: string };

export interface ScrollPosition {
  /** A CSS selector for the element that scrolled; null for the page itself. */
  readonly selector: string | null;
  /** A fraction from 0 to 1, so that pages of different lengths reach the end together. */
  readonly x: number;
  readonly y: number;
}

export type ContentToWorkerMessage =
  | { readonly kind: 'report'; readonly report: ContentScriptReport }
  | { readonly kind: 'scroll'; readonly position: ScrollPosition }
  | { readonly kind: 'hello' | 'input' };

export type WorkerToContentMessage =
  /** Tells a tab whether it is one of a side-by-side pair, and which arm it shows. */
  | { readonly kind: 'role'; readonly paired: boolean; readonly arm?: Arm }
  | { readonly kind: 'scroll'; readonly position: ScrollPosition };

/** The DOM event through which the main-world script passes an error to the content script. */
export const PAGE_ERROR_EVENT = 'wax:error';

export function errorText(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
