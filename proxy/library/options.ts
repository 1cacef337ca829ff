// Validates the options passed to the library's functions.
import { z } from 'zod';
import { didYouMean } from '../../shared/did-you-mean.ts';
import { Problem } from '../base/problem.ts';
import { toValidationIssues } from '../config/zod-issues.ts';
import { formatSettingPath } from '../settings/validation-issues.ts';
import type { EnvironmentOptions } from './environment.ts';

/** Requires a schema for every option, so that none can be forgotten. */
type OptionSchemas<Options> = Record<keyof Options, z.ZodType>;

export const callbackSchema = z.custom((value) => typeof value === 'function', 'must be a function').optional();

const COMMON_SCHEMAS: OptionSchemas<EnvironmentOptions> = {
  settings: z.looseObject({}).optional(),
  config: z.string().optional(),
  home: z.string().optional(),
  onWarning: callbackSchema,
};

/**
 * Rejects unknown options. A test suite in plain JavaScript has no type checker, and would pass with a misspelled
 * `budgets` silently ignored.
 */
export function validateLibraryOptions<
  Options extends EnvironmentOptions,
  Specific extends OptionSchemas<Omit<Options, keyof EnvironmentOptions>>,
>(options: Options, specificSchemas: Specific): z.output<z.ZodObject<Specific>> {
  const schemas = { ...COMMON_SCHEMAS, ...specificSchemas };
  const names = Object.keys(schemas);
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown) throw new Problem(`${unknown} is not an option here.${didYouMean(unknown, names)}`);
  const { data, error } = z.object(schemas).safeParse(options, { reportInput: true });
  if (!error) return data as z.output<z.ZodObject<Specific>>;
  throw new Problem(
    toValidationIssues(error)
      .map(({ path, message }) => `${formatSettingPath(path)}: ${message}`)
      .join('\n'),
  );
}
