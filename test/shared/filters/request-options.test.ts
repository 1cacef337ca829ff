import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CATALOGUE } from '../../../proxy/optimize/filters/index.ts';
import { extractParameters } from '../../../proxy/plan/request/wax-params.ts';
import { allFilterNames, expandFilterName, filtersOfLevel } from '../../../shared/filters/catalogue.ts';
import { resolveFilterConfig } from '../../../shared/filters/filter-config.ts';
import { OPTION_NAMES, OPTION_SPECS, optionParameterName } from '../../../shared/filters/options.ts';
import { parseRequestOptions } from '../../../shared/filters/request-options.ts';
import { FAST_CHECK_OPTIONS } from '../../support/random.ts';

const CORE = filtersOfLevel(CATALOGUE, 'core');
const without = (...names) => CORE.filter((name) => !names.includes(name));

/** The filter config for these sources of pairs, lowest precedence first, on top of the core level. */
function filterConfigOf(sources, forbidden = []) {
  const requested = sources.flatMap((pairs) => parseRequestOptions(CATALOGUE, pairs).adjustments);
  return resolveFilterConfig(CATALOGUE, { configured: [{ level: 'core' }], asked: requested, forbidden });
}
const filtersOf = (...lists) => filterConfigOf(lists.map((list) => [['PageSpeedFilters', list]])).filters;

test.each([
  ['', []],
  ['inline_css', ['inline_css']],
  ['rewrite_css, +inline_css', ['inline_css', 'rewrite_css']],
  ['rewrite_javascript', ['rewrite_javascript_external', 'rewrite_javascript_inline']],
  ['-inline_css', without('inline_css')],
  [
    '+add_instrumentation,-rewrite_images',
    [...without(...expandFilterName(CATALOGUE, 'rewrite_images')), 'add_instrumentation'],
  ],
  ['core,-combine_css', without('combine_css')],
  ['add_instrumentation,core', [...CORE, 'add_instrumentation']],
  ['passthrough,+inline_css', ['inline_css']],
  ['-inline_css,+inline_css', without('inline_css')],
  ['nonsense', CORE],
  ['nonsense,-inline_css', without('inline_css')],
  ['constructor,__proto__', CORE],
])('PageSpeedFilters=%s', (list, expected) => {
  expect(filtersOf(list).toSorted()).toEqual(expected.toSorted());
});

test("a general quality applies to each format, unless the same source sets that format's quality, in any order", () => {
  const [general, webp] = [
    ['PageSpeedImageRecompressionQuality', '30'],
    ['PageSpeedWebpRecompressionQuality', '60'],
  ];
  const webpQuality = (...sources) => filterConfigOf(sources).options.webpRecompressionQuality;
  expect([webpQuality([general]), webpQuality([webp], [general])]).toEqual([-1, -1]);
  expect([webpQuality([general, webp]), webpQuality([webp, ['PageSpeedFilters', 'core'], general])]).toEqual([60, 60]);
});

const name = fc.constantFrom(...allFilterNames(CATALOGUE));
const list = fc.array(
  fc.tuple(fc.constantFrom('', '+', '-'), name).map((parts) => parts.join('')),
  { maxLength: 5 },
);

test('a disable anywhere, and a forbidden filter, win over every enable', () => {
  fc.assert(
    fc.property(fc.array(list, { maxLength: 4 }), fc.subarray(CORE), (lists, forbidden) => {
      const disabled = lists
        .flat()
        .filter((item) => item.startsWith('-'))
        .flatMap((item) => expandFilterName(CATALOGUE, item.slice(1)));
      const { filters } = filterConfigOf(
        lists.map((items) => [['PageSpeedFilters', items.join()]]),
        forbidden,
      );
      expect(filters.filter((filter) => [...disabled, ...forbidden].includes(filter))).toEqual([]);
    }),
    FAST_CHECK_OPTIONS,
  );
});

test('the order of a list does not matter', () => {
  fc.assert(
    fc.property(list, (items) => {
      expect(filtersOf(items.toReversed().join())).toEqual(filtersOf(items.join()));
    }),
    FAST_CHECK_OPTIONS,
  );
});

test('for any input, every option stays in range, each pair is accepted or reported, and the ModPagespeed prefix is equivalent', () => {
  const key = fc.oneof(
    fc.constantFrom('PageSpeed', 'PageSpeedFilters', ...OPTION_NAMES.map(optionParameterName)),
    fc.string().map((rest) => `PageSpeed${rest}`),
  );
  const value = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.integer({ min: -5, max: 105 }).map(String),
    fc.double().map(String),
    list.map(String),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(key, value), { maxLength: 6 }), (pairs) => {
      const { accepted, problems } = parseRequestOptions(CATALOGUE, pairs);
      expect(accepted.length + problems.length).toBeGreaterThanOrEqual(pairs.length);

      const filterConfig = filterConfigOf([pairs]);
      for (const option of OPTION_NAMES) {
        const number = filterConfig.options[option];
        expect(
          Number.isInteger(number) && number >= OPTION_SPECS[option].min && number <= OPTION_SPECS[option].max,
        ).toBe(true);
      }
      expect(
        filterConfigOf([pairs.map(([rawName, text]) => [rawName.replace('PageSpeed', 'ModPagespeed'), text])]),
      ).toEqual(filterConfig);
    }),
    FAST_CHECK_OPTIONS,
  );
});

test("removing Wax's parameters from a query leaves the rest byte for byte", () => {
  const siteParameter = fc.stringMatching(/^[a-v%+=;?/~0-9]{0,8}$/);
  const waxParameter = fc.constantFrom(
    'wax=on',
    'wax-srv=1',
    'PageSpeedFilters=+a,-b',
    'ModPagespeed=off',
    'waxsize=1x1',
  );
  fc.assert(
    fc.property(
      fc.array(
        fc.oneof(
          siteParameter.map((text) => ({ text, stays: true })),
          waxParameter.map((text) => ({ text })),
        ),
        { minLength: 1 },
      ),
      (parts) => {
        const remaining = parts.filter(({ stays }) => stays).map(({ text }) => text);
        const { rest, extracted: taken } = extractParameters(`/a?${parts.map(({ text }) => text).join('&')}`);
        expect([rest, taken.length]).toEqual([
          remaining.length > 0 ? `/a?${remaining.join('&')}` : '/a',
          parts.length - remaining.length,
        ]);
      },
    ),
    FAST_CHECK_OPTIONS,
  );
});
