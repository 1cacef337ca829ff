import { expect, test } from 'vitest';
import { useExtensionHarness } from './harness.ts';

const harness = useExtensionHarness();

test('the popup purges the tab’s site, and reloads the page', async () => {
  const { tab, popup } = await harness.openWithPopup(harness.url());
  const siteStore = () => harness.wax.engine.stores.forUrl(new URL(harness.url('/elsewhere'))).memoryOnly;
  await siteStore().set('note', { meta: 1, body: Buffer.alloc(0) });
  await tab.reloadedBy(() => popup.getByRole('button', { name: 'Purge' }).click());
  expect([(await harness.callApi('GET cache')).purges, await siteStore().get('note')]).toEqual([1, undefined]);
});
