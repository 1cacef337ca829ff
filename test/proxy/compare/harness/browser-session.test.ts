import { readdirSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { openBrowserSession } from '../../../../proxy/compare/harness/browser-session.ts';
import { createTempFolder, onCleanup } from '../../../support/cleanup.ts';

test('a Chrome that does not start leaves no temporary home behind', async () => {
  const temp = createTempFolder();
  for (const name of ['TMPDIR', 'TEMP']) vi.stubEnv(name, temp);
  onCleanup(() => vi.unstubAllEnvs());
  // Node exits on Chrome's flags.
  await expect(openBrowserSession({ CHROME_PATH: process.execPath })).rejects.toThrow('did not start');
  expect(readdirSync(temp).filter((name) => name.startsWith('wax-'))).toEqual([]);
});
