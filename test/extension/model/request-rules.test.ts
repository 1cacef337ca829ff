import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isIntercepted } from '../../../extension/model/hosts.ts';
import { buildSiteRules } from '../../../extension/model/request-rules.ts';
import { DEFAULT_EXTENSION_SETTINGS } from '../../../extension/model/settings.ts';
import { SEEDED } from './fixtures.ts';

const HOSTS = ['shop.test', 'www.shop.test', 'a.www.shop.test', 'cdn.test', 'localhost', 'app.localhost', '[::1]'];
const PATTERNS = [
  '*',
  '*.shop.test',
  'shop.test',
  'SHOP.test:443',
  'localhost:3000',
  '*:8*',
  'cdn.test:80',
  '[::1]:3000',
];

const anyUrl = fc
  .tuple(
    fc.constantFrom('http://', 'https://'),
    fc.constantFrom('', 'first.last:word@', 'shop.test@'),
    fc.constantFrom(...HOSTS),
    fc.constantFrom('', ':80', ':443', ':3000', ':8080'),
    fc.constantFrom('/', '/?next=https://shop.test/', '/a.b/@c.d/'),
  )
  .map((parts) => new URL(parts.join('')));

test('Wax’s headers go to exactly the URLs that are routed and intercepted', () => {
  const property = fc.property(fc.subarray(HOSTS), fc.option(fc.subarray(PATTERNS)), anyUrl, (hosts, sites, url) => {
    const rules = buildSiteRules({ ...DEFAULT_EXTENSION_SETTINGS, terms: { sites, tokens: {} } }, hosts);
    const getsHeaders = rules.some(
      ({ action, condition: { requestDomains = [], regexFilter = '' } }) =>
        action.requestHeaders &&
        requestDomains.some((domain) => `.${url.hostname}`.endsWith(`.${domain}`)) &&
        new RegExp(regexFilter).test(url.href),
    );
    expect(getsHeaders).toBe(hosts.includes(url.hostname) && isIntercepted(sites, url));
  });
  fc.assert(property, { ...SEEDED, numRuns: 3000 });
});
