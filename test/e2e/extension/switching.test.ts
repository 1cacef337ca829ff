import { expect, test } from 'vitest';
import { useExtensionHarness } from './harness.ts';
import { OPTIMIZED, ORIGINAL } from './tab.ts';

const harness = useExtensionHarness();

test('the tab’s switch optimizes only that tab, and releases the proxy setting when switched off', async () => {
  const tab = await harness.visit(harness.url());
  await tab.expectPage(ORIGINAL);
  const popup = await harness.popup(tab);

  await popup.getByRole('switch', { name: 'This tab' }).click();
  await tab.expectPage(OPTIMIZED);
  await expect.poll(() => harness.badge(tab)).toBe('ON');
  await popup.getByText('Set for this tab').waitFor();

  const other = await harness.visit(harness.url());
  await other.expectPage(ORIGINAL);
  await expect.poll(() => harness.badge(other)).toBe('OFF');

  await popup.getByRole('switch', { name: 'This tab', checked: true }).click();
  await tab.expectPage(ORIGINAL);
  expect(await harness.proxyMode()).toBe('given back');
  expect(tab.header('x-wax-arm')).toBeUndefined();
  expect(await harness.badge(tab)).toBe('');
});

test('the site’s switch applies to every tab, and the arms never share a cached resource', async () => {
  const on = await harness.visit(harness.url());
  await (await harness.popup(on)).getByRole('switch', { name: 'This site', checked: false }).click();
  await on.expectPage(OPTIMIZED);
  const off = await harness.visit(harness.url());
  await off.expectPage(OPTIMIZED);
  await (await harness.popup(off)).getByRole('switch', { name: 'This tab', checked: true }).click();
  await off.expectPage(ORIGINAL);

  // A script requests an image by the same URL in both arms, and the origin allows caching it for an hour.
  const typeOfPhoto = async () => {
    await new Promise((onload) => Object.assign(new Image(), { onload, src: '/photo.jpg' }));
    const [entry] = performance.getEntriesByName(new URL('/photo.jpg', location.href).href);
    return (entry as unknown as { contentType: string }).contentType;
  };
  for (const tab of [on, off, on, off]) {
    await tab.page.goto(harness.url('/second'));
    await tab.expectPage(tab === on ? OPTIMIZED : ORIGINAL);
    expect(await tab.page.evaluate(typeOfPhoto)).toBe(tab === on ? 'image/webp' : 'image/jpeg');
  }
});

test('a page that was cached before its site was switched on is still optimized', async () => {
  const tab = await harness.visit(harness.url('/cached'));
  await harness.command('switchSite', { host: 'shop.test', on: true });
  await tab.page.goto(harness.url('/second'));
  await tab.page.goto(harness.url('/cached'), { waitUntil: 'commit' });
  await tab.expectPage(OPTIMIZED);
});

test.each([
  { sites: ['shop.test'], others: ['www.shop.test'] },
  { sites: ['localhost'], others: ['127.0.0.1', 'shop.test'] },
  { sites: ['shop.test', 'localhost'], others: ['127.0.0.1'] },
])('with $sites on, $others see nothing of Wax', async ({ sites, others }) => {
  for (const host of sites) await harness.command('switchSite', { host, on: true });
  const tab = await harness.visit('about:blank');
  for (const host of [...sites, ...others]) {
    await tab.page.goto(harness.url('/second', host));
    await tab.expectPage(sites.includes(host) ? OPTIMIZED : ORIGINAL);
    expect(tab.header('x-wax-arm') !== undefined).toBe(sites.includes(host));
  }
});

test('the keyboard shortcut toggles the tab’s switch', async () => {
  const tab = await harness.openOptimized(harness.url());
  await harness.pressShortcut(tab);
  await tab.expectPage(ORIGINAL);
  await harness.pressShortcut(tab);
  await tab.expectPage(OPTIMIZED);
});

test('stealth mode shows the original with no sign of Wax, until the tab is switched on', async () => {
  const { tab, popup } = await harness.openWithPopup(harness.url());
  await popup.getByRole('heading', { name: 'Optimized or Original' }).click();
  await popup.getByRole('switch', { name: 'Stealth mode' }).click();
  await tab.expectPage(ORIGINAL);
  expect([tab.header('x-wax-arm'), tab.header('x-wax-view'), tab.header('vary')]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  await popup.getByText('Hidden by stealth mode').waitFor();

  await popup.getByRole('switch', { name: 'This tab', checked: false }).click();
  await tab.expectPage(OPTIMIZED);
  await (await harness.visit(harness.url())).expectPage(ORIGINAL);
});

test('typing ?wax=off or ?wax=on sets the switch of that tab only', async () => {
  const { tab, popup } = await harness.openWithPopup(harness.url());
  await tab.page.goto(harness.url('/second?a=1&wax=off'), { waitUntil: 'commit' });
  await popup.getByRole('switch', { name: 'This tab', checked: false }).waitFor();
  await tab.expectPage(ORIGINAL);
  expect(tab.page.url()).toBe(harness.url('/second?a=1'));
  await (await harness.visit(harness.url())).expectPage(OPTIMIZED);

  await tab.page.goto(harness.url('/?wax=on'), { waitUntil: 'commit' });
  await popup.getByRole('switch', { name: 'This tab', checked: true }).waitFor();
  await tab.expectPage(OPTIMIZED);
});

test('?wax=on switches a site that is off when it is typed, but not when a page links to it', async () => {
  const tab = await harness.visit(harness.url('/', 'www.shop.test'));
  await tab.reloadedBy(() => tab.page.evaluate((url) => location.assign(url), harness.url('/?wax=on')));
  await (await harness.popup(tab)).getByText('Loaded directly from the site').waitFor();
  expect(await harness.proxyMode()).toBe('given back');

  await tab.page.goto(harness.url('/second?wax=on'), { waitUntil: 'commit' });
  await tab.expectPage(OPTIMIZED);
  expect(tab.page.url()).toBe(harness.url('/second'));
});

test('a tab that a page opens keeps the arm of that page', async () => {
  const tab = await harness.visit(harness.url());
  await (await harness.popup(tab)).getByRole('switch', { name: 'This tab' }).click();
  await tab.expectPage(OPTIMIZED);
  const opened = await harness.tabOpenedBy(() => tab.page.getByText('New tab').click());
  await opened.expectPage(OPTIMIZED);
});

test('the popup says that a site with a service worker is switched as a whole', async () => {
  // A page with a service worker keeps its stylesheets and scripts as they are.
  const { tab, popup } = await harness.openWithPopup(harness.url());
  await tab.page.goto(harness.url('/offline/'));
  await tab.page.evaluate(() => navigator.serviceWorker.ready.then(() => undefined));
  await tab.page.reload();
  await popup.getByText('This site has a service worker').waitFor();
  await expect.poll(() => harness.badge(tab)).toBe('ON');
});
