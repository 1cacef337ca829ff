// The settings that control per-request options: sticky cookies, tokens and traces.
import { z } from 'zod';
import { booleanField, nonEmptyString } from '../fields.ts';

export const perRequestSettings = {
  stickyQueryParameters: nonEmptyString
    .optional()
    .describe("If a URL's `PageSpeedStickyQueryParameters` has this value, its options are stored in cookies."),
  optionCookiesDurationMs: z
    .int()
    .min(1000)
    .default(600_000)
    .describe('The lifetime of the cookies that store sticky options.'),
  allowOptionsToBeSetByCookies: booleanField(true).describe('If false, option cookies are ignored and cleared.'),
  requestOptionOverride: nonEmptyString
    .optional()
    .describe(
      'If set, per-request options other than on and off apply only with this value in `PageSpeedRequestOptionOverride`.',
    ),
  blockingRewriteKey: nonEmptyString
    .optional()
    .describe(
      'A request with this value in `X-PSA-Blocking-Rewrite` waits for all its rewrites, ignoring the deadline.',
    ),
  traceKeys: z
    .array(nonEmptyString)
    .default([])
    .describe('The keys for which `waxtrace=KEY` writes a trace of that page view.'),
};
