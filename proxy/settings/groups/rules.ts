// The settings that select which pages and URLs are optimized, and override settings for some of them.
import { z } from 'zod';
import type { FilterCatalogue } from '../../../shared/filters/catalogue.ts';
import { RULE_ACTIONS } from '../../../shared/rules/evaluate.ts';
import { MATCH_TYPES } from '../../../shared/rules/matching.ts';
import { adjustmentFields } from '../adjustments.ts';
import { booleanField, conditionField, matchListField, nonEmptyString, regexProblem, toRefinement } from '../fields.ts';
import { cachingRuleSettings } from './caching.ts';
import { deliveryRuleSettings } from './delivery.ts';
import { operationsRuleSettings } from './operations.ts';

const canonicalization = z
  .string()
  .superRefine(
    toRefinement((source) => regexProblem(source) ?? (!source.includes('(?<url>') && 'needs a group (?<url>…)')),
  )
  .transform((source) => new RegExp(source, 'i'));

const ruleField = (catalogue: FilterCatalogue) =>
  z
    .strictObject({
      path: nonEmptyString,
      matchType: z.enum(MATCH_TYPES).default('Contains'),
      action: z.enum(RULE_ACTIONS).default('Include'),
      browser: nonEmptyString.optional(),
      canonicalization: canonicalization.optional(),
      contentType: z
        .string()
        .regex(/^[\w.+-]+\/[ -~]+$/, 'must be a media type such as text/javascript')
        .optional(),
      when: conditionField.optional(),
      ...adjustmentFields(catalogue),
      ...deliveryRuleSettings,
      ...cachingRuleSettings,
      ...operationsRuleSettings,
    })
    .superRefine(toRefinement(({ path, matchType }) => matchType === 'Regex' && regexProblem(path)));

export const ruleSelectionSettings = (catalogue: FilterCatalogue) => ({
  disabled: z
    .union([z.boolean(), matchListField])
    .default(false)
    .describe('Turns Wax off: for all requests if true, or for the requests that match a list.'),
  enabledSites: matchListField.optional().describe('If set, only matching pages and their resources are optimized.'),
  disabledSites: matchListField.default([]).describe('Matching pages and their resources are not optimized.'),
  whitelist: matchListField.optional().describe('If set, only matching URLs are optimized.'),
  blacklist: matchListField.default([]).describe('Matching URLs are not optimized.'),
  allowDisallow: z
    .array(z.union([z.strictObject({ allow: nonEmptyString }), z.strictObject({ disallow: nonEmptyString })]))
    .default([])
    .describe(
      'Wildcard patterns for whole URLs, each `{ "allow": … }` or `{ "disallow": … }`. The last matching entry wins.',
    ),
  rules: z
    .array(ruleField(catalogue))
    .default([])
    .describe(
      'Rules that include, exclude or strip URLs, and override settings for them. The first matching rule wins.',
    ),
  action: z
    .enum(['Include', 'Exclude'])
    .default('Include')
    .describe('The action for a URL that no entry of `rules` matches.'),
  canonicalization: canonicalization
    .optional()
    .describe('A regular expression whose `url` group selects the part of a URL that `rules` are matched against.'),
  browsersOnly: booleanField(false).describe('Optimize only for browsers and the `searchEngineCrawlers`.'),
  searchEngineCrawlers: z
    .array(nonEmptyString)
    .default([])
    .describe('User agent substrings of the clients that `browsersOnly` also optimizes for.'),
});
