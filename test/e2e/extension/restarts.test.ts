import { expect, test } from 'vitest';
import { RELEASES, readSample } from '../../released/samples.ts';
import { freePort } from '../../support/programs.mjs';
import { useExtensionHarness } from './harness.ts';
import { OPTIMIZED, ORIGINAL } from './tab.ts';

const harness = useExtensionHarness();
const NOT_INLINED = { ...OPTIMIZED, style: 'linked' } as const;

/** Disables inline_css for the site, throttles the network, and switches one of its tabs to the off arm. */
async function makeChoices() {
  const { tab, popup } = await harness.openWithPopup(harness.url());
  await popup.getByRole('heading', { name: 'Filters' }).click();
  await popup.getByRole('switch', { name: 'inline_css', exact: true }).click();
  await tab.expectPage(NOT_INLINED);
  await popup.getByRole('heading', { name: 'Network' }).click();
  await tab.reloadedBy(() => popup.getByLabel('Speed').selectOption('2mbps'));
  await popup.close();

  const off = await harness.visit(harness.url('/second'));
  const offPopup = await harness.popup(off);
  await offPopup.getByRole('switch', { name: 'This tab', checked: true }).click();
  await off.expectPage(ORIGINAL);
  await offPopup.close();
  return { tab, off };
}

test('choices survive restarts of the service worker and the proxy, which is sent its link settings again', async () => {
  const { tab, off } = await makeChoices();
  await harness.stopServiceWorker();
  await harness.restartProxy();

  // Sending the link settings drops this request's connection, and the extension repeats the request.
  await tab.page.evaluate((url) => location.assign(url), harness.url('/cached'));
  await tab.page.getByRole('heading', { name: 'Cached' }).waitFor();
  await expect.poll(async () => (await harness.callApi('GET proxy')).link.network?.latencyMs).toBe(70);
  await tab.expectPage(NOT_INLINED);
  await off.page.goto(harness.url());
  await off.expectPage(ORIGINAL);
  await expect.poll(() => Promise.all([harness.badge(tab), harness.badge(off)])).toEqual(['ON', 'OFF']);
  await (await harness.popup(off)).getByRole('switch', { name: 'This tab', checked: false }).waitFor();
});

test('choices survive a browser restart: the site’s at once, and a tab’s when Chrome restores the tab', async () => {
  await makeChoices();
  await harness.restartBrowser({}, ['--restore-last-session']);
  const restored = await harness.findUntrackedTab(harness.url('/second'));
  await expect.poll(() => harness.badge(restored)).toBe('OFF');
  await restored.expectPage(ORIGINAL);
  await (await harness.visit(harness.url('/second'))).expectPage(NOT_INLINED);
});

test('each launch by `wax open` shows its page in the first tab, once, optimized from the first request', async () => {
  const open = harness.url('/second', 'localhost');
  await harness.restartProxy({}, { port: await freePort() });
  await harness.restartBrowser({ open, launch: 'second' });
  const tab = await harness.findUntrackedTab(open);
  await tab.expectPage(OPTIMIZED);
  expect(await harness.inExtension(async (id) => (await chrome.tabs.get(id)).index, tab.id)).toBe(0);
  expect((await harness.callApi('GET views')).map(({ url, reason }) => [url, reason])).toEqual([[open, 'header']]);

  await harness.stopServiceWorker();
  await (await harness.popup(tab)).getByRole('switch', { name: 'This site', checked: true }).waitFor();
  expect(harness.context.pages().filter((page) => page.url() === open)).toHaveLength(1);
});

test('settings that another release wrote are backed up, not destroyed', async () => {
  await harness.restartBrowser();
  await harness.command('checkConnection', {});
  const settings = { version: 2, sites: 'in a new form' };
  await harness.inExtension((newer) => chrome.storage.local.set({ settings: newer }), settings);
  await harness.stopServiceWorker();
  await (await harness.options()).getByText('Connected and paired').waitFor();
  const stored = await harness.inExtension(() => chrome.storage.local.get());
  expect(stored['settings-version-2']).toEqual(settings);
});

test.each(RELEASES)('the sites, presets and network that %s stored are kept', async (release) => {
  await harness.restartBrowser();
  await harness.command('checkConnection', {});
  const { settings } = readSample(release, 'extension-storage.json');
  // The sample's address is a port that something else may have now.
  const stored = { ...settings, address: harness.wax.address };
  await harness.inExtension((old) => chrome.storage.local.set({ settings: old }), stored);
  await harness.stopServiceWorker();
  await (await harness.options()).getByText('shop.test').first().waitFor();
  const { sites, presets, network } = settings;
  expect((await harness.command('getSnapshot', {})).settings).toMatchObject({ sites, presets, network });
});
