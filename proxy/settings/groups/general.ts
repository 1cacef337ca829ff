// The general settings: the file's version, the run mode, stealth mode and the hosts to intercept.
import { z } from 'zod';
import { booleanField, hostPattern } from '../fields.ts';

export const SETTINGS_VERSION = 1;

export const generalSettings = {
  $schema: z.string().optional().describe('The JSON schema of this file, for completion and validation in editors.'),
  version: z.literal(SETTINGS_VERSION).default(SETTINGS_VERSION).describe("The version of this file's format."),
  runMode: z
    .enum(['development', 'production'])
    .default('development')
    .describe(
      '`production` hides the development badge, and changes the defaults of `rewriteDeadlineMs`, `autoPair` and `logInfoLevel`.',
    ),
  stealthMode: booleanField(false).describe(
    'Serve the original, with no sign of Wax, to every request that does not select an arm.',
  ),
  sites: z
    .array(hostPattern)
    .optional()
    .describe(
      'The hosts to intercept. Other hosts are tunnelled without being decrypted. By default, all hosts are intercepted.',
    ),
};
