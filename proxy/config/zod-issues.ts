// Converts Zod's validation errors into messages for users.
import type { z } from 'zod';
import { didYouMean } from '../../shared/did-you-mean.ts';
import type { ValidationIssue } from '../settings/validation-issues.ts';
import { settingsJsonSchema } from './json-schema.ts';

type ZodIssue = z.core.$ZodIssue;

/** Every property name in the JSON schema, at any depth. */
function knownNames(node: unknown): string[] {
  if (typeof node !== 'object' || node === null) return [];
  const names = 'properties' in node ? Object.keys(node.properties as object) : [];
  return [...names, ...Object.values(node).flatMap(knownNames)];
}

function isWrongShape(issue: ZodIssue): boolean {
  if (issue.path.length > 0) return false;
  return issue.code === 'invalid_type' || (issue.code === 'invalid_union' && issue.errors.flat().every(isWrongShape));
}

function mustBeOneOf(values: readonly unknown[], actual: unknown): string {
  const hint = typeof actual === 'string' ? didYouMean(actual, values.map(String)) : '';
  return `must be ${values.map((value) => JSON.stringify(value)).join(' or ')}${hint && `.${hint}`}`;
}

const TYPE_DESCRIPTIONS: Readonly<Record<string, string>> = {
  array: 'a list, in square brackets',
  object: 'an object, in curly brackets',
  string: 'text, in quotation marks',
  boolean: 'true or false',
  number: 'a number',
  int: 'a whole number',
};

function describeWrongType({ expected, input, message }: z.core.$ZodIssueInvalidType): string {
  if (input === undefined) return 'is missing';
  if (!TYPE_DESCRIPTIONS[expected]) return message;
  const isQuoted =
    typeof input === 'string' &&
    (expected === 'boolean' ? /^(?:true|false)$/i : /^-?[\d.]+$/).test(input) &&
    !['array', 'object'].includes(expected);
  return `must be ${TYPE_DESCRIPTIONS[expected]}${isQuoted ? ', without quotation marks' : ''}`;
}

function explain(issue: ZodIssue, parent: ValidationIssue['path']): ValidationIssue[] {
  const path = [...parent, ...(issue.path as (string | number)[])];
  if (issue.code === 'unrecognized_keys') {
    const names = knownNames(settingsJsonSchema());
    return issue.keys.map((key) => {
      const hint = names.includes(key) ? ' It belongs at another level.' : didYouMean(key, names);
      return { path: [...path, key], message: `is not a setting here.${hint}` };
    });
  }
  if (issue.code === 'invalid_union' && 'options' in issue && issue.options) {
    const actual = (issue.input as Record<string, unknown> | undefined)?.[issue.discriminator ?? ''];
    return [{ path, message: mustBeOneOf(issue.options, actual) }];
  }
  if (issue.code === 'invalid_union' && issue.errors.length > 0) {
    // Of a union's alternatives, report the one whose type matches the value: that is the one the user intended.
    const intended = issue.errors.find((issues) => !issues.some(isWrongShape)) ?? issue.errors[0] ?? [];
    return intended.flatMap((inner) => explain(inner, path));
  }
  if (issue.code === 'invalid_type') return [{ path, message: describeWrongType(issue) }];
  if (issue.code === 'invalid_value') return [{ path, message: mustBeOneOf(issue.values, issue.input) }];
  return [{ path, message: issue.message.replace(/^(?:Invalid input|Too small|Too big): /, '') }];
}

export function toValidationIssues(error: z.ZodError): ValidationIssue[] {
  return error.issues.flatMap((issue) => explain(issue, []));
}
