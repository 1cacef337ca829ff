import fc from 'fast-check';
import type { WebTab } from '../../../extension/model/settings-updates.ts';
import type { ProxyFilterSetup, TuningEdit } from '../../../extension/model/tuning.ts';
import { type FilterInfo, LEVELS } from '../../../shared/filters/catalogue.ts';
import { OPTION_NAMES, OPTION_SPECS } from '../../../shared/filters/options.ts';

function filter(name: string, levels: FilterInfo['levels']): FilterInfo {
  return { name, levels, summary: '', risk: '' };
}

/** A proxy whose settings add one filter to the level and lock another. */
export const PROXY_SETUP: ProxyFilterSetup = {
  catalogue: {
    filters: [
      filter('rewrite_css', ['core']),
      filter('inline_css', ['core']),
      filter('combine_css', ['core']),
      filter('remove_comments', []),
      filter('defer_javascript', []),
    ],
    compounds: {},
  },
  status: {
    level: 'core',
    filters: ['rewrite_css', 'inline_css', 'remove_comments'],
    lockedFilters: ['combine_css'],
    tokens: {},
  },
};

export const SEEDED = { seed: 20260314, numRuns: 300 };

export const anyEdits: fc.Arbitrary<TuningEdit[]> = fc.array(
  fc.oneof(
    fc.record({ level: fc.constantFrom(...LEVELS) }),
    fc.record({ filter: fc.constantFrom(...PROXY_SETUP.catalogue.filters.map(({ name }) => name)), on: fc.boolean() }),
    fc
      .constantFrom(...OPTION_NAMES)
      .chain((option) =>
        fc.record({ option: fc.constant(option), value: fc.option(fc.integer(OPTION_SPECS[option])) }),
      ),
  ),
);

export function tabOn(host: string, id = 1): WebTab {
  return { id, host, url: `https://${host}/`, index: id };
}
