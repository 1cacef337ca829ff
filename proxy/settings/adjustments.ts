// The settings that select filters and set their options.
import { z } from 'zod';
import { didYouMean } from '../../shared/did-you-mean.ts';
import { allFilterNames, expandFilterName, type FilterCatalogue, LEVELS } from '../../shared/filters/catalogue.ts';
import { OPTION_NAMES, OPTION_SPECS, type OptionName } from '../../shared/filters/options.ts';
import { toRefinement } from './fields.ts';
import { combiningFeatures } from './groups/combining.ts';
import { deliveryFeatures } from './groups/delivery.ts';
import { fontFeatures } from './groups/fonts.ts';
import { imageFeatures } from './groups/images.ts';
import { markupFeatures } from './groups/markup.ts';
import { spriteFeatures } from './groups/sprites.ts';

export const featureFields = {
  ...combiningFeatures,
  ...imageFeatures,
  ...spriteFeatures,
  ...fontFeatures,
  ...markupFeatures,
  ...deliveryFeatures,
};

export type FeatureSettings = z.output<z.ZodObject<typeof featureFields>>;

function unknownFilterProblem(catalogue: FilterCatalogue, name: string): string | undefined {
  return expandFilterName(catalogue, name)
    ? undefined
    : `there is no filter "${name}".${didYouMean(name, allFilterNames(catalogue))}`;
}

export function filterNameField(catalogue: FilterCatalogue) {
  return z.string().superRefine(toRefinement((name) => unknownFilterProblem(catalogue, name)));
}

function signedFilterNameField(catalogue: FilterCatalogue) {
  return z.string().superRefine(toRefinement((name) => unknownFilterProblem(catalogue, name.replace(/^[+-]/, ''))));
}

function optionField(name: OptionName) {
  const { min, max, description, default: value } = OPTION_SPECS[name];
  return z.int().min(min).max(max).optional().meta({ description, default: value });
}

/** The filter settings that can appear at the top level, in a rule, in an experiment, and under `http1` or `http2`. */
export const adjustmentFields = (catalogue: FilterCatalogue) => ({
  level: z
    .enum(LEVELS)
    .optional()
    .meta({ description: 'The base set of filters, which `filters` then adjusts.', default: 'core' }),
  filters: z
    .array(signedFilterNameField(catalogue))
    .optional()
    .describe(
      '`+name` adds a filter to the level and `-name` removes one. If any name has no sign, only the listed filters run.',
    ),
  ...(Object.fromEntries(OPTION_NAMES.map((name) => [name, optionField(name)])) as Record<
    OptionName,
    ReturnType<typeof optionField>
  >),
  ...featureFields,
});

const ADJUSTMENT_NAMES = new Set(['level', 'filters', ...OPTION_NAMES, ...Object.keys(featureFields)]);

export function isAdjustmentSetting(name: string): boolean {
  return ADJUSTMENT_NAMES.has(name);
}

export type AdjustmentSettings = z.output<z.ZodObject<ReturnType<typeof adjustmentFields>>>;
