import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildShareLink, parseShareLink, withoutWaxParameters } from '../../../extension/model/share-link.ts';
import { applyTuningEdit, effectiveFilters, NO_TUNING } from '../../../extension/model/tuning.ts';
import { anyEdits, PROXY_SETUP, SEEDED } from './fixtures.ts';

const PAGE = 'https://shop.test/find?q=a+b%2Fc&&flag#results';

test('parsing a link returns the filters and options that it was built from', () => {
  const property = fc.property(anyEdits, (edits) => {
    const tuning = edits.reduce((earlier, edit) => applyTuningEdit(earlier, edit, PROXY_SETUP), NO_TUNING);
    const read = parseShareLink(buildShareLink(PAGE, { arm: 'on' }, tuning, PROXY_SETUP), PROXY_SETUP.catalogue);
    expect(read?.arm).toBe('on');
    expect(read?.tuning && effectiveFilters(read.tuning, PROXY_SETUP)).toEqual(effectiveFilters(tuning, PROXY_SETUP));
    expect(read?.tuning?.options).toEqual(tuning.options);
  });
  fc.assert(property, SEEDED);
});

test('a link keeps the site’s own query byte for byte, and carries the proxy’s tokens', () => {
  const proxy = { ...PROXY_SETUP, status: { ...PROXY_SETUP.status, tokens: { sticky: 'a&b', override: 'key' } } };
  const link = buildShareLink(PAGE, { arm: 'on' }, NO_TUNING, proxy);
  expect(link).toBe(
    'https://shop.test/find?q=a+b%2Fc&&flag&wax=on&PageSpeedFilters=core,-combine_css,+remove_comments' +
      '&PageSpeedStickyQueryParameters=a%26b&PageSpeedRequestOptionOverride=key#results',
  );
  expect(withoutWaxParameters(link)).toBe(PAGE);
});

test('a link replaces the Wax parameters that the URL had', () => {
  const link = buildShareLink(
    'https://shop.test/?ModPagespeedFilters=x&wax=on',
    { arm: 'off' },
    NO_TUNING,
    PROXY_SETUP,
  );
  expect(link).toBe('https://shop.test/?wax=off');
});

test('a link to an experiment group has no arm, which would override the group', () => {
  const link = buildShareLink('https://shop.test/', { group: '2' }, NO_TUNING, PROXY_SETUP);
  expect(link).toBe('https://shop.test/?PageSpeedEnrollExperiment=2');
  expect(parseShareLink(link, PROXY_SETUP.catalogue)).toEqual({ arm: 'auto', group: '2', tuning: NO_TUNING });
});

test.each([
  ['?wax=on', { arm: 'on' }],
  ['?wax=OFF&wax=paraffin', { arm: 'off' }],
  ['?wax=off&PageSpeedCssInlineMaxBytes=%zz', { arm: 'off' }],
  ['?wax=exclude', undefined],
  ['?beeswax=on', undefined],
  ['?PageSpeedFilters=inline_css', undefined],
  ['?PageSpeedEnrollExperiment=-1', undefined],
])('%s changes the tab’s choices by %j', (query, changes) => {
  expect(parseShareLink(`https://shop.test/${query}`, PROXY_SETUP.catalogue)).toEqual(changes);
});
