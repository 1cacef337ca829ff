// The settings that select filters and set their options.
import { z } from 'zod';
import { didYouMean } from '../../shared/did-you-mean.ts';
import { allFilterNames, expandFilterName, LEVELS } from '../../shared/filters/catalogue.ts';
import { type FilterAdjustment, parseFilterList } from '../../shared/filters/filter-config.ts';
import { OPTION_NAMES, OPTION_SPECS, type OptionName } from '../../shared/filters/options.ts';
import { CATALOGUE } from '../optimize/filters/index.ts';
import { toRefinement } from './fields.ts';
import { combiningFeatures } from './groups/combining.ts';
import { deliveryFeatures } from './groups/delivery.ts';
import { fontFeatures } from './groups/fonts.ts';
import { imageFeatures } from './groups/images.ts';
import { markupFeatures } from './groups/markup.ts';
import { spriteFeatures } from './groups/sprites.ts';

const featureFields = {
  ...combiningFeatures,
  ...imageFeatures,
  ...spriteFeatures,
  ...fontFeatures,
  ...markupFeatures,
  ...deliveryFeatures,
};

export type FeatureSettings = z.output<z.ZodObject<typeof featureFields>>;

function unknownFilterProblem(name: string): string | undefined {
  return expandFilterName(CATALOGUE, name)
    ? undefined
    : `there is no filter "${name}".${didYouMean(name, allFilterNames(CATALOGUE))}`;
}

export const filterNameField = z.string().superRefine(toRefinement(unknownFilterProblem));
const signedFilterName = z
  .string()
  .superRefine(toRefinement((name) => unknownFilterProblem(name.replace(/^[+-]/, ''))));

function optionField(name: OptionName) {
  const { min, max, description, default: value } = OPTION_SPECS[name];
  return z.int().min(min).max(max).optional().meta({ description, default: value });
}

/** The filter settings that can appear at the top level, in a rule, in an experiment, and under `http1` or `http2`. */
export const adjustmentFields = {
  level: z
    .enum(LEVELS)
    .optional()
    .meta({ description: 'The base set of filters, which `filters` then adjusts.', default: 'core' }),
  filters: z
    .array(signedFilterName)
    .optional()
    .describe(
      '`+name` adds a filter to the level and `-name` removes one. If any name has no sign, only the listed filters run.',
    ),
  ...(Object.fromEntries(OPTION_NAMES.map((name) => [name, optionField(name)])) as Record<
    OptionName,
    ReturnType<typeof optionField>
  >),
  ...featureFields,
};

export type AdjustmentSettings = z.output<z.ZodObject<typeof adjustmentFields>>;

export function toFilterAdjustment(settings: AdjustmentSettings): FilterAdjustment {
  const fromFilterList = settings.filters?.length ? parseFilterList(CATALOGUE, settings.filters).adjustment : {};
  const setOptions = OPTION_NAMES.filter((name) => settings[name] !== undefined);
  const options = Object.fromEntries(setOptions.map((name) => [name, settings[name]]));
  const setFeatures = Object.entries(settings).filter(([name, value]) => name in featureFields && value !== undefined);
  const features = setFeatures.length > 0 ? Object.fromEntries(setFeatures) : undefined;
  return { ...fromFilterList, level: fromFilterList.level ?? settings.level, options, features };
}
