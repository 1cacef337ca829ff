import { expect, test } from 'vitest';
import { useExtensionHarness } from './harness.ts';
import { OPTIMIZED, ORIGINAL, type Tab } from './tab.ts';

const harness = useExtensionHarness();

async function openSideBySide(path = '/') {
  const on = await harness.visit(harness.url(path));
  const popup = await harness.popup(on);
  const off = await harness.tabOpenedBy(() => popup.getByRole('button', { name: 'Open side by side' }).click());
  await on.expectPage(OPTIMIZED);
  await off.expectPage(ORIGINAL);
  for (const { page } of [on, off]) await page.locator('wax-label').waitFor();
  return { on, off, popup };
}

function windowOf({ id }: Tab) {
  return harness.inExtension(async (tabId) => {
    const { windowId, splitViewId = -1 } = await chrome.tabs.get(tabId);
    return { windowId, splitViewId };
  }, id);
}

test('one click shows both arms of a site that was off, and another restores the previous state', async () => {
  const { on, off, popup } = await openSideBySide();
  await expect.poll(() => Promise.all([harness.badge(on), harness.badge(off)])).toEqual(['ON', 'OFF']);
  expect(await off.page.locator('wax-label').getAttribute('data-arm')).toBe('off');
  const [onWindow, offWindow] = [await windowOf(on), await windowOf(off)];
  const sharesSplitView = onWindow.splitViewId !== -1 && onWindow.splitViewId === offWindow.splitViewId;
  expect(sharesSplitView || onWindow.windowId !== offWindow.windowId).toBe(true);

  await popup.getByRole('button', { name: 'Close side by side' }).click();
  await expect.poll(() => off.page.isClosed()).toBe(true);
  await on.expectPage(ORIGINAL);
  expect(await harness.proxyMode()).toBe('given back');
});

test('scrolling is synchronized both ways, for the page and for a scrollable element', async () => {
  const { on, off } = await openSideBySide();
  const isAtEnd = () => Math.ceil(scrollY + innerHeight) >= document.documentElement.scrollHeight;
  await on.page.evaluate(() => scrollTo(0, 100_000));
  await expect.poll(() => off.page.evaluate(isAtEnd)).toBe(true);

  await off.page.evaluate(() => scrollTo(0, 0));
  await expect.poll(() => on.page.evaluate(() => scrollY)).toBe(0);

  await off.page.locator('#box').evaluate((box) => box.scrollTo(0, 300));
  await expect.poll(() => on.page.locator('#box').evaluate((box) => Math.round(box.scrollTop))).toBe(300);
});

test('navigation is synchronized, whichever tab navigates', async () => {
  const { on, off } = await openSideBySide();
  await on.page.getByText('Second').click();
  await off.page.waitForURL(harness.url('/second'));
  await off.expectPage(ORIGINAL);
  await off.page.locator('wax-label').waitFor();

  await off.page.getByText('Home').click();
  await on.page.waitForURL(harness.url('/'));
  await on.expectPage(OPTIMIZED);

  await off.page.getByRole('button', { name: 'Push' }).click();
  await on.page.waitForURL(harness.url('/second?pushed'));
});

test('a form is submitted once, and a page that rewrites its URL does not bounce between the tabs', async () => {
  const { on, off } = await openSideBySide();
  await on.page.getByRole('button', { name: 'Order' }).click();
  await on.page.getByText('Thank you').waitFor();

  await on.page.goto(harness.url('/restless'));
  const leaderUrl = on.page.url();
  await off.page.getByRole('heading', { name: 'Restless' }).waitFor();
  await off.page.locator('wax-label').waitFor();
  expect(on.page.url()).toBe(leaderUrl);
  expect(harness.origin.requests.filter(({ url }) => url === '/order').map(({ method }) => method)).toEqual(['POST']);
});

test('a tab that is already in a split view gets its original in a second window', async () => {
  const on = await harness.visit(harness.url());
  await harness.inExtension(
    (splitWithTabId) => chrome.tabs.create({ url: 'about:blank', splitWithTabId }).catch(() => {}),
    on.id,
  );
  const popup = await harness.popup(on);
  const off = await harness.tabOpenedBy(() => popup.getByRole('button', { name: 'Open side by side' }).click());
  await off.expectPage(ORIGINAL);
  await on.expectPage(OPTIMIZED);
  expect((await windowOf(off)).windowId).not.toBe((await windowOf(on)).windowId);
});
