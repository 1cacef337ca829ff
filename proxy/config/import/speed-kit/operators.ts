// JavaScript's unary and binary operators, extended to the interpreter's symbolic strings and numbers.
import {
  CannotEvaluateError,
  isPrimitive,
  limitLength,
  requireKnown,
  ScriptObject,
  type ScriptValue,
  SymbolicInteger,
  SymbolicString,
  toPrimitive,
  toText,
  UnknownValue,
} from './script-values.ts';

const MIRRORED: Readonly<Record<string, string>> = { '<': '>', '>': '<', '<=': '>=', '>=': '<=' };

function isEqual(left: ScriptValue, right: ScriptValue, isStrict: boolean): boolean {
  if (left instanceof SymbolicString) return typeof right === 'string' && left.has('equals', right);
  if (left instanceof SymbolicInteger) {
    const number = Number(toPrimitive(right) ?? Number.NaN);
    return Number.isInteger(number) && left.isBelow(number + 1) && !left.isBelow(number);
  }
  // biome-ignore lint/suspicious/noDoubleEquals: this is the script's own loose comparison.
  return isStrict || !isPrimitive(left) || !isPrimitive(right) ? left === right : left == right;
}

function compareSymbolic(operator: string, { isBelow }: SymbolicInteger, number: number): boolean {
  if (operator === '<' || operator === '>=') return isBelow(Math.ceil(number)) === (operator === '<');
  return isBelow(Math.floor(number) + 1) === (operator === '<=');
}

export function isTruthy(value: ScriptValue): boolean {
  if (value instanceof SymbolicInteger) return !isEqual(value, 0, true);
  if (value instanceof SymbolicString) return value.has('startsWith', '');
  return Boolean(requireKnown(value));
}

export function applyUnary(operator: string, value: ScriptValue): ScriptValue {
  if (operator === '!') return !isTruthy(value);
  if (operator === 'void') return undefined;
  if (operator === 'typeof') return value instanceof SymbolicString ? 'string' : typeof requireKnown(value);
  if (value instanceof SymbolicInteger && operator === '+') return value;
  // `~text.indexOf(part)` is an old idiom for `text.includes(part)`.
  if (value instanceof SymbolicInteger && operator === '~') return !value.isBelow(0);
  const number = Number(toPrimitive(value));
  if (operator === '~') return ~number;
  if (operator === '+' || operator === '-') return operator === '-' ? -number : number;
  throw new CannotEvaluateError(`the operator ${operator}`);
}

export function applyBinary(operator: string, left: ScriptValue, right: ScriptValue): ScriptValue {
  const isSymbolic = (value: ScriptValue): boolean =>
    requireKnown(value) instanceof SymbolicInteger || value instanceof SymbolicString;
  const isEquality = /^[=!]==?$/.test(operator);
  if (isSymbolic(right) && !isSymbolic(left) && (isEquality || operator in MIRRORED))
    return applyBinary(MIRRORED[operator] ?? operator, right, left);
  if (isEquality) return isEqual(requireKnown(left), right, operator.length === 3) === operator.startsWith('=');
  if (operator === 'in' && right instanceof ScriptObject) return requireKnown(right.get(toText(left))) !== undefined;
  if (left instanceof SymbolicInteger && operator in MIRRORED)
    return compareSymbolic(operator, left, Number(toPrimitive(right)));

  // The casts only satisfy the compiler: each operator coerces primitives as it would in the script.
  const [a, b] = [toPrimitive(left) as number, toPrimitive(right) as number];
  const results: Record<string, () => ScriptValue> = {
    '+': () => limitLength(a + b),
    '-': () => a - b,
    '*': () => a * b,
    '/': () => a / b,
    '%': () => a % b,
    '<': () => a < b,
    '>': () => a > b,
    '<=': () => a <= b,
    '>=': () => a >= b,
  };
  return results[operator]?.() ?? new UnknownValue(`the operator ${operator}`);
}
