// Layout and accessibility of the extension's pages. With WAX_SCREENSHOTS set to a folder, this also saves screenshots
// there.
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { LONG_HOST, useExtensionHarness } from './harness.ts';
import { LONG_NAME } from './pages.ts';
import { ORIGINAL } from './tab.ts';

const harness = useExtensionHarness({ split: 0.5, splitTestId: `the-${'very-'.repeat(15)}long-test` });
const WIDTHS: Record<string, number> = { popup: 380, panel: 360, options: 760 };

/** Checks that a screen fits its width, gives every control an accessible name, and has a light and a dark theme. */
async function checkScreen(page: Page, name: string): Promise<void> {
  const screen = new URL(page.url()).pathname.split('/')[1] ?? '';
  await page.setViewportSize({ width: WIDTHS[screen] ?? 0, height: 300 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth), name).toBe(0);
  const unnamed = /^\s*- (?:button|switch|radio|radiogroup|textbox|searchbox|spinbutton|combobox)(?::.*| \[.*)?$/gm;
  expect((await page.locator('main').ariaSnapshot()).match(unnamed), name).toBeNull();

  const backgrounds = new Set<string>();
  for (const colorScheme of ['light', 'dark'] as const) {
    await page.emulateMedia({ colorScheme });
    backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
    const folder = process.env.WAX_SCREENSHOTS;
    const path = folder && join(folder, `${screen}-${name}-${colorScheme}.png`);
    if (path) await page.screenshot({ path, fullPage: true, animations: 'disabled' });
  }
  expect(backgrounds.size).toBe(2);
}

test('the empty screens say what to do', async () => {
  const blank = await harness.visit('about:blank');
  const direct = await harness.visit(harness.url());
  const screens = [
    [await harness.popup(blank), 'no-site', 'No website in this tab'],
    [await harness.panel(blank), 'no-site', 'No website in this tab'],
    [await harness.popup(direct), 'off', 'Adjust for'],
    [await harness.panel(direct), 'off', 'Optimize this page'],
    [await harness.options(), 'empty', 'No site yet'],
  ] as const;
  for (const [page, name, text] of screens) {
    await page.getByText(text).waitFor();
    await checkScreen(page, name);
  }
});

test('every screen fits long URLs and names', async () => {
  const { tab, popup } = await harness.openWithPopup(harness.url(`/faulty?from=${LONG_NAME}`, LONG_HOST));
  await checkScreen(popup, 'on');
  await popup.getByRole('heading', { name: 'Presets' }).click();
  await popup.getByLabel('Name of the preset').fill('W'.repeat(60));
  await popup.keyboard.press('Enter');
  await popup.getByText('In use').waitFor();
  for (const section of ['Optimized', 'Filters', 'Limits', 'Presets', 'Network']) {
    await popup.getByRole('heading', { name: section }).click();
    await checkScreen(popup, section.toLowerCase());
  }

  const panel = await harness.panel(tab);
  await tab.reloadedBy(() => panel.getByRole('button', { name: 'Exclude small.css' }).click());
  await harness.tabOpenedBy(() => popup.getByRole('button', { name: 'Open side by side' }).click());
  await panel.getByText('Only when optimized').waitFor();
  await panel.locator('.resource').getByText(LONG_NAME, { exact: true }).click();
  await checkScreen(panel, 'long');
  const options = await harness.options();
  await options.getByText(LONG_HOST, { exact: true }).waitFor();
  await checkScreen(options, 'long');

  await harness.wax.close();
  for (const page of [popup, panel, options]) {
    await page.getByText('The proxy is not running').waitFor();
    await checkScreen(page, 'down');
  }
});

test('the popup works with the keyboard alone', async () => {
  const { tab, popup } = await harness.openWithPopup(harness.url('/second'));
  const tabTo = async (text: string) => {
    const focused = () => popup.locator(':focus').ariaSnapshot();
    for (let presses = 0; presses < 20; presses++) {
      await popup.keyboard.press('Tab');
      if ((await focused()).includes(text)) return;
    }
    throw new Error(`The Tab key does not reach ${text}.`);
  };
  await popup.getByText('Adjust for').waitFor();
  await tabTo('Optimized, Original or test');
  await popup.keyboard.press('Enter');
  await tabTo('radio "Optimized"');
  await popup.keyboard.press('ArrowRight');
  await tab.expectPage(ORIGINAL);
  await tabTo('switch "Stealth mode"');
  await popup.keyboard.press('Space');
  await popup.getByRole('switch', { name: 'Stealth mode', checked: true }).waitFor();
});
