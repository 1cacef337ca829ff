import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createGate, createTempFolder } from '../../support/cleanup.ts';
import { bigCss, html, links } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { useExtensionHarness } from './harness.ts';

const harness = useExtensionHarness();

test('Compare this page uses the tab’s cookies, local storage and filters, survives closing the popup and stopping the worker, and opens the report', async () => {
  const held = createGate();
  let isHeld = false;
  const page = {
    body: html(links('/site.css'), '<h1>Account</h1><script>document.title = localStorage.user</script>'),
    headers: { 'set-cookie': 'session=hush0001; HttpOnly' },
  };
  const site = await startOrigin(
    { '/': () => (isHeld ? held.opened.then(() => page) : page), '/site.css': bigCss() },
    { tls: false },
  );
  await harness.restartProxy({}, { env: process.env });
  await harness.command('switchSite', { host: '127.0.0.1', on: true });
  const tab = await harness.visit(site.url);
  await tab.reloadedBy(() =>
    harness.command('tune', { tabId: tab.id, scope: 'tab', edit: { filter: 'rewrite_css', on: false } }),
  );
  await tab.page.evaluate(() => localStorage.setItem('user', 'Ada'));
  site.requests.length = 0;
  isHeld = true;

  const popup = await harness.popup(tab);
  await popup.getByLabel('What to compare').selectOption('Differences only');
  await popup.getByRole('button', { name: 'Compare this page' }).click();
  await popup.getByRole('progressbar').waitFor();
  await popup.close();
  await harness.stopServiceWorker();
  const reopenedPopup = await harness.popup(tab);
  await reopenedPopup.getByRole('progressbar').waitFor();
  expect(await reopenedPopup.getByRole('button', { name: 'Compare this page' }).isDisabled()).toBe(true);
  await reopenedPopup.close();

  const opening = harness.context.waitForEvent('page', { timeout: 120_000 });
  held.open();
  const report = await opening;
  await report.getByRole('heading', { name: 'Nothing broke' }).waitFor();
  await report.getByRole('slider').waitFor();
  expect(await report.evaluate(() => origin)).toBe('null');
  expect(await report.evaluate(() => fetch('/wax.axd/api/hello').then(Boolean, () => 'blocked'))).toBe('blocked');
  expect(site.requestsFor('/')[0].headers.cookie).toBe('session=hush0001');
  const [{ id }] = (await harness.wax.api('GET reports')).json.reports;
  const { variants, pages } = JSON.parse(readFileSync(join(harness.wax.home, 'reports', id, 'report.json'), 'utf8'));
  expect(variants.b.label).toBe('-rewrite_css');
  expect(pages[0].title).toBe('Ada');

  await (await harness.popup(tab)).getByRole('button', { name: 'Past reports' }).click();
  const list = await harness.findUntrackedTab(`${harness.wax.address}/?key=`);
  await list.page.getByRole('link', { name: site.url }).click();
  await list.page.getByRole('heading', { name: 'Nothing broke' }).waitFor();
});

test('a comparison can be cancelled, and one that is ended by a proxy restart is reported as failed', async () => {
  const settingsFile = join(createTempFolder(), 'slow.mjs');
  writeFileSync(settingsFile, 'await new Promise((resolve) => setTimeout(resolve, 600_000));');
  await harness.restartProxy({}, { settingsFile, env: process.env });
  const popup = await harness.popup(await harness.visit(harness.url('/', '127.0.0.1')));
  const start = popup.getByRole('button', { name: 'Compare this page' });

  await start.click();
  await popup.getByRole('button', { name: 'Cancel' }).click();
  await expect.poll(async () => (await harness.wax.api('GET comparison')).json.state).toBe('cancelled');

  await start.click();
  await popup.getByRole('progressbar').waitFor();
  await harness.restartProxy();
  await popup.getByRole('alert').getByText('could not be compared').waitFor();
  await popup.getByRole('button', { name: 'Dismiss' }).click();
  await popup.getByText('could not be compared').waitFor({ state: 'detached' });
});
