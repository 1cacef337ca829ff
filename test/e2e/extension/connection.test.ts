import { expect, test } from 'vitest';
import { createTempFolder } from '../../support/cleanup.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';
import { useExtensionHarness } from './harness.ts';
import { OPTIMIZED, ORIGINAL } from './tab.ts';

const harness = useExtensionHarness();

test('with the proxy down a routed page fails, and the popup says why and offers to switch Wax off', async () => {
  const { tab, popup } = await harness.openWithPopup(harness.url());
  await harness.wax.close();
  await expect(tab.page.goto(harness.url('/second'))).rejects.toThrow(/PROXY|TUNNEL/);
  await expect.poll(() => harness.badge(tab)).toBe('!');
  await popup.getByRole('alert').getByText(`wax proxy --port ${harness.wax.port}`).waitFor();

  await popup.getByRole('button', { name: 'Switch Wax off everywhere' }).click();
  await tab.expectPage(ORIGINAL);
  expect(await popup.getByRole('switch', { name: 'This site' }).isDisabled()).toBe(true);

  await harness.restartProxy();
  await popup.getByRole('switch', { name: 'This site' }).click();
  await tab.expectPage(OPTIMIZED);
});

test.each(['shop.test', 'localhost'])(
  'for %s the popup says when the certificate is not trusted, with the fix',
  async (host) => {
    await harness.restartProxy({}, { home: createTempFolder() });
    const tab = await harness.visit(harness.url('/', host));
    const popup = await harness.popup(tab);
    await popup.getByRole('switch', { name: 'This site' }).click();
    const notice = popup.getByRole('alert').filter({ hasText: 'does not trust' });
    expect(await notice.locator('pre').textContent()).toBe((await harness.callApi('GET proxy')).ca.trust.join('\n'));
  },
);

test('the popup reports a site outside the proxy’s `sites`, and that site never sees Wax’s headers', async () => {
  await harness.restartProxy({ sites: ['localhost'] });
  const tab = await harness.visit(harness.url('/', 'localhost'));
  const outside = await harness.visit(harness.url('/', '127.0.0.1'));
  const popup = await harness.popup(outside);
  await outside.reloadedBy(() => popup.getByRole('switch', { name: 'This site' }).click());
  await popup.getByText('The proxy does not intercept this site').waitFor();
  await outside.expectPage(ORIGINAL);

  await (await harness.popup(tab)).getByRole('switch', { name: 'This site' }).click();
  await tab.expectPage(OPTIMIZED);
});

test('the options page validates the proxy address, and pairs with a pasted token', async () => {
  await harness.restartProxy({ autoPair: false });
  const options = await harness.options();
  const connect = async (address: string) => {
    await options.getByLabel('Proxy address').fill(address);
    await options.keyboard.press('Enter');
  };
  await connect('two words');
  await options.getByText('is not a proxy address').waitFor();
  const otherServer = await startOrigin({}, { tls: false });
  await connect(otherServer.url);
  await options.getByText('That is not Wax').waitFor();
  expect(otherServer.requests.filter(({ headers }) => headers.authorization)).toEqual([]);

  await connect(`127.0.0.1:${harness.wax.port}`);
  await options.getByLabel('Pairing token').fill('wrong');
  await options.getByRole('button', { name: 'Pair' }).click();
  await options.getByText('The proxy refused this token').waitFor();
  await options.getByLabel('Pairing token').fill(` ${harness.wax.token} `);
  await options.getByRole('button', { name: 'Pair' }).click();
  await options.getByText('Connected and paired').waitFor();
});

test('the options page adds, switches and forgets sites, and resources from a second host get their page’s arm', async () => {
  const options = await harness.options();
  for (const site of [harness.url('/cart'), 'WWW.shop.test']) {
    await options.getByLabel('Site to add').fill(site);
    await options.getByRole('button', { name: 'Add site' }).click();
    await expect.poll(() => options.getByLabel('Site to add').inputValue()).toBe('');
  }
  await options.getByText('Trusted by this Chrome').waitFor();
  const tab = await harness.visit(harness.url());
  await tab.expectPage(OPTIMIZED);
  const popup = await harness.popup(tab);
  await popup.getByRole('heading', { name: 'Optimized or Original' }).click();
  await popup.getByRole('radio', { name: 'Original' }).click();
  await tab.expectPage(ORIGINAL);
  const photo = harness.url('/photo.jpg', 'www.shop.test');
  const [response] = await Promise.all([
    tab.page.waitForResponse(photo),
    tab.page.evaluate((src) => void Object.assign(new Image(), { src }), photo),
  ]);
  expect(response.headers()['x-wax-arm']).toMatch(/^off/);

  await options.getByRole('switch', { name: 'Tunnel all other sites' }).click();
  await expect
    .poll(async () => (await harness.callApi('GET proxy')).link.onlySites)
    .toEqual(['shop.test', 'www.shop.test']);
  await options.getByRole('switch', { name: 'shop.test', exact: true }).click();
  await options.getByRole('button', { name: 'Forget www.shop.test' }).click();
  await expect.poll(() => harness.proxyMode()).toBe('given back');
  await expect.poll(async () => (await harness.callApi('GET proxy')).link.onlySites).toBeNull();
});

test('a remote Wax in stealth mode is switched by its cookie, with no local proxy', async () => {
  const { port } = await startWax({ stealthMode: true }, { origin: harness.origin.url });
  await harness.wax.close();
  const remote = `http://remote.test:${port}/`;
  const tab = await harness.visit(remote);
  await tab.expectPage(ORIGINAL);
  const popup = await harness.popup(tab);

  await popup.getByRole('button', { name: 'Switch it by cookie' }).click();
  await tab.expectPage(OPTIMIZED);
  await popup.getByText('Set by the wax cookie').waitFor();
  expect(await harness.proxyMode()).toBe('given back');
  expect(await harness.copyLink(popup)).toBe(`${remote}?wax=on`);

  await popup.getByRole('switch', { name: 'This site', checked: true }).click();
  await tab.expectPage(ORIGINAL);
  await tab.page.goto(`${remote}?wax=on`);
  await popup.getByRole('switch', { name: 'This site', checked: true }).waitFor();

  await popup.getByRole('button', { name: 'Stop using the cookie' }).click();
  await tab.expectPage(ORIGINAL);
  expect(tab.header('x-wax-arm')).toBeUndefined();
});

test('the popup says when another extension controls the proxy setting, and no Wax header is sent directly to the site', async () => {
  const { tab, popup } = await harness.openWithPopup(harness.url());
  await harness.installOtherProxyExtension();
  await popup.getByText('Another extension controls the proxy setting').waitFor();
  await tab.page.goto(harness.url('/second'));
  await tab.expectPage(ORIGINAL);
  await expect.poll(() => harness.badge(tab)).toBe('!');
});
