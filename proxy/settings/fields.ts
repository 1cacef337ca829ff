// The Zod schemas that several settings share.
import { domainToASCII } from 'node:url';
import { z } from 'zod';
import { MATCH_CONTENT_TYPES, type RuleCondition } from '../../shared/rules/matching.ts';
import { isNamedHost, NAMED_HOST_RULE } from '../../shared/rules/wildcard.ts';
import { errorMessageOf } from '../base/problem.ts';

export function regexProblem(source: string, flags?: string): string | undefined {
  try {
    new RegExp(source, flags);
    return undefined;
  } catch (error) {
    return errorMessageOf(error);
  }
}

/** Makes a Zod refinement from a function that returns an error message for an invalid value. */
export function toRefinement<Value>(findProblem: (value: Value) => string | undefined | false) {
  return (value: Value, context: z.RefinementCtx): void => {
    const message = findProblem(value);
    if (message) context.addIssue({ code: 'custom', message });
  };
}

/** One value or a list of them. */
export function oneOrMore<Item extends z.ZodType>(item: Item) {
  return z.union([z.array(item), item]).transform((value) => [value].flat() as z.output<Item>[]);
}

export const nonEmptyString = z.string().min(1);
export const millisecondsField = z
  .int()
  .min(0)
  .max(2 ** 31 - 1);

export const booleanField = (value: boolean) => z.boolean().default(value);

export const timeoutField = (value: number) => millisecondsField.min(1).default(value);

/**
 * Converts a host such as `münchen.example` to Punycode, as requests have it. The scheme, port and path are unchanged.
 */
export function withAsciiHost(pattern: string): string {
  const toAsciiLabel = (label: string): string => (/[^ -~]/.test(label) && domainToASCII(label)) || label;
  return pattern.replace(/^(?:[\w*]+:\/\/)?[^/]*/, (host) => host.replace(/[^./:*]+/g, toAsciiLabel));
}

export const hostPattern = z
  .string()
  .regex(/^[^\s/]+$/, 'must be a host such as shop.example or *.shop.example, with no scheme or path')
  .overwrite(withAsciiHost);

export const namedHost = z.string().refine(isNamedHost, NAMED_HOST_RULE).overwrite(withAsciiHost);

export const httpUrl = z
  .string()
  .superRefine(
    toRefinement((value) =>
      !/^https?:\/\/[^?#*]+$/i.test(value) || !URL.canParse(value)
        ? 'must be an http:// or https:// URL without a query'
        : undefined,
    ),
  )
  .transform((value) => new URL(value).href);

export const regexField = z.union([
  z.instanceof(RegExp),
  z
    .strictObject({ regex: z.string(), flags: z.string().optional() })
    .superRefine(toRefinement(({ regex: source, flags }) => regexProblem(source, flags)))
    .transform(({ regex: source, flags }) => new RegExp(source, flags)),
]);

export const conditionField = z.custom<RuleCondition>(
  (value) => typeof value === 'function',
  'must be a function, in wax.config.mjs',
);

const patternList = (stringField: z.ZodString = nonEmptyString) =>
  oneOrMore(z.union([stringField, regexField])).optional();
const withoutScheme = nonEmptyString
  .regex(/^(?!https?:\/\/)/i, 'is matched against the URL without its scheme')
  .overwrite(withAsciiHost);

export const matchListField = z.array(
  z
    .strictObject({
      host: patternList(withoutScheme),
      pathname: patternList(nonEmptyString.startsWith('/', 'must start with /')),
      url: patternList(withoutScheme),
      contentType: oneOrMore(z.union([z.enum(MATCH_CONTENT_TYPES), regexField])).optional(),
      cookie: patternList(),
      userAgent: patternList(),
      when: conditionField.optional(),
    })
    .refine((match) => Object.keys(match).length > 0, 'is empty, and would match everything'),
);

/** A header's `name` and `value`. Names that match `reserved` are rejected. */
export function headerField(reserved: RegExp) {
  return z.strictObject({
    name: z
      .string()
      .regex(/^[\w!#$%&'*+.^`|~-]+$/, "must be a header's name, with no colon or space")
      .refine((name) => !reserved.test(name), 'is a header that only Wax may set'),
    value: z.string().regex(/^[\t -~]*$/, 'must be one line of ASCII'),
  });
}
