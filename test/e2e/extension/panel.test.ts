import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createGate } from '../../support/cleanup.ts';
import { useExtensionHarness } from './harness.ts';
import { OPTIMIZED } from './tab.ts';

const harness = useExtensionHarness();

test('the popup opens the side panel', async () => {
  const { popup } = await harness.openWithPopup(harness.url());
  await popup.getByRole('button', { name: 'Page details' }).click();
  const panels = () => chrome.runtime.getContexts({ contextTypes: ['SIDE_PANEL'] });
  await expect.poll(() => harness.inExtension(panels)).toHaveLength(1);
  await harness.inExtension(() => chrome.sidePanel.setOptions({ enabled: false }));
});

test('the panel switches a page on, then lists each resource with its bytes and what was done or why not', async () => {
  const tab = await harness.visit(harness.url());
  const panel = await harness.panel(tab);
  await panel.getByRole('button', { name: 'Optimize this page' }).click();
  await tab.expectPage(OPTIMIZED);

  await panel
    .getByRole('region', { name: 'Bytes' })
    .getByText(/^−\d+%$/)
    .waitFor();
  await panel.getByRole('listitem').filter({ hasText: 'small.css' }).getByText('merged').waitFor();
  const script = panel.getByRole('listitem').filter({ hasText: 'app.js' });
  await script.getByText(/^[\d.]+ kB → \d+ B$/).click();
  await script.getByText(/^inline_javascript skipped it: .+/).waitFor();

  await panel.getByLabel('Find a resource').fill('convert_jpeg');
  await expect.poll(() => panel.locator('.resource .name').allTextContents()).toEqual(['photo.jpg']);
});

test('one click excludes a resource, and the rule can be saved to the settings and removed again', async () => {
  const tab = await harness.openOptimized(harness.url());
  const panel = await harness.panel(tab);
  await panel.getByRole('button', { name: 'Exclude app.js' }).click();
  await tab.expectPage({ ...OPTIMIZED, script: 'original' });

  const excluded = panel.getByRole('region', { name: 'Excluded' });
  await excluded.getByRole('button', { name: 'Save rule for app.js' }).click();
  await excluded.getByText('Saved in the settings').waitFor();
  const settingsFile = join(harness.wax.home, 'wax.config.json');
  expect(readFileSync(settingsFile, 'utf8')).toContain(harness.url('/app.js'));

  await excluded.getByRole('button', { name: 'Include app.js' }).click();
  await tab.expectPage(OPTIMIZED);
  expect(readFileSync(settingsFile, 'utf8')).not.toContain('app.js');
});

test('vitals and errors of both arms are shown side by side, and text from the page is not rendered as HTML', async () => {
  const tab = await harness.openOptimized(harness.url('/faulty'));
  const panel = await harness.panel(tab);
  await tab.page.bringToFront();
  await panel.getByRole('button', { name: 'Measure both' }).click();
  await expect.poll(() => panel.locator('.remark').textContent()).toContain('One load of each.');

  const cellsOf = (text: string) =>
    panel.getByRole('row').filter({ hasText: text }).getByRole('cell').allTextContents();
  const time = expect.stringMatching(/^[\d.]+ m?s$/);
  for (const name of ['TTFB', 'FCP', 'LCP']) {
    await expect.poll(() => cellsOf(name)).toEqual([time, time, expect.stringMatching(/%$/)]);
  }
  expect(await cellsOf('In both arms')).toEqual(['1', '1']);
  expect(await cellsOf('Failed to load /missing.png')).toEqual(['1', '1']);
  expect(await cellsOf('Only when optimizedUncaught Error: <b>Minified</b> by mistake')).toEqual(['0', '1']);
});

test('the panel hides the change when the arms loaded over different networks', async () => {
  const { tab, popup } = await harness.openWithPopup(harness.url('/second?networks'));
  await tab.reloadedBy(() => popup.getByRole('switch', { name: 'This tab' }).click());
  const panel = await harness.panel(tab);
  await popup.getByRole('heading', { name: 'Network' }).click();
  await tab.reloadedBy(() => popup.getByLabel('Speed').selectOption('2mbps'));
  await popup.getByRole('switch', { name: 'This tab', checked: false }).click();
  await panel.getByText('Not comparable. Original and Optimized loaded over different networks').waitFor();
  expect(await panel.getByRole('region', { name: 'Web vitals' }).textContent()).not.toContain('%');
  await tab.expectPage(OPTIMIZED);
});

test('the panel shows what is still being optimized', async () => {
  await harness.restartProxy({ rewriteDeadlineMs: 1 });
  const tab = await harness.visit(harness.url('/second'));
  await (await harness.popup(tab)).getByRole('switch', { name: 'This site' }).click();
  await expect.poll(() => harness.badge(tab)).toBe('ON');
  const late = createGate();
  harness.files['/late.css'] = () => late.opened.then(() => harness.files['/small.css']);
  await tab.page.goto(harness.url('/waiting'), { waitUntil: 'commit' });

  const panel = await harness.panel(tab);
  await panel.getByRole('listitem').filter({ hasText: 'late.css' }).getByText('optimizing…').waitFor();
  late.open();
  await panel.getByText('Still optimizing').waitFor({ state: 'detached' });
});

test('the panel names the script for which a filter is held back, and how to run it anyway', async () => {
  const tab = await harness.openOptimized(harness.url());
  await tab.page.goto(harness.url('/themed'));
  const panel = await harness.panel(tab);
  const sheet = panel.getByRole('listitem').filter({ hasText: 'small.css' });
  await sheet.getByText('small.css').first().click();
  await sheet.getByText(/an inline script reads document\.styleSheets\. To run it anyway, add "rewrite_css"/).waitFor();
});
