// The top-level settings of the optimizer: filters, per-protocol overrides and the rewrite deadline.
import { z } from 'zod';
import type { FilterCatalogue } from '../../../shared/filters/catalogue.ts';
import { adjustmentFields, filterNameField } from '../adjustments.ts';
import { booleanField, millisecondsField } from '../fields.ts';

export const optimizerSettings = (catalogue: FilterCatalogue) => ({
  ...adjustmentFields(catalogue),
  forbidFilters: z
    .array(filterNameField(catalogue))
    .default([])
    .describe('Filters that no rule, experiment or request can enable.'),
  forceFilters: z
    .array(filterNameField(catalogue))
    .default([])
    .describe(
      "Filters that, where they are enabled, act even if the page's code would notice. They may break the page.",
    ),
  http2: z
    .strictObject(adjustmentFields(catalogue))
    .optional()
    .describe('A level, filters and options for HTTP/2 clients.'),
  http1: z
    .strictObject(adjustmentFields(catalogue))
    .optional()
    .describe('A level, filters and options for HTTP/1.1 clients.'),
  rewriteDeadlineMs: millisecondsField
    .optional()
    .describe('How long a page waits for its resources to be optimized. By default 2000, or 20 in production.'),
  inPlaceResourceOptimization: booleanField(true).describe(
    'Optimize images that are requested by their original URL, such as those that scripts add.',
  ),
  enableQueryStringImageResize: booleanField(false).describe(
    'Resize an image whose URL has the query parameter `waxsize=WxH`.',
  ),
});
