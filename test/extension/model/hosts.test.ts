import { expect, test } from 'vitest';
import { bypassesPacScript, parseProxyAddress, parseSite } from '../../../extension/model/hosts.ts';

test.each([
  [' Shop.Example.com ', 'shop.example.com'],
  ['https://shop.example.com:8443/cart?x=1', 'shop.example.com'],
  ['localhost:3000', 'localhost'],
  ['bücher.example', 'xn--bcher-kva.example'],
  ['[::1]:3000', '[::1]'],
])('“%s” is the site %s', (input, host) => {
  expect(parseSite(input)).toBe(host);
});

test.each(['', 'two words', '*.example.com', 'chrome://settings', 'a.test,b.test'])('“%s” is not a site', (input) => {
  expect(() => parseSite(input)).toThrow('is not a site');
});

test('a proxy address may lack its scheme, but cannot be https or hold credentials', () => {
  expect(parseProxyAddress(' 127.0.0.1:4000/ ')).toBe('http://127.0.0.1:4000');
  expect(() => parseProxyAddress('https://wax.test')).toThrow('is not a proxy address');
  expect(() => parseProxyAddress('me:secret@wax.test')).toThrow('is not a proxy address');
});

test('loopback and link-local hosts bypass the PAC script', () => {
  expect(
    ['localhost', 'shop.localhost', '127.8.0.1', '[::1]', '[fe80::1]'].filter((host) => !bypassesPacScript(host)),
  ).toEqual([]);
  expect(['notlocalhost', 'localhost.test', '127.0.0.1.test', '10.0.0.1'].filter(bypassesPacScript)).toEqual([]);
});
