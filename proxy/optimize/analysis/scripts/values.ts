// The values that the analysis follows through a script, and the sets in which it collects them.
import type { AnyNode } from 'acorn';
import type { FunctionNode } from './syntax.ts';

/** An element of the page, a list of them, or a jQuery object. */
export interface ElementsValue {
  readonly kind: 'elements';
  /** Undefined when it is not known which elements they are. */
  readonly selector?: string;
  /** The expression that found them. */
  readonly query: AnyNode;
  /** It is the result of a call that only looks like a query, such as `h('link')`. */
  readonly isGuess?: boolean;
}

/** The value of an attribute that filters change. */
export interface AttributeValue {
  readonly kind: 'attribute';
  /** `background` stands for a CSS background image. */
  readonly name: string;
  /** The expression that reads it, and the one that it is read from. */
  readonly read: AnyNode;
  readonly owner: AnyNode;
}

export type FlowValue =
  | ElementsValue
  | AttributeValue
  | { readonly kind: 'string'; readonly text: string }
  | { readonly kind: 'function'; readonly node: FunctionNode }
  /** An element or another object that the script made itself. `tag` is empty if it is not an element. */
  | { readonly kind: 'created'; readonly tag: string }
  | { readonly kind: 'window' | 'document' | 'currentScript' | 'jQuery' };

export type ValueOfKind<Kind extends FlowValue['kind']> = FlowValue & { readonly kind: Kind };

/** In a large bundle, common property names collect hundreds of unrelated functions and guessed queries. */
const MAX_VAGUE_VALUES = 8;
const MAX_STEPS = 3_000_000;

/** The values that one expression, variable or property may have. */
export class ValueSet {
  readonly values = new Set<FlowValue>();
  readonly listeners: ((value: FlowValue) => void)[] = [];
  vagueCount = 0;
}

/** Propagates values between sets until nothing changes. */
export class Propagation {
  readonly #pending: [listener: (value: FlowValue) => void, value: FlowValue][] = [];

  add(set: ValueSet, value: FlowValue): void {
    if (set.values.has(value)) return;
    const isVague = value.kind === 'function' || (value.kind === 'elements' && (value.isGuess || !value.selector));
    if (isVague && set.vagueCount++ >= MAX_VAGUE_VALUES) return;
    set.values.add(value);
    for (const listener of set.listeners) this.#pending.push([listener, value]);
  }

  /** Calls `listener` with each value that the set has or gets. */
  each(set: ValueSet, listener: (value: FlowValue) => void): void {
    set.listeners.push(listener);
    for (const value of set.values) this.#pending.push([listener, value]);
  }

  flow(from: ValueSet, to: ValueSet): void {
    this.each(from, (value) => this.add(to, value));
  }

  /** Throws when the script is too complex to follow. */
  run(): void {
    for (let steps = 0, next = this.#pending.pop(); next; next = this.#pending.pop()) {
      if (steps++ > MAX_STEPS) throw new Error('it is too complex to analyze');
      next[0](next[1]);
    }
  }
}
