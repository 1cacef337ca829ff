// Starts a comparison on the proxy, polls its progress and opens its report. The comparison runs in the proxy, so it
// continues when Chrome stops this service worker.
import browser from 'webextension-polyfill';
import { callProxy } from '../../shared/api/client.ts';
import type { ComparisonJob, StorageItem } from '../../shared/api/reports.ts';
import {
  COMPARISON_KINDS,
  type ComparisonKind,
  comparisonNetwork,
  isCookieOfSite,
  selectStorageItems,
  toSiteCookie,
} from '../model/comparison.ts';
import { errorText } from '../model/messages.ts';
import { networkOf, tabChoices } from '../model/settings.ts';
import type { WebTab } from '../model/settings-updates.ts';
import { tuningToFilterList } from '../model/tuning.ts';
import { isWaxCookie } from './cookies.ts';
import type { SettingsController } from './settings-controller.ts';

const POLL_INTERVAL_MS = 1000;
/** A comparison keeps the machine busy, so one slow response does not mean that the proxy is down. */
const MAX_FAILED_POLLS = 4;
const WAKE_ALARM = 'follow-comparison';
const PROXY_RESTARTED = 'The proxy was restarted, which ended the comparison. Start it again.';

/** Undefined if there is none, if the tab shows an error page, or if it has moved to another origin. */
async function readLocalStorage({ id, url }: WebTab): Promise<StorageItem[] | undefined> {
  const [injection] = await browser.scripting
    .executeScript({
      target: { tabId: id },
      func: (expected: string) => (location.origin === expected ? Object.entries(localStorage) : []),
      args: [new URL(url).origin],
      injectImmediately: true,
    })
    .catch(() => []);
  const items = selectStorageItems(Array.isArray(injection?.result) ? injection.result : []);
  return items.length > 0 ? items : undefined;
}

export class ComparisonMonitor {
  readonly #controller: SettingsController;
  #comparison: ComparisonJob | undefined;

  static async load(controller: SettingsController): Promise<ComparisonMonitor> {
    const { comparison } = (await browser.storage.session.get('comparison')) as { comparison?: ComparisonJob | null };
    return new ComparisonMonitor(controller, comparison ?? undefined);
  }

  constructor(controller: SettingsController, comparison: ComparisonJob | undefined) {
    this.#controller = controller;
    this.#comparison = comparison;
    if (comparison?.state === 'running') void this.#poll(comparison);
  }

  /** The running comparison, or a failed one that has not been dismissed. */
  get comparison(): ComparisonJob | undefined {
    return this.#comparison;
  }

  async start(tab: WebTab, kind: ComparisonKind): Promise<void> {
    await this.#controller.requireConnection();
    const { settings } = this.#controller;
    const { tuning } = tabChoices(settings, tab.id, tab.host);
    const cookies = await browser.cookies.getAll({});
    const body = {
      ...COMPARISON_KINDS[kind].request,
      url: tab.url,
      cookies: cookies.filter((cookie) => isCookieOfSite(cookie, tab.host) && !isWaxCookie(cookie)).map(toSiteCookie),
      localStorage: await readLocalStorage(tab),
      network: networkOf(comparisonNetwork(settings.network)),
      filters: tuningToFilterList(tuning),
      options: tuning.options,
    };
    const started = await callProxy(settings, 'POST comparison', { body });
    await this.#store(started);
    await browser.alarms.create(WAKE_ALARM, { periodInMinutes: 0.5 });
    void this.#poll(started);
  }

  /** Cancels the comparison, or dismisses its failure. */
  async end(): Promise<void> {
    if (this.#comparison?.state === 'running') await callProxy(this.#controller.settings, 'DELETE comparison');
    await this.#store(undefined);
  }

  async openPastReports(): Promise<void> {
    await this.#controller.requireConnection();
    await this.#openInTab((await callProxy(this.#controller.settings, 'GET reports')).link);
  }

  async #poll({ id, url }: ComparisonJob): Promise<void> {
    const isStillRunning = (): boolean => this.#comparison?.id === id && this.#comparison.state === 'running';
    const failure = (error: string): ComparisonJob => ({ id, url, state: 'failed', error });
    let failedPolls = 0;
    while (isStillRunning()) {
      const update = await callProxy(this.#controller.settings, 'GET comparison').then(
        (latest) => {
          failedPolls = 0;
          return latest?.id === id ? latest : failure(PROXY_RESTARTED);
        },
        (error) =>
          ++failedPolls < MAX_FAILED_POLLS ? undefined : failure(`${errorText(error)} Start Wax, then compare again.`),
      );
      if (update && isStillRunning()) await this.#handleUpdate(update);
      await new Promise((resolve) => setTimeout(resolve, POLL_INTERVAL_MS));
    }
  }

  async #handleUpdate(update: ComparisonJob): Promise<void> {
    await this.#store(update.state === 'running' || update.state === 'failed' ? update : undefined);
    if (update.state === 'done') await this.#openInTab(update.report.link);
  }

  async #store(comparison: ComparisonJob | undefined): Promise<void> {
    this.#comparison = comparison;
    await browser.storage.session.set({ comparison: comparison ?? null });
    if (comparison?.state !== 'running') await browser.alarms.clear(WAKE_ALARM);
  }

  async #openInTab(link: string): Promise<void> {
    await browser.tabs.create({ url: this.#controller.settings.address + link });
  }
}
