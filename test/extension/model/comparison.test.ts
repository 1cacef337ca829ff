import { expect, test } from 'vitest';
import { isCookieOfSite, selectStorageItems } from '../../../extension/model/comparison.ts';

test.each([
  ['www.shop.example', true],
  ['.shop.example', true],
  ['api.shop.example', true],
  ['othershop.example', false],
  ['.bank.example', false],
])('a comparison of www.shop.example includes the cookies of %s: %s', (domain, isIncluded) => {
  expect(isCookieOfSite({ domain, hostOnly: !domain.startsWith('.') }, 'www.shop.example')).toBe(isIncluded);
});

test('a comparison of a staging host excludes the host-only cookies of the live site', () => {
  expect(isCookieOfSite({ domain: 'shop.example', hostOnly: true }, 'staging.shop.example')).toBe(false);
});

test('local storage that is too large loses its largest items, and keeps a login', () => {
  const entries = Object.entries({ cache: 'é'.repeat(300_000), token: 'abc' });
  expect(selectStorageItems(entries)).toEqual([{ name: 'token', value: 'abc' }]);
});
