import { z } from 'zod';
import { settingsSchema } from './schema.ts';

/**
 * The JSON schema of wax.config.json, for editors. It rejects the values that only wax.config.mjs can have, such as
 * functions.
 */
export function settingsJsonSchema(): z.core.JSONSchema.BaseSchema {
  return z.toJSONSchema(settingsSchema, {
    io: 'input',
    target: 'draft-7',
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }) {
      if (zodSchema._zod.def.type === 'custom') jsonSchema.not = {};
    },
  });
}
