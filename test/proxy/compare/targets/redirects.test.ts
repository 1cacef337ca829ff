import { expect, test } from 'vitest';
import { formatDestination, isSamePage } from '../../../../proxy/compare/targets/redirects.ts';

const urlsOf = (...texts) => texts.map((text) => new URL(text, 'https://shop.example'));

test.each([
  ['http://shop.example/', 'https://www.shop.example/'],
  ['http://127.0.0.1:8080/a', 'https://127.0.0.1:8443/a'],
  ['/mugs', '/mugs/'],
  ['/mugs/index.html', '/mugs/'],
  ['/mugs.html', '/mugs'],
  ['/', '/en-GB/'],
  ['/en/mugs', '/de/mugs'],
  ['/mugs', 'https://fr.shop.example/mugs'],
  ['/mugs?utm_source=mail', '/mugs?variant=3#reviews'],
  ['/mugs?token=abc', '/mugs'],
  ['/', '/#/'],
])('%s is the same page as %s', (asked, final) => {
  expect(isSamePage(...urlsOf(asked, final))).toBe(true);
});

test.each([
  ['/account', '/login'],
  ['/account', '/'],
  ['/', '/en/login'],
  ['/', '/ui/'],
  ['/', 'https://sso.example/'],
  ['/', 'https://id.shop.example/'],
  ['/', 'https://shop.example:8443/'],
  ['/#/account', '/#/login'],
  ['/', '/#!/login'],
  ['/index.php?page=account', '/index.php?page=start'],
  ['/index.php', '/index.php?action=login'],
  ['/mug?id=5', '/mug'],
])('%s is another page than %s', (asked, final) => {
  expect(isSamePage(...urlsOf(asked, final))).toBe(false);
});

test('the destination has its query only if nothing else differs, and never a token', () => {
  expect(formatDestination(...urlsOf('/a', '/login?state=1'))).toBe('https://shop.example/login');
  expect(formatDestination(...urlsOf('/a', '/a?do=login&token=abc'))).toMatch(/\?do=login&token=REDACTED$/);
});
