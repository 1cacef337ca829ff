// Fits imported values to what Wax's settings accept. The other products take almost any number, and users write a huge
// one to mean no limit, so a number outside Wax's range is replaced with the nearest one inside it.
import { z } from 'zod';
import type { Settings } from '../../settings/schema.ts';
import { settingsSchema } from '../schema.ts';
import { UnsupportedSettingError } from './draft.ts';
import { appendTo, type MappingTable, type MappingTarget, mapTo, type SettingMapping, sameNames } from './mapping.ts';
import { parseNumberText } from './values.ts';

export interface NumberOptions {
  /** The size of the file's unit in the setting's unit, such as 1024 for kilobytes that become bytes. */
  readonly scale?: number;
  /** Whether a number means "no limit" in the file. */
  readonly isUnlimited?: (value: number) => boolean;
  /** Why a negative number cannot be applied, if it has a meaning of its own. */
  readonly whyNotNegative?: string;
}

function fieldOf(name: keyof Settings): z.ZodType {
  return settingsSchema.in.shape[name];
}

/** Converts a number to the setting's unit and range. A notice states the limit in the file's unit. */
export function fitNumber(
  name: keyof Settings,
  text: string,
  { notice }: MappingTarget,
  options: NumberOptions = {},
): number {
  const { scale = 1, isUnlimited, whyNotNegative } = options;
  const schema = z.toJSONSchema(fieldOf(name), { io: 'input', unrepresentable: 'any' });
  const { minimum = Number.MIN_SAFE_INTEGER, maximum = Number.MAX_SAFE_INTEGER } = schema;
  const written = parseNumberText(text);
  if (written < 0 && whyNotNegative) throw new UnsupportedSettingError(whyNotNegative);
  if (isUnlimited?.(written)) return maximum;

  const value = scale === 1 ? written : Math.ceil(scale < 1 ? written / Math.round(1 / scale) : written * scale);
  const fitted = Math.min(Math.max(value, minimum), maximum);
  const limit = Number((fitted / scale).toFixed(3));
  if (fitted !== value) notice(`Wax's ${fitted < value ? 'maximum' : 'minimum'} is ${limit}, which is used instead.`);
  return fitted;
}

export function mapNumber(name: keyof Settings, options?: NumberOptions, docSuffix?: string): SettingMapping {
  return mapTo(name, (text, target) => fitNumber(name, text, target, options), docSuffix);
}

/** Numbers that have the same name and unit in Wax. */
export function mapSameNumbers(names: string): MappingTable {
  return Object.fromEntries(sameNames(names).map(([name, setting]) => [name, mapNumber(setting)]));
}

/** Like `appendTo`, for a directive that takes any text. An entry that Wax's list does not accept gets a notice. */
export function appendAccepted(...[name, arity, entries]: Parameters<typeof appendTo>): SettingMapping {
  return {
    ...appendTo(name, arity, entries),
    apply({ layer, position, notice }, ...args) {
      for (const entry of entries(...args)) {
        const issue = fieldOf(name).safeParse([entry]).error?.issues[0];
        if (issue) notice(`not applied: in Wax, it ${describeIssue(issue)}.`);
        else layer.add(name, entry, position);
      }
    },
  };
}

function describeIssue(issue: z.core.$ZodIssue): string {
  const inner = issue.code === 'invalid_union' ? issue.errors[0]?.[0] : undefined;
  return inner ? describeIssue(inner) : issue.message;
}
