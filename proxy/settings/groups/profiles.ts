// The setting that selects built-in profiles.
import { z } from 'zod';
import { PROFILE_NAMES } from '../../../shared/profiles.ts';
import { oneOrMore } from '../fields.ts';

export const profileSettings = {
  profile: oneOrMore(z.enum(PROFILE_NAMES))
    .optional()
    .describe(
      'A built-in set of settings to start from: `wordpress`, `sharepoint`, `shop`, `safe`, or a list of them. Your own settings take precedence.',
    ),
};
