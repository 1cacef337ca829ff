import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSettings } from '../../../proxy/config/load.ts';
import { createTempFolder } from '../../support/cleanup.ts';
import { useExtensionHarness } from './harness.ts';

const harness = useExtensionHarness();

test("the options page edits the proxy's settings, and the proxy validates them", async () => {
  const settingsFile = join(createTempFolder(), 'wax.config.json');
  writeFileSync(settingsFile, '{\n  // ours\n}\n');
  const following = { ...(await loadSettings(settingsFile, '')), adjust: (settings) => settings };
  await harness.restartProxy({}, { settingsFile, following });
  const options = await harness.options();
  const card = options.getByRole('region', { name: 'Settings file' });
  const editor = card.getByRole('textbox');
  const save = card.getByRole('button', { name: 'Save' });
  expect(await editor.inputValue()).toContain('// ours');

  await editor.fill('{\n  // ours\n  "levl": "max"\n}\n');
  await expect.poll(() => card.getByRole('alert').innerText()).toMatch(/Line 3: levl: .*"level"/);
  expect(await save.isDisabled()).toBe(true);
  const folder = process.env.WAX_SCREENSHOTS;
  if (folder) await card.screenshot({ path: join(folder, 'options-settings.png') });

  const corrected = '{\n  // ours\n  "level": "max"\n}\n';
  await editor.fill(corrected);
  await save.click();
  await expect.poll(() => card.getByRole('status').innerText()).toBe('In effect');
  expect([readFileSync(settingsFile, 'utf8'), (await harness.callApi('GET proxy')).level]).toEqual([corrected, 'max']);

  const opened = harness.context.waitForEvent('page');
  await card.getByRole('button', { name: 'Open the dashboard' }).click();
  await (await opened).getByText('level max').waitFor();
});
