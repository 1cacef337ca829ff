import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type BrowserContext, chromium, type Page } from 'playwright-core';
import { expect } from 'vitest';
import { closePage } from '../../../proxy/compare/harness/visit/tab.ts';
import { EXTENSION_ID, PAIRING_FILE_NAME, type PairingFile } from '../../../shared/api/control.ts';
import { fullChromeOptions } from '../../support/chromium.ts';
import { Tab } from './tab.ts';

const EXTENSION = `chrome-extension://${EXTENSION_ID}/`;

/** Test hosts resolve to loopback, for requests that Chrome sends without Wax. No other name resolves. */
const RESOLVER = '--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost';

export interface LaunchOptions {
  /** Holds the profile and the copy of the extension. */
  readonly folder: string;
  readonly pairing: Omit<PairingFile, 'version'>;
  readonly trusted: readonly { spki: string }[];
  readonly flags?: readonly string[];
}

/** A Chromium with the built extension, loaded as `wax open` loads it. */
export class ExtensionBrowser {
  context!: BrowserContext;
  /**
   * An extension page without scripts, through which tests call Chrome's APIs whether or not the service worker is
   * running.
   */
  #extensionPage!: Page;
  readonly #tabs = new Map<Page, Tab>();

  async launch({ folder, pairing, trusted, flags = [] }: LaunchOptions): Promise<void> {
    const extension = join(folder, 'extension');
    cpSync('dist/extension', extension, { recursive: true });
    writeFileSync(join(extension, PAIRING_FILE_NAME), JSON.stringify({ version: 1, ...pairing }));

    const { executablePath, args } = fullChromeOptions(...trusted);
    this.context = await chromium.launchPersistentContext(join(folder, 'profile'), {
      executablePath,
      args: [...args, RESOLVER, '--enable-unsafe-extension-debugging', '--window-size=780,580', ...flags],
      ignoreDefaultArgs: ['--disable-extensions'],
      viewport: null,
      reducedMotion: 'reduce',
    });
    this.context.setDefaultTimeout(60_000);
    await this.load(extension);
    this.#extensionPage = await this.#open('icons/16.png');
  }

  async load(path: string): Promise<void> {
    const session = await this.context.browser()?.newBrowserCDPSession();
    await session?.send('Extensions.loadUnpacked', { path });
  }

  inExtension<Argument, Value>(
    callback: (argument: Argument) => Value | Promise<Value>,
    argument?: Argument,
  ): Promise<Value> {
    return this.#extensionPage.evaluate(callback as never, argument);
  }

  async visit(url: string): Promise<Tab> {
    const [page, id] = await Promise.all([
      this.context.waitForEvent('page'),
      this.inExtension(async () => (await chrome.tabs.create({ url: 'about:blank' })).id),
    ]);
    const tab = new Tab(page, id as number);
    this.#tabs.set(page, tab);
    // The extension may reload the page, which would make a wait for this load fail.
    await page.goto(url, { waitUntil: 'commit' });
    await page.waitForLoadState();
    return tab;
  }

  /** The web page in a tab that the test did not open itself. */
  async findUntrackedTab(url = ''): Promise<Tab> {
    const isUntracked = (page: Page) => !this.#tabs.has(page) && page.url().startsWith(url || 'http');
    const known = [...this.#tabs.values()].map(({ id }) => id);
    await expect.poll(() => this.context.pages().some(isUntracked)).toBe(true);
    const page = this.context.pages().find(isUntracked) as Page;
    const open = await this.inExtension(() => chrome.tabs.query({}));
    const found = open.find(({ id = 0, url }) => !known.includes(id) && url === page.url());
    const tab = new Tab(page, found?.id as number);
    this.#tabs.set(page, tab);
    return tab;
  }

  async tabOpenedBy(action: () => Promise<unknown>): Promise<Tab> {
    await action();
    return this.findUntrackedTab();
  }

  popup({ id }: Pick<Tab, 'id'>): Promise<Page> {
    return this.#open(`popup/index.html?tabId=${id}`);
  }

  panel({ id }: Pick<Tab, 'id'>): Promise<Page> {
    return this.#open(`panel/index.html?tabId=${id}`);
  }

  options(): Promise<Page> {
    return this.#open('options/index.html');
  }

  badge({ id }: Tab): Promise<string> {
    return this.inExtension((tabId) => chrome.action.getBadgeText({ tabId }), id);
  }

  async proxyMode(): Promise<string> {
    const { value, levelOfControl } = await this.inExtension(() => chrome.proxy.settings.get({}));
    return levelOfControl === 'controlled_by_this_extension' ? value.mode : 'given back';
  }

  /** Keys that a test sends reach only the page, not the browser, so this dispatches the command event directly. */
  async pressShortcut({ id }: Tab): Promise<void> {
    const worker = this.context.serviceWorkers().find((one) => one.url().startsWith(EXTENSION));
    await worker?.evaluate(async (tabId) => {
      const event = chrome.commands.onCommand as unknown as { dispatch(name: string, tab: unknown): void };
      const command = (await chrome.commands.getAll()).find(({ shortcut }) => shortcut);
      if (command?.name) event.dispatch(command.name, await chrome.tabs.get(tabId));
    }, id);
  }

  async copyLink(popup: Page): Promise<string> {
    // "Copied" shows for only two seconds, which polling from outside can miss on a busy machine.
    const seen = await popup.evaluateHandle(() => {
      const seen = { isCopied: false };
      const checkText = () => {
        seen.isCopied ||= document.body.textContent.includes('Copied');
      };
      new MutationObserver(checkText).observe(document.body, { subtree: true, childList: true, characterData: true });
      return seen;
    });
    await popup.getByRole('button', { name: 'Copy link' }).click();
    await expect.poll(() => seen.jsonValue()).toEqual({ isCopied: true });
    const page = await this.context.newPage();
    await page.setContent('<textarea autofocus></textarea>');
    await page.locator('textarea').press('ControlOrMeta+V');
    const link = await page.locator('textarea').inputValue();
    await page.close();
    return link;
  }

  async stopServiceWorker(): Promise<void> {
    const session = await this.context.newCDPSession(this.#extensionPage);
    await session.send('ServiceWorker.enable');
    await session.send('ServiceWorker.stopAllWorkers');
    await session.detach();
  }

  /** Closes all tabs, and clears cookies and the cache. */
  async clear(): Promise<void> {
    await Promise.all(this.context.pages().map((page) => page !== this.#extensionPage && closePage(page)));
    this.#tabs.clear();
    await this.context.clearCookies();
    const session = await this.context.newCDPSession(this.#extensionPage);
    await session.send('Network.clearBrowserCache');
    await session.detach();
  }

  async #open(path: string): Promise<Page> {
    const page = await this.context.newPage();
    await page.goto(EXTENSION + path);
    return page;
  }
}
