import { expect, test } from 'vitest';
import { writeTunedSettings } from '../../../proxy/compare/tune/settings-file.ts';
import { toFilterAdjustment } from '../../../proxy/config/filter-adjustment.ts';
import { loadSettings, parseSettings, validateSettingsText } from '../../../proxy/config/load.ts';
import { CATALOGUE } from '../../../proxy/optimize/filters/index.ts';
import { FilterConfigResolver } from '../../../proxy/plan/rewrite/filter-config-resolver.ts';
import { PROFILE_NAMES } from '../../../shared/profiles.ts';
import { compileRules } from '../../../shared/rules/evaluate.ts';
import { createTempFolder } from '../../support/cleanup.ts';
import { saveFile } from './import/settings-files.ts';

const filtersOf = (input) => new FilterConfigResolver(CATALOGUE, parseSettings(input)).resolve(true).filters;

function evaluateRules(input, address, cookies = []) {
  const settings = parseSettings(input);
  const rules = settings.rules.map((rule) => ({ ...rule, adjustment: toFilterAdjustment(rule) }));
  const url = new URL(address, 'https://a.test');
  return compileRules({ ...settings, rules })({ url, kind: 'page', cookies, userAgent: '' }, url);
}

test.each(PROFILE_NAMES)('%s has no setting without effect', async (profile) => {
  expect((await validateSettingsText('f', JSON.stringify({ profile }))).warnings).toEqual([]);
});

test.each([
  [
    'wordpress',
    ['/', '/2024/previewing-wp-login/', '/?p=7'],
    ['/blog/wp-login.php', '/?p=7&preview=true', '/wp-json/wp/v2/posts', '/?wc-ajax=a'],
  ],
  [
    'sharepoint',
    ['/Pages/Default.aspx', '/_layouts/15/init.js'],
    ['/a/_layouts/15/settings.aspx', '/_vti_bin/Lists.asmx', '/Pages/a.aspx?ControlMode=Edit'],
  ],
  [
    'shop',
    ['/', '/cartridges/', '/products/bag'],
    ['/cart', '/de/checkout/pay', '/account.php', 'https://js.stripe.com/v3/'],
  ],
])('%s optimizes %j and excludes %j', (profile, optimized, others) => {
  const included = [...optimized, ...others].filter((url) => evaluateRules({ profile }, url).action === 'Include');
  expect(included).toEqual(optimized);
});

test('the WordPress profile excludes logged-in users', () => {
  expect(evaluateRules({ profile: 'wordpress' }, '/', ['wordpress_logged_in_1f=a']).action).toBe('Exclude');
});

test("SharePoint's own scripts keep their names", () => {
  expect(evaluateRules({ profile: 'sharepoint' }, '/_layouts/15/core.js').rule.adjustment.disable).toContain(
    'combine_javascript',
  );
});

test('Safe mode combines stylesheets, and does not reorder scripts', () => {
  const filters = filtersOf({ profile: 'safe' });
  expect(filters).toEqual(expect.arrayContaining(['combine_css', 'rewrite_css', 'strip_missing_resources']));
  expect(filters.filter((name) => /^(?:combine|inline|defer)_javascript|sprite/.test(name))).toEqual([]);
});

test('the file that wax tune writes from a wax.config has the tuned filters, not those of the profile', async () => {
  const { settings, file } = await loadSettings(saveFile('<wax:configuration siteVersion="3"/>'), '');
  const tuning = { level: 'core', options: {} };
  const tuned = await loadSettings(
    await writeTunedSettings(createTempFolder(), { settings, settingsFile: file }, tuning, []),
    '',
  );
  expect([tuned.settings.siteVersion, filtersOf(tuned.written)]).toEqual([3, filtersOf({})]);
});

test("the user's settings take precedence over a profile", () => {
  const userRule = { path: '/wp-includes/', action: 'Exclude' };
  const settings = parseSettings({ profile: ['wordpress', 'safe'], rules: [userRule], combineStyleSheets: 'None' });
  expect(settings).toMatchObject({ rules: [userRule, {}], combineStyleSheets: 'None', level: 'passthrough' });
  expect(filtersOf({ profile: 'safe', filters: ['-combine_css'] })).not.toContain('combine_css');
  expect(filtersOf({ profile: 'safe', filters: ['inline_css'] })).toEqual(['inline_css']);
});
