import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { buildRouting } from '../../../extension/model/routing.ts';
import { DEFAULT_EXTENSION_SETTINGS, type ExtensionSettings } from '../../../extension/model/settings.ts';
import { switchSite } from '../../../extension/model/settings-updates.ts';
import { TRUST_CHECK_HOST } from '../../../shared/api/control.ts';

function withSites(...hosts: string[]): ExtensionSettings {
  const settings = { ...DEFAULT_EXTENSION_SETTINGS, address: 'http://wax.test:4000' };
  return hosts.reduce((result, host) => switchSite(result, host, true), settings);
}

test('with no site on, the proxy setting is released and the link settings are the defaults', () => {
  expect(buildRouting({ ...withSites(), network: '1mbps' })).toEqual({
    config: null,
    link: { network: null, onlySites: null },
  });
});

test.each([
  ['https://shop.test/', 'PROXY wax.test:4000'],
  ['http://wax.test:8080/', 'PROXY wax.test:4000'],
  [`https://${TRUST_CHECK_HOST}/`, 'PROXY wax.test:4000'],
  ['https://www.shop.test/', 'DIRECT'],
  ['http://wax.test:4000/wax.axd/api/hello', 'DIRECT'],
])('for %s the PAC script returns %s, with no fallback', (url, expected) => {
  const script = buildRouting(withSites('shop.test', 'wax.test')).config?.pacScript?.data;
  expect(runInNewContext(`${script}; FindProxyForURL(url, host)`, { url, host: new URL(url).hostname })).toBe(expected);
});

test('with only loopback sites on, all other hosts bypass the proxy', () => {
  const { config, link } = buildRouting(withSites('localhost', '[::1]'));
  expect(config?.rules?.bypassList).toEqual(['*', '<-loopback>', 'wax.test:4000']);
  expect(link.onlySites).toEqual(['[::1]', 'localhost']);
});

test('when everything has to be routed, the proxy intercepts only the chosen sites', () => {
  for (const settings of [withSites('localhost', 'shop.test'), { ...withSites('shop.test'), tunnelOthers: true }]) {
    const { config, link } = buildRouting(settings);
    expect(config?.rules?.bypassList).toEqual(['<-loopback>', 'wax.test:4000']);
    expect(link.onlySites).toEqual(settings.sites.map(({ host }) => host));
  }
});
