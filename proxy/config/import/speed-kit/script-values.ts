// The values of an interpreted script. None of them gives access to an object of the Wax process.

/**
 * The script did something that the interpreter does not support. The message completes the sentence "it depends on …".
 */
export class CannotEvaluateError extends Error {}

/** The script exceeded a limit on steps, depth or size, which no real configuration reaches. */
export class ScriptLimitError extends Error {}

/** A value that could not be computed. It can be passed around, but using it throws a `CannotEvaluateError`. */
export class UnknownValue {
  readonly cause: string;

  constructor(cause: string) {
    this.cause = cause;
  }
}

/** An object, with the line on which each property was set. */
export class ScriptObject {
  readonly entries = new Map<string, { readonly value: ScriptValue; readonly line: number }>();
  /** Returns the value of a property that is not in `entries`. */
  readonly getMissing: (name: string) => ScriptValue;

  constructor(entries: Record<string, ScriptValue> = {}, getMissing: (name: string) => ScriptValue = () => undefined) {
    this.getMissing = getMissing;
    for (const [name, value] of Object.entries(entries)) this.entries.set(name, { value, line: 0 });
  }

  get(name: string): ScriptValue {
    const entry = this.entries.get(name);
    return entry ? entry.value : this.getMissing(name);
  }
}

export type StringRelation = 'equals' | 'includes' | 'startsWith' | 'endsWith';

/** A string that varies per visit, such as the user agent. It supports only yes-or-no tests. */
export abstract class SymbolicString {
  abstract has(relation: StringRelation, text: string): boolean;
  /** Returns what `RegExp.exec` would. */
  abstract match(pattern: RegExp): ScriptValue;
  abstract toLowerCase(): SymbolicString;
}

/** An integer that varies per visit, such as a browser's version. It supports only comparisons. */
export class SymbolicInteger {
  readonly isBelow: (limit: number) => boolean;

  constructor(isBelow: (limit: number) => boolean) {
    this.isBelow = isBelow;
  }
}

export type ScriptPrimitive = string | number | boolean | null | undefined;
export type ScriptFunction = (...args: ScriptValue[]) => ScriptValue;
export type ScriptValue =
  | ScriptPrimitive
  | RegExp
  | ScriptValue[]
  | ScriptObject
  | ScriptFunction
  | UnknownValue
  | SymbolicString
  | SymbolicInteger;

const MAX_LENGTH = 20_000;

/** Without this limit, a script that doubles a string or an array in a loop would exhaust memory in a few steps. */
export function limitLength<Result extends ScriptValue>(value: Result): Result {
  if ((typeof value === 'string' || Array.isArray(value)) && value.length > MAX_LENGTH) throw new ScriptLimitError();
  return value;
}

export function requireKnown(value: ScriptValue): Exclude<ScriptValue, UnknownValue> {
  if (value instanceof UnknownValue) throw new CannotEvaluateError(value.cause);
  return value;
}

export function isPrimitive(value: ScriptValue): value is ScriptPrimitive {
  return value === null || (typeof value !== 'object' && typeof value !== 'function');
}

export function toPrimitive(value: ScriptValue): ScriptPrimitive {
  if (isPrimitive(value)) return value;
  requireKnown(value);
  throw new CannotEvaluateError(
    value instanceof SymbolicString ? 'the value of text that varies per visit' : 'an object as text or a number',
  );
}

export function toText(value: ScriptValue): string {
  return String(toPrimitive(value));
}

export function toList(value: ScriptValue): ScriptValue[] {
  if (Array.isArray(value)) return value;
  requireKnown(value);
  throw new CannotEvaluateError('something other than a list used as a list');
}

export function callFunction(callee: ScriptValue, ...args: ScriptValue[]): ScriptValue {
  const target = requireKnown(callee);
  if (typeof target !== 'function') throw new CannotEvaluateError('a call of something that is not a function');
  return target(...args);
}

/** A browser object of which only some properties are known. */
export function browserObject(name: string, entries: Record<string, ScriptValue>): ScriptObject {
  return new ScriptObject(entries, (property) => new UnknownValue(`${name}.${property}`));
}
