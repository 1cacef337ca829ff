import { expect, test } from 'vitest';
import { closePage } from '../../../proxy/compare/harness/visit/tab.ts';
import { launchChromium } from '../../support/chromium.ts';
import { startOrigin } from '../../support/origin.ts';

test('a tab closes even while it keeps reloading', async () => {
  const origin = await startOrigin({ '/': '<script>if (++sessionStorage.loads < 50) location.reload()</script>' });
  const context = await (await launchChromium()).newContext();
  await context.addInitScript('sessionStorage.loads ??= 0');
  for (let round = 0; round < 3; round++) {
    const page = await context.newPage();
    await page.goto(origin.url, { waitUntil: 'commit' });
    await closePage(page);
  }
  expect(context.pages()).toEqual([]);
});
