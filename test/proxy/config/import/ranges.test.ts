import { expect, test } from 'vitest';
import { PAGESPEED_DIRECTIVES } from '../../../../proxy/config/import/pagespeed/directives.ts';
import { validateSettingsText } from '../../../../proxy/config/load.ts';
import { importText } from './settings-files.ts';

const EXTREMES = ['-9223372036854775808', '-2', '-1', '0', '1', '101', '2592000000', '9223372036854775807'];
const errorOf = (line) => importText(`ModPagespeed${line}`).then(() => '', String);

test('every numeric directive of PageSpeed takes any 64-bit integer', async () => {
  const numeric = [];
  for (const name of Object.keys(PAGESPEED_DIRECTIVES)) {
    // PageSpeed refuses an invalid port too.
    if (!name.endsWith('Port') && (await errorOf(`${name} text`)).includes('plain number')) numeric.push(name);
  }
  expect(numeric.length).toBeGreaterThan(40);
  for (const name of numeric) for (const value of EXTREMES) expect(await errorOf(`${name} ${value}`)).toBe('');
});

test("a limit of Aptimize WAX's file is stated in that file's unit", async () => {
  const { settings, warnings } = await importText('<configuration pageExecutionTimeout="9999999" />');
  expect(settings.originTimeoutMs).toBe(2 ** 31 - 1);
  expect(warnings).toEqual([expect.stringContaining("Wax's maximum is 2147483.647,")]);
});

test.each([
  ['pagespeed.conf', '# ModPagespeed on\n', 'ModPagespeed on'],
  ['pagespeed.conf', '', 'pagespeed on;'],
  ['.htaccess', '\n', 'ModPagespeed on'],
  ['wax.xml', '', '<configuration />'],
  ['wax.config', ' ', '<configuration />'],
  ['wax.config.json', '', '{}'],
])('an empty %s is told what to write in its own format', async (file, text, advice) => {
  await expect(validateSettingsText(file, text)).rejects.toThrow(advice);
  await expect(validateSettingsText(file, advice)).resolves.toMatchObject({ warnings: [] });
});
