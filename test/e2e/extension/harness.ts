import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect } from 'vitest';
import type { CommandName, CommandOptions, CommandResult } from '../../../extension/model/messages.ts';
import type { SettingsInput } from '../../../proxy/settings/schema.ts';
import type { PairingFile } from '../../../shared/api/control.ts';
import type { ControlRoutes } from '../../../shared/api/routes.ts';
import { createCertificate, LOOPBACK_NAMES, testAuthority } from '../../support/certificates.ts';
import { chromiumOptions } from '../../support/chromium.ts';
import { createTempFolder, onCleanup } from '../../support/cleanup.ts';
import { startOrigin } from '../../support/origin.ts';
import { freePort } from '../../support/programs.mjs';
import { startWax } from '../../support/wax.ts';
import { ExtensionBrowser } from './chrome.ts';
import { FILES } from './pages.ts';
import { OPTIMIZED, Tab } from './tab.ts';

export const LONG_HOST = 'pull-request-4711-autumn-checkout-redesign.previews.eu-central.staging.shop.test';
const HOSTS = ['shop.test', 'www.shop.test', LONG_HOST];
const certificate = createCertificate({ hosts: [...HOSTS, ...LOOPBACK_NAMES], issuer: testAuthority });

/** An HTTPS site, a Wax proxy, and a Chromium with the extension. */
class ExtensionHarness extends ExtensionBrowser {
  wax!: Awaited<ReturnType<typeof startWax>>;
  origin!: Awaited<ReturnType<typeof startOrigin>>;
  /** What the site serves. A test may add to it. */
  readonly files: Record<string, unknown> = { ...FILES };
  readonly #home = createTempFolder();
  readonly #folder = createTempFolder();
  #spki = '';

  async start(): Promise<void> {
    this.origin = await startOrigin(this.files, { tls: certificate });
  }

  url(path = '/', host = 'shop.test'): string {
    return `https://${host}:${this.origin.port}${path}`;
  }

  async callApi<Route extends keyof ControlRoutes>(route: Route): Promise<ControlRoutes[Route]['response']> {
    return (await this.wax.api(route)).json;
  }

  /** Switches the URL's site on, and opens the URL in a new tab. */
  async openOptimized(url: string): Promise<Tab> {
    await this.command('switchSite', { host: new URL(url).hostname, on: true });
    const tab = await this.visit(url);
    await tab.expectPage(OPTIMIZED);
    return tab;
  }

  async openWithPopup(url: string) {
    const tab = await this.openOptimized(url);
    return { tab, popup: await this.popup(tab) };
  }

  async visitWithoutExtension(url: string): Promise<Tab> {
    const proxy = { server: this.wax.address };
    const browser = await chromium.launch({ ...chromiumOptions(this.wax), proxy });
    onCleanup(() => browser.close());
    const tab = new Tab(await browser.newPage(), -1);
    await tab.page.goto(url);
    return tab;
  }

  /** Restarts Wax, on the same port and with the same home folder unless `options` override them. */
  async restartProxy(settings: SettingsInput = {}, options = {}): Promise<void> {
    await this.wax?.close();
    const mapOriginDomain = HOSTS.map((host) => ({ from: this.url('/', host), to: `${this.origin.url}/` }));
    const proxyOptions = { home: this.#home, port: this.wax?.port ?? (await freePort()), ...options };
    this.wax = await startWax({ mapOriginDomain, ...settings }, proxyOptions);
    this.#spki ||= this.wax.spki;
  }

  async restartBrowser(opening: Pick<PairingFile, 'open' | 'launch'> = {}, flags: string[] = []): Promise<void> {
    await this.context?.close();
    const pairing = { address: this.wax.address, token: this.wax.token, ...opening };
    await this.launch({ folder: this.#folder, pairing, flags, trusted: [certificate, { spki: this.#spki }] });
  }

  async installOtherProxyExtension(): Promise<void> {
    const folder = createTempFolder();
    const background = { service_worker: 'worker.js' };
    const manifest = { manifest_version: 3, name: 'Rival', version: '1', permissions: ['proxy'], background };
    writeFileSync(join(folder, 'manifest.json'), JSON.stringify(manifest));
    writeFileSync(join(folder, 'worker.js'), "chrome.proxy.settings.set({ value: { mode: 'direct' } });");
    await this.load(folder);
  }

  /** For setup and cleanup only. The behaviour under test goes through the extension's pages. */
  async command<Name extends CommandName>(name: Name, options: CommandOptions<Name>): Promise<CommandResult<Name>> {
    const reply = await this.inExtension((message) => chrome.runtime.sendMessage(message), { name, options });
    return reply.value;
  }

  async resetSettings(): Promise<void> {
    const { settings } = await this.command('getSnapshot', {});
    await this.command('switchAllOff', {});
    for (const { host } of settings.sites) await this.command('forgetSite', { host });
    for (const { name } of settings.presets) await this.command('deletePreset', { name });
    await this.command('setNetwork', { network: 'none' });
    await this.command('tunnelOthers', { on: false });
  }
}

/**
 * One browser per test file. Each test gets a new Wax with these settings, and an extension with nothing switched on.
 */
export function useExtensionHarness(settings: SettingsInput = {}): ExtensionHarness {
  const harness = new ExtensionHarness();
  beforeAll(() => harness.start());
  beforeEach(async () => {
    await harness.restartProxy(settings);
    if (!harness.context) await harness.restartBrowser();
    await harness.command('connect', { address: harness.wax.address });
  });
  afterEach(async () => {
    await harness.clear();
    await harness.resetSettings();
    const headers = harness.origin.requests.splice(0).flatMap((request) => Object.keys(request.headers));
    expect(
      headers.filter((name) => /wax|pagespeed/.test(name)),
      'headers that reached the origin',
    ).toEqual([]);
  });
  afterAll(() => harness.context?.close());
  return harness;
}
