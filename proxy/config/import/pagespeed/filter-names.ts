// Parses PageSpeed's rewrite levels and filter lists.

import { didYouMean } from '../../../../shared/did-you-mean.ts';
import { allFilterNames, expandFilterName, isLevel, type Level } from '../../../../shared/filters/catalogue.ts';
import { CATALOGUE } from '../../../optimize/index.ts';
import { InvalidSettingError } from '../draft.ts';
import type { MappingTarget, SettingMapping } from '../mapping.ts';
import { parseChoice, parseListText } from '../values.ts';

const PAGESPEED_LEVELS: Readonly<Record<string, Level>> = {
  CoreFilters: 'core',
  PassThrough: 'passthrough',
  OptimizeForBandwidth: 'bandwidth',
  TestingCoreFilters: 'testing',
  AllFilters: 'max',
  MobilizeFilters: 'core',
};

export function parsePageSpeedLevel(text: string, { notice }: MappingTarget): Level {
  const level = isLevel(text) ? text : parseChoice(text, PAGESPEED_LEVELS);
  if (/^(?:All|Mobilize)Filters$/i.test(text)) notice(`Wax has no level ${text}, and uses ${level}.`);
  return level;
}

export function parseFilterNames(args: readonly string[]): string[] {
  const names = parseListText(args.join(',').toLowerCase());
  const unknown = names.find((name) => !expandFilterName(CATALOGUE, name));
  if (unknown)
    throw new InvalidSettingError(`there is no filter "${unknown}".${didYouMean(unknown, allFilterNames(CATALOGUE))}`);
  return names;
}

export const ONE_OR_MORE_ARGS = [1, Number.POSITIVE_INFINITY] as const;

/** Within one scope, disabling a filter wins over enabling it. */
export function filterListMapping(isOn: boolean): SettingMapping {
  return {
    becomes: `\`filters\`, each with \`${isOn ? '+' : '-'}\``,
    arity: ONE_OR_MORE_ARGS,
    apply({ layer, position }, ...args) {
      for (const name of parseFilterNames(args))
        if (!isOn || !layer.filters.has(name)) layer.setFilter(name, isOn, position);
    },
  };
}
