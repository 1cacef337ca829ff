// Follows values through a script's variables, parameters, return values and properties. The analysis ignores the
// order of statements, and treats all properties with one name as one variable, so it finds too much rather than too little.
import type { AnyNode, Identifier } from 'acorn';
import { analyze, type Variable } from 'eslint-scope';
import {
  type Call,
  enclosingFunction,
  type FunctionNode,
  isCall,
  isFunction,
  literalText,
  propertyName,
  type SyntaxTree,
} from './syntax.ts';
import { type FlowValue, Propagation, type ValueOfKind, ValueSet } from './values.ts';

/** Other strings cannot name an element, an attribute, an event or a script that matters here, and are not followed. */
const RELEVANT_STRING = /\b(?:img|link|script|style|src|srcset|href|load|html|css|m?js)\b/i;
const MAX_STRING_LENGTH = 500;

/** Adds what the browser's and jQuery's APIs return. See `dom-model.ts`. */
export type ApiModel = (node: AnyNode, flow: ValueFlow) => void;

export class ValueFlow extends Propagation {
  readonly tree: SyntaxTree;
  readonly #sets = new Map<unknown, ValueSet>();
  readonly #variables = new Map<unknown, Variable>();
  readonly #returns = new Map<FunctionNode, ValueSet>();
  readonly #receivers = new Map<FunctionNode, ValueSet>();
  readonly #strings = new Map<string, FlowValue>();

  constructor(tree: SyntaxTree, model: ApiModel) {
    super();
    this.tree = tree;
    this.#resolveVariables();
    for (const node of tree.nodes) {
      this.#connect(node);
      model(node, this);
    }
    this.run();
  }

  /** Identifiers for the same variable share a set. */
  setOf(node: AnyNode): ValueSet {
    return this.#setFor(this.#keyOf(node));
  }

  /** Equal for all identifiers that refer to the same variable. A string for a global that the script does not declare. */
  bindingOf(node: Identifier): Variable | string {
    return this.#variables.get(node) ?? node.name;
  }

  valuesOf<Kind extends FlowValue['kind']>(node: AnyNode | null | undefined, kind: Kind): ValueOfKind<Kind>[] {
    const found: ValueOfKind<Kind>[] = [];
    for (const value of this.#sets.get(node && this.#keyOf(node))?.values ?? []) {
      if (value.kind === kind) found.push(value as ValueOfKind<Kind>);
    }
    return found;
  }

  /** The texts that an expression may have, as far as they are known. */
  textsOf(node: AnyNode | null | undefined): string[] {
    const literal = literalText(node);
    return literal === undefined ? this.valuesOf(node, 'string').map(({ text }) => text) : [literal];
  }

  /** Like `textsOf`, for use while values are still propagating. */
  eachText(node: AnyNode | undefined, listener: (text: string) => void): void {
    const literal = literalText(node);
    if (literal !== undefined) listener(literal);
    else if (node) this.each(this.setOf(node), (value) => value.kind === 'string' && listener(value.text));
  }

  /** Models a call of every function that `callee` may be. */
  call(callee: AnyNode, args: readonly ValueSet[], receiver?: ValueSet, result?: ValueSet): void {
    this.each(this.setOf(callee), (value) => {
      if (value.kind !== 'function') return;
      for (const [index, parameter] of value.node.params.entries()) {
        const argument = args[index];
        if (argument) this.flow(argument, this.setOf(parameter));
      }
      if (receiver) this.flow(receiver, setIn(this.#receivers, value.node));
      if (result) this.flow(setIn(this.#returns, value.node), result);
    });
  }

  #keyOf(node: AnyNode): unknown {
    return node.type === 'Identifier' ? this.bindingOf(node) : node;
  }

  #setFor(key: unknown): ValueSet {
    return setIn(this.#sets, key);
  }

  #resolveVariables(): void {
    const { program } = this.tree;
    const options = {
      ecmaVersion: 2024,
      sourceType: program.sourceType,
      fallback: 'iteration',
      optimistic: true,
    } as const;
    const { scopes, globalScope } = analyze(program as Parameters<typeof analyze>[0], options);
    for (const scope of scopes) {
      for (const variable of scope.variables) for (const id of variable.identifiers) this.#variables.set(id, variable);
      for (const { identifier, resolved } of scope.references) {
        const variable = resolved ?? globalScope?.set.get(identifier.name);
        if (variable) this.#variables.set(identifier, variable);
      }
    }
  }

  #link(from: AnyNode | null | undefined, to: AnyNode | null | undefined): void {
    if (from && to) this.flow(this.setOf(from), this.setOf(to));
  }

  #connect(node: AnyNode): void {
    if (isFunction(node)) this.#connectFunction(node);
    if (isCall(node)) this.#connectCall(node);
    switch (node.type) {
      case 'Literal':
      case 'TemplateLiteral':
      case 'BinaryExpression':
        this.#connectString(node);
        return;
      case 'VariableDeclarator':
        this.#link(node.init, node.id);
        return;
      case 'AssignmentExpression':
        this.#link(node.right, node);
        this.#assign(node.left, node.right);
        return;
      case 'AssignmentPattern':
        this.#link(node, node.left);
        this.#link(node.right, node.left);
        return;
      case 'ForOfStatement':
        this.#link(node.right, node.left.type === 'VariableDeclaration' ? node.left.declarations[0]?.id : node.left);
        return;
      case 'Property':
      case 'PropertyDefinition':
      case 'MethodDefinition':
        this.#connectProperty(node);
        return;
      case 'MemberExpression':
        this.#connectMember(node);
        return;
      case 'ThisExpression':
        this.#connectThis(node);
        return;
      case 'ReturnStatement': {
        const owner = enclosingFunction(this.tree, node);
        if (owner && node.argument) this.flow(this.setOf(node.argument), setIn(this.#returns, owner));
        return;
      }
      case 'ArrayPattern':
        for (const element of node.elements) this.#link(node, element);
        return;
      default:
        for (const operand of passedThrough(node)) this.#link(operand, node);
    }
  }

  #connectFunction(node: FunctionNode): void {
    const value: FlowValue = { kind: 'function', node };
    this.add(this.setOf(node), value);
    if (node.id) this.add(this.setOf(node.id), value);
    if (node.body.type !== 'BlockStatement') this.flow(this.setOf(node.body), setIn(this.#returns, node));
  }

  #connectCall(node: Call): void {
    const { callee } = node;
    const args = node.arguments.map((argument) => this.setOf(argument));
    if (callee.type !== 'MemberExpression') {
      this.call(callee, args, undefined, this.setOf(node));
      return;
    }
    const method = propertyName(callee);
    if (method === 'bind') this.#link(callee.object, node);
    if (method === 'call' || method === 'bind') this.call(callee.object, args.slice(1), args[0], this.setOf(node));
    else this.call(callee, args, this.setOf(callee.object), this.setOf(node));
  }

  #connectString(node: AnyNode): void {
    const parent = this.tree.parentOf(node);
    const text = parent?.type === 'BinaryExpression' ? undefined : literalText(node);
    if (!text || text.length > MAX_STRING_LENGTH || !RELEVANT_STRING.test(text)) return;
    const value = this.#strings.get(text) ?? { kind: 'string', text };
    this.#strings.set(text, value);
    this.add(this.setOf(node), value);
  }

  #assign(target: AnyNode, source: AnyNode): void {
    if (target.type !== 'MemberExpression') {
      this.#link(source, target);
      return;
    }
    const name = propertyName(target);
    if (name === undefined) this.#link(source, target.object);
    else this.flow(this.setOf(source), this.#setFor(`.${name}`));
  }

  #connectProperty(node: Extract<AnyNode, { key: unknown }>): void {
    const name = propertyName(node);
    if (name === undefined || !node.value) return;
    const [property, value] = [this.#setFor(`.${name}`), this.setOf(node.value)];
    if (this.tree.parentOf(node)?.type === 'ObjectPattern') this.flow(property, value);
    else this.flow(value, property);
  }

  /** An array stands for its items, so indexing gives the same values. */
  #connectMember(node: Extract<AnyNode, { type: 'MemberExpression' }>): void {
    const name = propertyName(node);
    if (name !== undefined) this.flow(this.#setFor(`.${name}`), this.setOf(node));
    else this.each(this.setOf(node.object), (value) => value.kind !== 'attribute' && this.add(this.setOf(node), value));
  }

  #connectThis(node: AnyNode): void {
    let owner = enclosingFunction(this.tree, node);
    while (owner?.type === 'ArrowFunctionExpression') owner = enclosingFunction(this.tree, owner);
    if (owner) this.flow(setIn(this.#receivers, owner), this.setOf(node));
  }
}

function setIn<Key>(sets: Map<Key, ValueSet>, key: Key): ValueSet {
  const set = sets.get(key) ?? new ValueSet();
  sets.set(key, set);
  return set;
}

/** The operands whose value an expression may have, or contain as an item. */
function passedThrough(node: AnyNode): readonly (AnyNode | null | undefined)[] {
  switch (node.type) {
    case 'LogicalExpression':
      return node.operator === '&&' ? [node.right] : [node.left, node.right];
    case 'ConditionalExpression':
      return [node.consequent, node.alternate];
    case 'SequenceExpression':
      return [node.expressions.at(-1)];
    case 'ArrayExpression':
      return node.elements;
    case 'ChainExpression':
      return [node.expression];
    case 'AwaitExpression':
    case 'SpreadElement':
      return [node.argument];
    default:
      return [];
  }
}
