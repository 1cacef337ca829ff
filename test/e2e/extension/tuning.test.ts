import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { useExtensionHarness } from './harness.ts';
import { OPTIMIZED, ORIGINAL, type Tab } from './tab.ts';

const harness = useExtensionHarness({
  stickyQueryParameters: 'sticky',
  requestOptionOverride: 'override',
  forbidFilters: ['combine_css'],
});
const NOT_INLINED = { ...OPTIMIZED, style: 'linked' } as const;

async function switchFilter(popup: Page, name: string) {
  await popup.getByRole('searchbox', { name: 'Find a filter' }).fill(name);
  await popup.getByRole('switch', { name, exact: true }).click();
}

async function enter(popup: Page, name: string, value: string) {
  await popup.getByRole('spinbutton', { name, exact: true }).fill(value);
  await popup.keyboard.press('Enter');
}

function sizeOfPhoto({ page }: Tab) {
  return page.evaluate(() => {
    const [entry] = performance.getEntriesByName(document.images[0]?.currentSrc ?? '');
    return (entry as PerformanceResourceTiming).encodedBodySize;
  });
}

test('the popup lists the proxy’s filters, each with its summary and risk, and locks the forbidden ones', async () => {
  const { popup } = await harness.openWithPopup(harness.url());
  await popup.getByRole('heading', { name: 'Filters' }).click();
  const { filters } = await harness.callApi('GET catalogue');
  expect(await popup.locator('.filters label').allTextContents()).toEqual(filters.map(({ name }) => name));

  const inlineCss = filters.find(({ name }) => name === 'inline_css');
  await popup.getByText(`${inlineCss?.summary}Risk: ${inlineCss?.risk}`).waitFor();
  expect(await popup.getByRole('switch', { name: 'combine_css', checked: false }).isDisabled()).toBe(true);
});

test('a filter or a level applies to the site or to one tab, and persists across navigations', async () => {
  const { tab, popup } = await harness.openWithPopup(harness.url());
  await popup.getByRole('heading', { name: 'Filters' }).click();
  await switchFilter(popup, 'inline_css');
  await tab.expectPage(NOT_INLINED);
  await tab.reloadedBy(() => tab.page.getByText('Second').click());
  await tab.expectPage(NOT_INLINED);

  await popup.getByRole('radio', { name: 'This tab' }).click();
  await popup.getByLabel('Level').selectOption('passthrough');
  await tab.expectPage(ORIGINAL);
  expect(tab.header('x-wax-arm')).toMatch(/^on/);
  await switchFilter(popup, 'inline_css');
  await tab.expectPage({ ...ORIGINAL, style: 'inlined' });
  await (await harness.visit(harness.url())).expectPage(NOT_INLINED);

  await popup.getByRole('button', { name: 'Follow the site' }).click();
  await tab.expectPage(NOT_INLINED);
  await popup.getByRole('radio', { name: 'This site' }).click();
  await popup.getByRole('button', { name: 'Reset all' }).click();
  await tab.expectPage(OPTIMIZED);
});

test('limits and qualities change the page, and a number out of range is rejected', async () => {
  const { tab, popup } = await harness.openWithPopup(harness.url());
  const defaultSize = await sizeOfPhoto(tab);
  await popup.getByRole('heading', { name: 'Limits and quality' }).click();
  await enter(popup, 'Image quality', '101');
  await popup.getByRole('alert').getByText('from 0 to 100').waitFor();
  await tab.reloadedBy(() => enter(popup, 'Image quality', '10'));
  expect(await sizeOfPhoto(tab)).toBeLessThan(defaultSize);

  await enter(popup, 'Inline stylesheets up to', '1');
  await tab.expectPage(NOT_INLINED);
  await popup.getByRole('button', { name: 'Reset Inline stylesheets up to' }).click();
  await tab.expectPage(OPTIMIZED);
});

test('another tab of the site says that it is out of date, and reloads on request', async () => {
  const { tab, popup } = await harness.openWithPopup(harness.url());
  const other = await harness.visit(harness.url());
  await popup.getByRole('heading', { name: 'Optimized or Original' }).click();
  await popup.getByRole('radio', { name: 'Original' }).click();
  await tab.expectPage(ORIGINAL);

  await other.expectPage(OPTIMIZED);
  await (await harness.popup(other)).getByRole('button', { name: 'Reload' }).click();
  await other.expectPage(ORIGINAL);
});

test('a copied link reproduces the options without the extension, and in a browser with other options', async () => {
  const { tab, popup } = await harness.openWithPopup(harness.url('/second?q=a+b'));
  await popup.getByRole('heading', { name: 'Filters' }).click();
  await switchFilter(popup, 'inline_css');
  await tab.expectPage(NOT_INLINED);
  const link = await harness.copyLink(popup);
  expect(link).toMatch(/\?q=a\+b&wax=on&PageSpeedFilters=core,\S*-inline_css/);

  const withoutExtension = await harness.visitWithoutExtension(link);
  await withoutExtension.expectPage(NOT_INLINED);
  await withoutExtension.reloadedBy(() => withoutExtension.page.getByText('Home').click());
  await withoutExtension.expectPage(NOT_INLINED);

  await popup.getByLabel('Level').selectOption('passthrough');
  await tab.expectPage(ORIGINAL);
  const colleague = await harness.visit(link);
  await colleague.page.waitForURL(harness.url('/second?q=a+b'));
  await colleague.expectPage(NOT_INLINED);

  const theirPopup = await harness.popup(colleague);
  await theirPopup.getByRole('heading', { name: 'Filters' }).click();
  await switchFilter(theirPopup, 'inline_css');
  await colleague.expectPage(OPTIMIZED);
});

test('a preset is saved, exported, deleted, imported and used; a bad file changes nothing', async () => {
  const { tab, popup } = await harness.openWithPopup(harness.url());
  await popup.getByRole('heading', { name: 'Filters' }).click();
  await switchFilter(popup, 'inline_css');
  await tab.expectPage(NOT_INLINED);
  await popup.getByRole('heading', { name: 'Presets' }).click();
  await popup.getByLabel('Name of the preset').fill('Linked styles');
  await popup.getByRole('button', { name: 'Save' }).click();
  await popup.getByText('In use').waitFor();
  await popup.getByRole('button', { name: 'Reset all' }).click();
  await tab.expectPage(OPTIMIZED);

  const options = await harness.options();
  const [download] = await Promise.all([
    options.waitForEvent('download'),
    options.getByRole('button', { name: 'Export' }).click(),
  ]);
  await options.getByRole('button', { name: 'Delete Linked styles' }).click();
  await options.getByText('No preset yet').waitFor();
  const [picker] = await Promise.all([
    options.waitForEvent('filechooser'),
    options.getByRole('button', { name: 'Import' }).click(),
  ]);
  await picker.setFiles(await download.path());
  await options.getByText('Imported 1 preset.').waitFor();

  const presets = [{ name: 'Fine' }, { name: 'Wrong', level: 'turbo' }];
  const buffer = Buffer.from(JSON.stringify({ format: 'wax-presets', version: 1, presets }));
  await picker.setFiles({ name: 'bad.json', mimeType: 'application/json', buffer });
  await options.getByText('Nothing was changed. Preset “Wrong”').waitFor();
  expect(await options.getByRole('heading', { level: 3 }).allTextContents()).toEqual(['Linked styles']);

  await popup.getByRole('button', { name: 'Use Linked styles' }).click();
  await tab.expectPage(NOT_INLINED);
});

test('a network preset or custom throttling reaches the proxy, and is cleared when Wax is switched off', async () => {
  const { tab, popup } = await harness.openWithPopup(harness.url('/second'));
  const network = async () => (await harness.callApi('GET proxy')).link.network;
  await popup.getByRole('heading', { name: 'Network' }).click();
  await tab.reloadedBy(() => popup.getByLabel('Speed').selectOption('2 Mbps, 70 ms'));
  expect(await network()).toEqual({ downKbps: 2000, upKbps: 1000, latencyMs: 70 });
  await tab.expectPage(OPTIMIZED);

  await popup.getByLabel('Speed').selectOption('Custom');
  await tab.expectPage(OPTIMIZED);
  await tab.reloadedBy(() => enter(popup, 'Round trip, ms', '15'));
  await expect.poll(network).toEqual({ downKbps: 2000, upKbps: 1000, latencyMs: 15 });
  await tab.expectPage(OPTIMIZED);

  await popup.getByRole('switch', { name: 'This site' }).click();
  await expect.poll(network).toBeNull();
});

test('in a split test the tester keeps the assigned arm, can pin an arm, and can be reassigned', async () => {
  let randomValue = 0.1;
  await harness.restartProxy({ split: 0.5, splitTestId: 'autumn' }, { random: () => randomValue });
  const { tab, popup } = await harness.openWithPopup(harness.url('/second'));
  await popup.getByRole('heading', { name: 'Optimized, Original or test' }).click();
  await popup.getByLabel('Split test').selectOption('drawn');
  await popup.getByText('Assigned: Optimized.').waitFor();
  randomValue = 0.9;

  await popup.getByLabel('Split test').selectOption('off');
  await tab.expectPage(ORIGINAL);
  await popup.getByText('Pinned: Original. This visit is not counted').waitFor();
  await popup.getByLabel('Split test').selectOption('drawn');
  await tab.expectPage(OPTIMIZED);

  await popup.getByRole('button', { name: 'Reassign' }).click();
  await tab.expectPage(ORIGINAL);
  expect(tab.header('x-wax-arm')).toBe('off; reason=split');
});

test('in an experiment the tester can pin a group, share it in a link, and return to the assigned group', async () => {
  const experiments = [
    { id: 1, percent: 100 },
    { id: 2, percent: 0, filters: ['-inline_css'] },
  ];
  await harness.restartProxy({ experiments });
  const { tab, popup } = await harness.openWithPopup(harness.url('/second'));
  await popup.getByRole('heading', { name: 'Optimized, Original or test' }).click();
  await popup.getByLabel('Experiment').selectOption('2');
  await tab.expectPage({ ...OPTIMIZED, style: 'linked' });
  await popup.getByText('Pinned: Group 2.').waitFor();
  await (await harness.visitWithoutExtension(await harness.copyLink(popup))).expectPage({
    ...OPTIMIZED,
    style: 'linked',
  });

  await popup.getByLabel('Experiment').selectOption('drawn');
  await tab.expectPage(OPTIMIZED);
  await popup.getByText('Assigned: Group 1.').waitFor();
});
