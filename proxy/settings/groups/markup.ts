// The settings of the HTML filters.
import { z } from 'zod';
import { nonEmptyString } from '../fields.ts';

export const markupFeatures = {
  retainComment: z
    .array(nonEmptyString)
    .optional()
    .describe('Wildcard patterns for the text of comments that `remove_comments` keeps.'),
};
