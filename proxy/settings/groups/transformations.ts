// The schema of Aptimize WAX's transformations, which a rule applies to the content of the URLs that it matches.
import { createRequire } from 'node:module';
import { z } from 'zod';
import { PAGE_POSITIONS } from '../../../shared/filters/insertion-points.ts';
import { errorMessageOf } from '../../base/problem.ts';
import { nonEmptyString, regexField, regexProblem, toRefinement } from '../fields.ts';

export type PagePosition = (typeof PAGE_POSITIONS)[number];

/** As in WAX, a pattern that is given as a string is case-insensitive. */
const pattern = z.union([
  nonEmptyString
    .superRefine(toRefinement((source) => regexProblem(source)))
    .transform((source) => new RegExp(source, 'i')),
  regexField,
]);

export function selectorProblem(selector: string): string | undefined {
  const { load } = createRequire(import.meta.url)('cheerio/slim') as typeof import('cheerio/slim');
  try {
    load('<p>').root().find(selector);
    return undefined;
  } catch (error) {
    return `is not a CSS selector: ${errorMessageOf(error)}`;
  }
}

const urlField = nonEmptyString.regex(
  /^(?:https?:\/\/[^\s/]|(?![a-z][a-z\d+.-]*:))/i,
  'must be an HTTP URL, or a relative one',
);
const content = z.string();
const startOrEnd = z.enum(['Start', 'End']).default('End');
const pagePosition = z.enum(PAGE_POSITIONS);
const removeContainer = z.boolean().default(false);
const skipAndTake = { skip: z.int().min(0).default(0), take: z.int().min(0).default(0) };

const elementSelection = {
  name: nonEmptyString.regex(/^[a-z][^\s/>]*$/i, 'must be the name of an element, such as script').optional(),
  id: nonEmptyString.optional(),
  selector: nonEmptyString.superRefine(toRefinement(selectorProblem)).optional(),
  pattern: pattern.optional(),
  ...skipAndTake,
};

function variant<Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) {
  return z.strictObject({ type: z.literal(type), ...shape });
}

export const transformationField = z
  .discriminatedUnion('type', [
    variant('clear', {}),
    variant('insert', { content, insertionPoint: startOrEnd }),
    variant('insertUrl', { url: urlField, insertionPoint: startOrEnd }),
    variant('replace', { pattern, content, ...skipAndTake }),
    variant('autoUrlVersion', {
      pattern: pattern.superRefine(
        toRefinement(({ source }) => !source.includes('(?<url>') && 'needs a group (?<url>…)'),
      ),
      with: content.optional(),
      rootUrl: urlField.optional(),
      urlBase: z.enum(['Auto', 'Referrer', 'Self']).default('Auto'),
    }),
    variant('clearElement', elementSelection),
    variant('insertElement', { ...elementSelection, content, insertionPoint: startOrEnd, removeContainer }),
    variant('insertHtml', { content, insertionPoint: pagePosition }),
    variant('removeElement', elementSelection),
    variant('moveElement', { ...elementSelection, insertionPoint: pagePosition }),
    variant('replaceElement', { ...elementSelection, content, removeContainer }),
  ])
  .superRefine(
    toRefinement((value) => {
      const selectsElement = ['name', 'id', 'selector'].some((field) => field in value);
      return value.type.endsWith('Element') && !selectsElement && 'needs a name, an id or a selector';
    }),
  );

export type Transformation = z.output<typeof transformationField>;
