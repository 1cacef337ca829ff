import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseSettings } from '../../../proxy/config/load.ts';
import { compileRules } from '../../../shared/rules/evaluate.ts';
import { compileMatch, compilePathMatch } from '../../../shared/rules/matching.ts';
import { matchesWildcard } from '../../../shared/rules/wildcard.ts';
import { CHROME_USER_AGENT } from '../../support/client.ts';
import { FAST_CHECK_OPTIONS } from '../../support/random.ts';

const ruleInput = (url, more) => ({
  url: new URL(url, 'https://www.shop.test'),
  kind: 'page',
  cookies: [],
  userAgent: CHROME_USER_AGENT,
  ...more,
});
const evaluate = (settings, url, more) =>
  compileRules(parseSettings(settings))(ruleInput(url, more), ruleInput(url).url);

test.each([
  [{ host: ['WWW.Shop'] }, '/', {}, true],
  [{ host: ['shop.test'] }, '/', {}, false],
  [{ pathname: ['/about/'] }, '/About/team', {}, true],
  [{ pathname: [/^\/$/, '/blog/'] }, '/?a=1', {}, true],
  [{ url: ['www.shop.test/a?b'] }, '/a?b=1', {}, true],
  [{ url: [/[?&]nocache/] }, '/a?nocache', {}, true],
  [{ host: ['www.'], pathname: ['/cart'] }, '/', {}, false],
  [{ contentType: ['navigate'] }, '/', { kind: 'other' }, false],
  [{ contentType: ['pdf'] }, '/a.PDF', {}, true],
  [{ cookie: ['session'] }, '/', { cookies: ['session=1'] }, true],
  [{ cookie: ['session'] }, '/', { cookies: ['session_old=1'] }, false],
  [{ cookie: [/^group=[ab]$/] }, '/', { cookies: ['x=1', 'group=b'] }, true],
])('%o against %s %j: %s', (match, url, more, expected) => {
  expect(compileMatch(match)(ruleInput(url, more))).toBe(expected);
});

test.each([
  [{ blacklist: [{ pathname: '/CAFÉ/' }] }, '/café/%ff'],
  [{ blacklist: [{ url: /\/caf[éè]\// }] }, '/café/'],
  [{ blacklist: [{ pathname: '/caf%C3%A9/' }] }, '/café/'],
  [{ blacklist: [{ host: 'www.münchen.test' }] }, 'https://www.münchen.test/'],
  [{ allowDisallow: [{ disallow: '*/日本/*' }] }, '/日本/a.css'],
  [{ rules: [{ path: '/Shared Documents/', action: 'Exclude' }] }, '/shared documents/a.aspx'],
])('%o matches %s, which a browser sends encoded', (settings, url) => {
  expect([evaluate(settings, url).action, evaluate(settings, '/other').action]).toEqual(['Exclude', 'Include']);
});

test('a pattern with the g flag gives the same result each time', () => {
  const matches = compileMatch({ pathname: [/cart/g] });
  expect([1, 2, 3].map(() => matches(ruleInput('/cart')))).toEqual([true, true, true]);
});

test.each([
  ['Chrome', CHROME_USER_AGENT, true],
  ['Chrome15', CHROME_USER_AGENT, false],
  ['Safari', CHROME_USER_AGENT, false],
  ['Chrome', `${CHROME_USER_AGENT} Edg/156.0`, false],
  ['MSIE6', 'Mozilla/4.0 (compatible; MSIE 6.0; Windows NT 5.1)', true],
  ['Firefox2', 'Mozilla/5.0 Gecko/20061010 Firefox/2.0', true],
])('browser %s against %s: %s', (browser, userAgent, expected) => {
  expect(compilePathMatch({ path: '/', matchType: 'Contains', browser })(ruleInput('/', { userAgent }))).toBe(expected);
});

test('canonicalization selects the part of a URL that rules match', () => {
  const rules = [{ path: '*.aspx', matchType: 'Wildcard', action: 'Exclude' }];
  expect(evaluate({ rules }, '/a.aspx;id=1').action).toBe('Include');
  expect(evaluate({ rules, canonicalization: '^(?<url>[^;]*)' }, '/a.aspx;id=1').action).toBe('Exclude');
});

test("PageSpeed's default Disallow list applies until an Allow overrides it", () => {
  expect(evaluate({}, '/wp-admin/a')).toEqual({
    action: 'Exclude',
    explanation: '"*/wp-admin/*" is disallowed by default',
  });
  expect(evaluate({ allowDisallow: [{ allow: '*/wp-admin/*' }] }, '/wp-admin/a').action).toBe('Include');
});

test('disabled can depend on the user agent', () => {
  const disabled = [{ userAgent: { regex: 'Edge/18' } }];
  expect([evaluate({ disabled }, '/').action, evaluate({ disabled }, '/', { userAgent: 'Edge/18.1' }).action]).toEqual([
    'Include',
    'Disable',
  ]);
});

test('a wildcard agrees with the regular expression that it stands for', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^[ab*?]{0,7}$/), fc.stringMatching(/^[ab*]{0,8}$/), (pattern, text) => {
      const expected = new RegExp(`^${pattern.replaceAll('?', '.').replaceAll('*', '.*')}$`).test(text);
      expect(matchesWildcard(pattern, text, true)).toBe(expected);
    }),
    { ...FAST_CHECK_OPTIONS, numRuns: 2000 },
  );
});

const path = fc.stringMatching(/^\/[xyXY]{0,3}$/);
const prefixes = fc.array(
  path.map((pathname) => ({ pathname })),
  { maxLength: 3 },
);

test('page rules are checked first, and the blacklist takes precedence over the whitelist', () => {
  fc.assert(
    fc.property(
      fc.record({ enabledSites: prefixes, disabledSites: prefixes, whitelist: prefixes, blacklist: prefixes }),
      path,
      path,
      (settings, page, url) => {
        const on = (name, text) =>
          settings[name].some(({ pathname }) => text.toLowerCase().startsWith(pathname.toLowerCase()));
        const pagePasses = on('enabledSites', page) && !on('disabledSites', page);
        const { action, explanation = '' } = compileRules(parseSettings(settings))(
          ruleInput(url, { kind: 'image' }),
          ruleInput(page).url,
        );
        expect(action === 'Include').toBe(pagePasses && on('whitelist', url) && !on('blacklist', url));
        expect(explanation.endsWith('the page')).toBe(!pagePasses);
      },
    ),
    FAST_CHECK_OPTIONS,
  );
});

test('in rules the first match wins, and in Allow and Disallow the last', () => {
  const rule = fc.record({
    path: fc.stringMatching(/^[xy]{1,2}$/),
    action: fc.constantFrom('Include', 'Exclude', 'Strip'),
  });
  fc.assert(
    fc.property(fc.array(rule, { maxLength: 5 }), fc.stringMatching(/^\/[xy]{0,4}$/), (rules, url) => {
      const matching = rules.filter((one) => url.includes(one.path));
      expect(evaluate({ rules }, url).action).toBe(matching[0]?.action ?? 'Include');

      const allowDisallow = rules.map((one) => ({
        [one.action === 'Include' ? 'allow' : 'disallow']: `*${one.path}*`,
      }));
      expect(evaluate({ allowDisallow }, url).action === 'Include').toBe(
        (matching.at(-1)?.action ?? 'Include') === 'Include',
      );
    }),
    FAST_CHECK_OPTIONS,
  );
});
