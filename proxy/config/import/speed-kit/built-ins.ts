// The few JavaScript built-ins and browser globals that configuration scripts use.
import { regexProblem } from '../../../settings/fields.ts';
import { applyBinary, isTruthy } from './operators.ts';
import {
  browserObject,
  CannotEvaluateError,
  callFunction,
  limitLength,
  requireKnown,
  type ScriptFunction,
  ScriptObject,
  type ScriptValue,
  SymbolicInteger,
  SymbolicString,
  toList,
  toPrimitive,
  toText,
  UnknownValue,
} from './script-values.ts';

type Members = Record<string, ScriptValue>;

export function createRegex(source: string, flags = ''): RegExp {
  if (regexProblem(source, flags)) throw new CannotEvaluateError(`the broken regular expression /${source}/${flags}`);
  return new RegExp(source, flags);
}

/** A script's regular expression is never run on real text, because a slow one could not be interrupted. */
function match(pattern: ScriptValue, subject: ScriptValue): ScriptValue {
  if (!(requireKnown(subject) instanceof SymbolicString))
    throw new CannotEvaluateError('a regular expression on fixed text');
  return (subject as SymbolicString).match(pattern instanceof RegExp ? pattern : createRegex(toText(pattern)));
}

function symbolicIndex(isFound: () => boolean, isAtStart: () => boolean): SymbolicInteger {
  return new SymbolicInteger((limit) => {
    if (limit > 1) throw new CannotEvaluateError('the position of a text within another');
    return limit >= 0 && (!isFound() || (limit === 1 && isAtStart()));
  });
}

const symbolicStringMembers = (symbolic: SymbolicString): Members => ({
  includes: (part) => symbolic.has('includes', toText(part)),
  startsWith: (part) => symbolic.has('startsWith', toText(part)),
  endsWith: (part) => symbolic.has('endsWith', toText(part)),
  indexOf: (part) =>
    symbolicIndex(
      () => symbolic.has('includes', toText(part)),
      () => symbolic.has('startsWith', toText(part)),
    ),
  search: (pattern) =>
    symbolicIndex(
      () => match(pattern, symbolic) !== null,
      () =>
        match(
          createRegex(`^(?:${toText(getMember(pattern, 'source'))})`, toText(getMember(pattern, 'flags'))),
          symbolic,
        ) !== null,
    ),
  match: (pattern) => match(pattern, symbolic),
  toLowerCase: () => symbolic.toLowerCase(),
});

const stringMembers = (text: string): Members => ({
  length: text.length,
  includes: (part) => text.includes(toText(part)),
  startsWith: (part) => text.startsWith(toText(part)),
  endsWith: (part) => text.endsWith(toText(part)),
  indexOf: (part) => text.indexOf(toText(part)),
  split: (separator) => text.split(toText(separator)),
  toLowerCase: () => text.toLowerCase(),
  toUpperCase: () => limitLength(text.toUpperCase()),
  trim: () => text.trim(),
});

function arrayMembers(list: ScriptValue[], countSteps: (steps: number) => void): Members {
  const asMapper = (callback: ScriptValue) => (item: ScriptValue, index: number) => callFunction(callback, item, index);
  const asPredicate = (callback: ScriptValue) => (item: ScriptValue, index: number) =>
    isTruthy(callFunction(callback, item, index));
  const indexOf = (searched: ScriptValue): number => list.findIndex((item) => applyBinary('===', item, searched));
  countSteps(list.length >> 4);
  return {
    length: list.length,
    includes: (searched) => indexOf(searched) >= 0,
    indexOf,
    some: (callback) => list.some(asPredicate(callback)),
    every: (callback) => list.every(asPredicate(callback)),
    filter: (callback) => list.filter(asPredicate(callback)),
    find: (callback) => list.find(asPredicate(callback)),
    map: (callback) => list.map(asMapper(callback)),
    forEach: (callback) => void list.forEach(asMapper(callback)),
    concat: (...others) =>
      others.reduce((all: ScriptValue[], other) => limitLength(all.concat(requireKnown(other))), list),
    push: (...items) => limitLength(list).push(...items),
    join: (separator = ',') =>
      list.reduce((all, item, at) => limitLength(`${all}${at ? toText(separator) : ''}${toText(item)}`), ''),
  };
}

const regexMembers = (pattern: RegExp): Members => ({
  source: pattern.source,
  flags: pattern.flags,
  test: (subject) => match(pattern, subject) !== null,
  exec: (subject) => match(pattern, subject),
});

const functionMembers = (callee: ScriptFunction): Members => ({ call: (_this, ...args) => callee(...args) });

export function getMember(
  owner: ScriptValue,
  name: string,
  countSteps: (steps: number) => void = () => {},
): ScriptValue {
  const value = requireKnown(owner);
  if (value instanceof ScriptObject) return value.get(name);
  if (value === null || value === undefined) throw new CannotEvaluateError(`${name} of null or undefined`);
  if (Array.isArray(value) && /^\d+$/.test(name)) return value[Number(name)];
  let members: Members = {};
  if (Array.isArray(value)) members = arrayMembers(value, countSteps);
  else if (value instanceof SymbolicString) members = symbolicStringMembers(value);
  else if (value instanceof RegExp) members = regexMembers(value);
  else if (typeof value === 'string') members = stringMembers(value);
  else if (typeof value === 'function') members = functionMembers(value);
  return Object.hasOwn(members, name) ? members[name] : new UnknownValue(`.${name}`);
}

export function assignProperties(target: ScriptValue, ...sources: ScriptValue[]): ScriptValue {
  if (!(requireKnown(target) instanceof ScriptObject))
    throw new CannotEvaluateError('Object.assign on something that is not an object');
  for (const source of sources.map(requireKnown)) {
    if (source instanceof ScriptObject)
      for (const [name, entry] of source.entries) (target as ScriptObject).entries.set(name, entry);
  }
  return target;
}

const toNumber =
  (parse: (text: string) => number): ScriptFunction =>
  (value) =>
    value instanceof SymbolicInteger ? value : parse(String(toPrimitive(value)));

/** The global object of a browser with this user agent. */
export function createWindow(userAgent: SymbolicString): ScriptObject {
  const noop: ScriptFunction = () => undefined;
  const globals: Members = {
    undefined,
    speedKit: undefined,
    // Files that were converted from XML or pasted from a manual spell booleans like this.
    True: true,
    False: false,
    TRUE: true,
    FALSE: false,
    navigator: browserObject('navigator', { userAgent, serviceWorker: browserObject('navigator.serviceWorker', {}) }),
    console: new ScriptObject({}, () => noop),
    Object: browserObject('Object', { assign: assignProperties, freeze: (value) => value }),
    Array: browserObject('Array', {
      isArray: (value) => Array.isArray(requireKnown(value)),
      from: (list) => [...toList(list)],
    }),
    RegExp: (source, flags) =>
      source instanceof RegExp
        ? createRegex(source.source, toText(flags ?? source.flags))
        : createRegex(toText(source), toText(flags ?? '')),
    Boolean: isTruthy,
    Number: toNumber(Number),
    parseInt: toNumber((text) => Number.parseInt(text, 10)),
    parseFloat: toNumber(Number.parseFloat),
    document: browserObject('document', {}),
    location: browserObject('location', {}),
  };
  const window = new ScriptObject(globals, (name) => new UnknownValue(name));
  for (const name of ['window', 'self', 'globalThis', 'this']) window.entries.set(name, { value: window, line: 0 });
  return window;
}
