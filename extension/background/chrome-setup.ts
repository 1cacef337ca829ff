import browser from 'webextension-polyfill';
import { buildSiteRules, buildTabRules, type RequestRule } from '../model/request-rules.ts';
import { buildRouting } from '../model/routing.ts';
import { type ExtensionSettings, routedHosts } from '../model/settings.ts';
import type { SetupHealth } from '../model/tab-state.ts';
import { isWaxCookie, removeCookies, setArmCookie } from './cookies.ts';

const CHECK_ALARM = 'check-proxy';

function buildRuleUpdate(currentRules: readonly { id: number }[], rules: readonly RequestRule[]) {
  return {
    removeRuleIds: currentRules.map(({ id }) => id),
    addRules: rules.map((rule, index) => ({ ...rule, id: index + 1 })),
  };
}

async function setProxy(value: chrome.proxy.ProxyConfig | null): Promise<void> {
  await (value ? browser.proxy.settings.set({ value }) : browser.proxy.settings.clear({}));
}

async function findProxySettingOwner(): Promise<SetupHealth['blockedBy']> {
  const { levelOfControl } = await browser.proxy.settings.get({});
  if (levelOfControl === 'not_controllable') return 'policy';
  return levelOfControl === 'controlled_by_other_extensions' ? 'extension' : undefined;
}

async function setContentScripts(hosts: readonly string[]): Promise<void> {
  await browser.scripting.unregisterContentScripts();
  if (hosts.length === 0) return;
  const everyPage = { matches: hosts.map((host) => `*://${host}/*`), runAt: 'document_start' as const };
  await browser.scripting.registerContentScripts([
    { ...everyPage, id: 'watch', js: ['content/watch.js'] },
    { ...everyPage, id: 'errors', js: ['content/errors.js'], world: 'MAIN' },
  ]);
}

/** A restarted proxy loses its link settings, so it has to be polled even while no page is loading. */
async function setAlarm(isEnabled: boolean): Promise<void> {
  await (isEnabled ? browser.alarms.create(CHECK_ALARM, { periodInMinutes: 0.5 }) : browser.alarms.clear(CHECK_ALARM));
}

function cookieSites({ sites }: ExtensionSettings) {
  return sites.filter((site) => site.via === 'cookie');
}

/** Syncs Chrome's proxy setting, request rules, content scripts and cookies with the extension's settings. */
export class ChromeSetup {
  readonly #lastWritten = new Map<string, string>();
  #settings: ExtensionSettings;

  /** `settings` are those that were last applied to Chrome. */
  constructor(settings: ExtensionSettings) {
    this.#settings = settings;
  }

  /** Resolves to what controls Chrome's proxy setting, if this extension does not. */
  async apply(settings: ExtensionSettings): Promise<SetupHealth['blockedBy']> {
    const previousHosts = routedHosts(this.#settings);
    const hosts = routedHosts(settings);

    // A host has header rules only while it is routed through the proxy, so that its origin never sees Wax's headers.
    const stillRouted = hosts.filter((host) => previousHosts.includes(host));
    if (stillRouted.length < previousHosts.length) await this.#setRules(settings, stillRouted);
    await this.#writeIfChanged('proxy', buildRouting(settings).config, setProxy);
    const blockedBy = await findProxySettingOwner();
    await this.#setRules(settings, blockedBy ? [] : hosts);

    const cookieHosts = cookieSites(settings).map(({ host }) => host);
    await this.#writeIfChanged('scripts', [...hosts, ...cookieHosts], setContentScripts);
    await this.#writeIfChanged('alarm', hosts.length > 0, setAlarm);
    await this.#setCookies(settings);
    this.#settings = settings;
    return blockedBy;
  }

  // Uses `chrome` because the polyfill's types lack `topDomains` and conditions on response headers.
  async #setRules(settings: ExtensionSettings, hosts: readonly string[]): Promise<void> {
    const api = chrome.declarativeNetRequest;
    // Dynamic rules survive a browser restart, as the proxy setting does. Only session rules can target a tab.
    await this.#writeIfChanged('site rules', buildSiteRules(settings, hosts), async (rules) =>
      api.updateDynamicRules(buildRuleUpdate(await api.getDynamicRules(), rules)),
    );
    await this.#writeIfChanged('tab rules', buildTabRules(settings, hosts), async (rules) =>
      api.updateSessionRules(buildRuleUpdate(await api.getSessionRules(), rules)),
    );
  }

  async #setCookies(settings: ExtensionSettings): Promise<void> {
    const noLongerRouted = routedHosts(this.#settings).filter((host) => !routedHosts(settings).includes(host));
    const removedCookieHosts = cookieSites(this.#settings)
      .map(({ host }) => host)
      .filter((host) => !cookieSites(settings).some((site) => site.host === host));
    for (const host of [...noLongerRouted, ...removedCookieHosts]) await removeCookies(host, isWaxCookie);

    await this.#writeIfChanged('cookies', cookieSites(settings), async (sites) => {
      for (const { host, enabled } of sites) await setArmCookie(host, enabled ? 'on' : 'off');
    });
  }

  async #writeIfChanged<Value>(key: string, value: Value, write: (value: Value) => Promise<void>): Promise<void> {
    const json = JSON.stringify(value);
    if (this.#lastWritten.get(key) === json) return;
    await write(value);
    this.#lastWritten.set(key, json);
  }
}
