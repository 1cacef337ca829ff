// Speed Kit's `detectDevice` function inspects a page and returns a device name. This converts its DOM queries into CSS
// selectors.
import { type BranchDecider, explorePaths } from './execution-paths.ts';
import {
  browserObject,
  CannotEvaluateError,
  callFunction,
  ScriptObject,
  type ScriptValue,
  type StringRelation,
  SymbolicInteger,
  SymbolicString,
  toPrimitive,
  toText,
} from './script-values.ts';

const DEVICES = ['mobile', 'tablet', 'tv', 'desktop'];
const OPERATORS: Readonly<Record<StringRelation, string>> = {
  equals: '=',
  includes: '*=',
  startsWith: '^=',
  endsWith: '$=',
};

const attributeSelector = (name: string, operator: string, value: ScriptValue, flag = ''): string =>
  `[${name}${operator}${JSON.stringify(toText(value))}${flag}]`;

class AttributeValue extends SymbolicString {
  readonly #has: BranchDecider;
  readonly #name: string;
  readonly #flag: string;

  constructor(has: BranchDecider, name: string, flag = '') {
    super();
    this.#has = has;
    this.#name = name;
    this.#flag = flag;
  }

  has(relation: StringRelation, text: string): boolean {
    if (text === '' && relation !== 'equals') return this.#has(`[${this.#name}]`);
    return this.#has(attributeSelector(this.#name, OPERATORS[relation], text, this.#flag));
  }

  match({ source, ignoreCase }: RegExp): ScriptValue {
    if (!/^[\w |-]+$/.test(source))
      throw new CannotEvaluateError('a regular expression on the page that is more than a list of words');
    return source.split('|').some((word) => (ignoreCase ? this.toLowerCase() : this).has('includes', word)) ? [] : null;
  }

  toLowerCase(): SymbolicString {
    return new AttributeValue(this.#has, this.#name, ' i');
  }
}

function queryMethods(decide: BranchDecider, ancestor = ''): Record<string, ScriptValue> {
  const queryOne = (selector: string): ScriptValue =>
    decide(ancestor + selector) ? symbolicElement(ancestor + selector, decide) : null;
  const queryAll = (selector: string): ScriptValue => {
    const length = new SymbolicInteger((limit) => {
      if (limit > 1) throw new CannotEvaluateError('the number of elements in the page');
      return limit === 1 && !decide(ancestor + selector);
    });
    return new ScriptObject({ length }, (index) => (index === '0' ? queryOne(selector) : callFunction(undefined)));
  };
  const asCompound = (selector: ScriptValue): string => (ancestor ? `:is(${toText(selector)})` : toText(selector));
  return {
    querySelector: (selector) => queryOne(asCompound(selector)),
    querySelectorAll: (selector) => queryAll(asCompound(selector)),
    getElementById: (id) => queryOne(attributeSelector('id', '=', id)),
    getElementsByClassName: (names) =>
      queryAll(toText(names).replace(/\s*(\S+)\s*/g, (_, name) => attributeSelector('class', '~=', name))),
    getElementsByTagName: (name) => queryAll(toText(name)),
  };
}

function symbolicElement(rawSelector: string, decide: BranchDecider): ScriptObject {
  const selector = rawSelector.includes(',') ? `:is(${rawSelector})` : rawSelector;
  const has: BranchDecider = (more) => decide(selector + more);
  const attribute = (name: string): ScriptValue => new AttributeValue(has, name);
  return browserObject('an element', {
    ...queryMethods(decide, `${selector} `),
    classList: browserObject('classList', { contains: (name) => has(attributeSelector('class', '~=', name)) }),
    dataset: new ScriptObject({}, (name) => attribute(`data-${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`)),
    className: attribute('class'),
    content: attribute('content'),
    id: attribute('id'),
    getAttribute: (name) => attribute(toText(name)),
    hasAttribute: (name) => has(`[${toText(name)}]`),
    matches: (other) => has(`:is(${toText(other)})`),
  });
}

function resultToDevice(result: ScriptValue): string | undefined {
  if (result instanceof SymbolicString) return DEVICES.find((device) => result.has('equals', device));
  return toPrimitive(result) ? toText(result) : undefined;
}

function requireAll(selectors: readonly string[]): string | undefined {
  const narrows = (other: string, one: string): boolean =>
    other.startsWith(`${one}[`) || other.startsWith(`:is(${one})`);
  const needed = selectors.filter((one) => !selectors.some((other) => narrows(other, one)));
  return needed.length > 1 ? `:root${needed.map((one) => `:is(${one}, :has(${one}))`).join('')}` : needed[0];
}

/**
 * Returns a list in which the first entry whose selector matches a page, or that has no selector, gives that page's
 * device.
 */
export function convertDetectDevice(detect: ScriptValue): { selector?: string; device: string }[] {
  const paths = explorePaths((decide) => {
    const roots = {
      documentElement: symbolicElement('html', decide),
      head: symbolicElement('head', decide),
      body: symbolicElement('body', decide),
    };
    return resultToDevice(callFunction(detect, browserObject('the document', { ...queryMethods(decide), ...roots })));
  });
  const entries = paths.map(({ decisions, result = 'desktop' }) => ({
    selector: requireAll([...decisions].filter(([, isFound]) => isFound).map(([selector]) => selector)),
    device: result,
  }));
  const last = entries.at(-1);
  return entries.filter(
    (entry, index) => entry === last || entries.slice(index).some(({ device }) => device !== last?.device),
  );
}
