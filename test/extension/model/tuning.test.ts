import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildChoiceHeaders } from '../../../extension/model/headers.ts';
import { DEFAULT_CHOICES } from '../../../extension/model/settings.ts';
import {
  applyTuningEdit,
  effectiveFilters,
  NO_TUNING,
  type TuningEdit,
  tuningToPairs,
} from '../../../extension/model/tuning.ts';
import { resolveFilterConfig } from '../../../shared/filters/filter-config.ts';
import { DEFAULT_OPTIONS, mergeOptions } from '../../../shared/filters/options.ts';
import { parseRequestOptions } from '../../../shared/filters/request-options.ts';
import { anyEdits, PROXY_SETUP, SEEDED } from './fixtures.ts';

const PROXY_SETTINGS = { sites: null, tokens: { override: 'secret' } };

function tuningAfter(edits: readonly TuningEdit[]) {
  return edits.reduce((tuning, edit) => applyTuningEdit(tuning, edit, PROXY_SETUP), NO_TUNING);
}

test('the filters and options that the popup shows are the ones that the proxy resolves from the headers', () => {
  const configured = [{ level: 'core', enable: ['remove_comments'], disable: ['combine_css'] }] as const;
  const property = fc.property(anyEdits, (edits) => {
    const tuning = tuningAfter(edits);
    const { adjustments, problems } = parseRequestOptions(PROXY_SETUP.catalogue, tuningToPairs(tuning));
    expect(problems).toEqual([]);
    const { filters, options } = resolveFilterConfig(PROXY_SETUP.catalogue, {
      configured,
      asked: adjustments,
      forbidden: [],
    });
    expect({ filters, options }).toEqual({
      filters: effectiveFilters(tuning, PROXY_SETUP),
      options: mergeOptions(DEFAULT_OPTIONS, tuning.options),
    });
  });
  fc.assert(property, SEEDED);
});

test('toggling a filter twice leaves nothing to send', () => {
  const edits = [false, true].map((on) => ({ filter: 'inline_css', on }));
  expect(tuningToPairs(tuningAfter(edits))).toEqual([]);
});

test('X-Wax differs between two sets of options, so that a cache keeps them apart', () => {
  const property = fc.property(anyEdits, anyEdits, (first, second) => {
    const [a, b] = [first, second].map((edits) =>
      buildChoiceHeaders({ ...DEFAULT_CHOICES, tuning: tuningAfter(edits) }, PROXY_SETTINGS),
    );
    expect(a?.get('X-Wax') === b?.get('X-Wax')).toBe(
      tuningToPairs(tuningAfter(first)).join() === tuningToPairs(tuningAfter(second)).join(),
    );
  });
  fc.assert(property, SEEDED);
});

test('the override token is sent only along with options, and the off arm sends neither', () => {
  const tuning = tuningAfter([{ level: 'core' }]);
  expect([...buildChoiceHeaders(DEFAULT_CHOICES, PROXY_SETTINGS)]).toEqual([['X-Wax', 'on']]);
  expect([...buildChoiceHeaders({ ...DEFAULT_CHOICES, arm: 'off', tuning }, PROXY_SETTINGS)]).toEqual([
    ['X-Wax', 'off'],
  ]);
  expect(buildChoiceHeaders({ ...DEFAULT_CHOICES, tuning }, PROXY_SETTINGS).get('PageSpeedRequestOptionOverride')).toBe(
    'secret',
  );
});
