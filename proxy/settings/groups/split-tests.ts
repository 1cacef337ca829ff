// The settings for split tests, experiments and real-user measurement.
import { z } from 'zod';
import type { FilterCatalogue } from '../../../shared/filters/catalogue.ts';
import { adjustmentFields } from '../adjustments.ts';
import { booleanField } from '../fields.ts';

export const DEVICE_TYPES = ['desktop', 'tablet', 'mobile'] as const;

const experimentField = (catalogue: FilterCatalogue) =>
  z.strictObject({
    id: z.int().min(1),
    percent: z.number().min(0).max(100),
    arm: z.enum(['on', 'off']).default('on'),
    matchesDeviceType: z.array(z.enum(DEVICE_TYPES)).min(1).optional(),
    ...adjustmentFields(catalogue),
  });

export const splitTestSettings = (catalogue: FilterCatalogue) => ({
  split: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe('Runs a split test in which this share of visitors, from 0 to 1, gets the optimized site.'),
  splitTestId: z
    .string()
    .min(1)
    .max(100)
    .optional()
    .describe('The name of the split test. Changing it reassigns every visitor.'),
  experiments: z
    .array(experimentField(catalogue))
    .default([])
    .describe(
      'Experiment groups, each with an `id`, a `percent` of visitors, and its own `arm`, level, filters and options.',
    ),
  rumTracking: booleanField(false).describe('Collect web vitals from real visitors, in both arms.'),
});
