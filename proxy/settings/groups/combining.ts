// The settings for combining stylesheets and scripts.
import { z } from 'zod';
import { INSERTION_POINTS } from '../../../shared/filters/insertion-points.ts';
import { nonEmptyString, toRefinement } from '../fields.ts';

function combineModeField(resources: string) {
  const description = `Which ${resources} are combined: \`Consecutive\` (adjacent ones), \`All\` (wherever they are), or \`None\`.`;
  return z.enum(['None', 'Consecutive', 'All']).optional().meta({ description, default: 'Consecutive' });
}

function insertionPointField(description: string) {
  return z.enum(INSERTION_POINTS).optional().meta({ description, default: 'FirstReference' });
}

const memberPath = nonEmptyString.superRefine(
  toRefinement((path) => {
    const isUrl = /^(?:\/(?![/\\])|https?:\/\/)[^#]*$/i.test(path) && URL.canParse(path, 'https://site.invalid');
    return !isUrl && 'must start with / or be an http:// or https:// URL, and have no fragment';
  }),
);

const resourceSet = z.strictObject({
  name: nonEmptyString.optional(),
  type: z.enum(['ScriptSet', 'StyleSheetSet']),
  paths: z.array(memberPath).min(1),
});

/** Top-level settings only. */
export const combiningSettings = {
  resourceSets: z
    .array(resourceSet)
    .superRefine(
      toRefinement((sets) => {
        const duplicate = sets.flatMap(({ paths }) => paths).find((path, index, all) => all.indexOf(path) < index);
        return duplicate && `name ${duplicate} twice, but a resource can be in only one set`;
      }),
    )
    .default([])
    .describe(
      'Sets of scripts or stylesheets that are combined into the same bundle on every page, each `{ name, type, paths }`.',
    ),
};

/**
 * These can also be set in a rule, an experiment, `http1` or `http2`. Each is optional, and gives its default in
 * `meta`.
 */
export const combiningFeatures = {
  combineStyleSheets: combineModeField('stylesheets'),
  combineHeadScripts: combineModeField('scripts in the head'),
  combineBodyScripts: combineModeField('scripts in the body'),
  styleSheetInsertionPoint: insertionPointField(
    'Where combined stylesheets are inserted. If `combineStyleSheets` is `All`, the default is `HeadStart`.',
  ),
  headScriptInsertionPoint: insertionPointField('Where the combined scripts from the head are inserted.'),
  bodyScriptInsertionPoint: insertionPointField('Where the combined scripts from the body are inserted.'),
  groupName: nonEmptyString
    .optional()
    .describe('Resources are combined only with others of the same group. Set it in a rule.'),
};
