// Computes what a configuration script would set by interpreting its syntax tree. It supports a simple subset of
// JavaScript, and has a step limit. The script is never executed.
import type * as ast from 'acorn';
import { assignProperties, createRegex, getMember } from './built-ins.ts';
import { applyBinary, applyUnary, isTruthy } from './operators.ts';
import {
  CannotEvaluateError,
  callFunction,
  limitLength,
  requireKnown,
  type ScriptFunction,
  ScriptLimitError,
  ScriptObject,
  type ScriptValue,
  toList,
  toText,
  UnknownValue,
} from './script-values.ts';

const MAX_STEPS = 400_000;
const MAX_CALL_DEPTH = 40;

/** The variables in scope, innermost first. The last is the global object. */
type ScopeChain = readonly [Environment, ...Environment[]];
interface Environment {
  readonly variables: ScriptObject;
  readonly isFunctionScope: boolean;
}

type Completion = { readonly value: ScriptValue } | undefined;

const lineOf = (node: ast.Node): number => node.loc?.start.line ?? 0;
const childScope = (scope: ScopeChain, isFunctionScope = false): ScopeChain => [
  { variables: new ScriptObject(), isFunctionScope },
  ...scope,
];

function unsupportedSyntax({ type }: ast.Node): CannotEvaluateError {
  return new CannotEvaluateError(
    `JavaScript that Wax does not support (${type.replace(/\B[A-Z]/g, ' $&').toLowerCase()})`,
  );
}

export class ScriptInterpreter {
  /** The reason why each skipped statement has no effect, by line number. */
  readonly skipped = new Map<number, string>();
  #steps = 0;
  #depth = 0;

  run(program: ast.Program, window: ScriptObject): void {
    this.#runBlock(program.body, [{ variables: window, isFunctionScope: true }], true);
  }

  readonly countSteps = (steps: number): void => {
    this.#steps += steps;
    if (this.#steps > MAX_STEPS) throw new ScriptLimitError();
  };

  /**
   * With `isLenient`, used where no return value is needed, an unsupported statement is skipped and the rest still
   * runs.
   */
  #runBlock(statements: readonly ast.AnyNode[], scope: ScopeChain, isLenient: boolean): Completion {
    for (const node of statements) {
      if (node.type === 'FunctionDeclaration' && node.id)
        this.#bind(node.id, this.#createFunction(node, scope), scope[0]);
    }
    for (const node of statements) {
      try {
        const returned = this.#runStatement(node, scope, isLenient);
        if (returned) return returned;
      } catch (error) {
        if (!isLenient || !(error instanceof CannotEvaluateError)) throw error;
        this.skipped.set(lineOf(node), `this statement depends on ${error.message}`);
      }
    }
    return undefined;
  }

  #runStatement(node: ast.AnyNode, scope: ScopeChain, isLenient: boolean): Completion {
    this.countSteps(1);
    switch (node.type) {
      case 'EmptyStatement':
      case 'FunctionDeclaration':
        return undefined;
      case 'ExpressionStatement':
        return void this.#runExpression(node.expression, scope, isLenient);
      case 'VariableDeclaration': {
        const environment = scope.find(({ isFunctionScope }) => isFunctionScope || node.kind !== 'var') ?? scope[0];
        for (const { id, init } of node.declarations)
          this.#bind(id, init ? this.#evaluateOrUnknown(init, scope) : undefined, environment);
        return undefined;
      }
      case 'ExportNamedDeclaration':
        return node.declaration ? this.#runStatement(node.declaration, scope, isLenient) : undefined;
      case 'ReturnStatement':
        return { value: node.argument ? this.#evaluate(node.argument, scope) : undefined };
      case 'BlockStatement':
        return this.#runBlock(node.body, childScope(scope), isLenient);
      case 'TryStatement':
        return this.#runBlock(node.finalizer ? [node.block, node.finalizer] : [node.block], scope, isLenient);
      case 'IfStatement': {
        const branch = isTruthy(this.#evaluate(node.test, scope)) ? node.consequent : node.alternate;
        return branch ? this.#runStatement(branch, scope, isLenient) : undefined;
      }
      case 'ForOfStatement':
        return this.#runForOf(node, scope);
      case 'ForStatement':
        return this.#runFor(node, childScope(scope));
      default:
        throw unsupportedSyntax(node);
    }
  }

  /** A whole script is often wrapped in an immediately invoked function, which is interpreted leniently too. */
  #runExpression(node: ast.AnyNode, scope: ScopeChain, isLenient: boolean): void {
    if (node.type === 'UnaryExpression' && node.operator !== 'delete')
      this.#runExpression(node.argument, scope, isLenient);
    else if (node.type === 'CallExpression' && 'params' in node.callee)
      this.#createFunction(node.callee, scope, isLenient)(...this.#evaluateList(node.arguments, scope));
    else this.#evaluate(node, scope);
  }

  #runForOf({ left, right, body }: ast.ForOfStatement, scope: ScopeChain): Completion {
    for (const item of toList(this.#evaluate(right, scope))) {
      const iterationScope = childScope(scope);
      this.#bind(
        left.type === 'VariableDeclaration' ? (left.declarations[0]?.id ?? left) : left,
        item,
        iterationScope[0],
      );
      const returned = this.#runStatement(body, iterationScope, false);
      if (returned) return returned;
    }
    return undefined;
  }

  #runFor({ init, test, update, body }: ast.ForStatement, scope: ScopeChain): Completion {
    if (init?.type === 'VariableDeclaration') this.#runStatement(init, scope, false);
    else if (init) this.#evaluate(init, scope);
    while (!test || isTruthy(this.#evaluate(test, scope))) {
      const returned = this.#runStatement(body, scope, false);
      if (returned) return returned;
      if (update) this.#evaluate(update, scope);
    }
    return undefined;
  }

  #bind(target: ast.AnyNode, value: ScriptValue, environment: Environment): void {
    if (target.type === 'Identifier')
      return void environment.variables.entries.set(target.name, { value, line: lineOf(target) });
    if (target.type !== 'ObjectPattern') throw unsupportedSyntax(target);
    for (const property of target.properties) {
      if (property.type !== 'Property' || property.computed) throw unsupportedSyntax(property);
      this.#bind(property.value, getMember(value, this.#evaluateKey(property.key, false, [environment])), environment);
    }
  }

  #createFunction({ params, body }: ast.Function, outer: ScopeChain, isLenient = false): ScriptFunction {
    return (...args) => {
      if (++this.#depth > MAX_CALL_DEPTH) throw new ScriptLimitError();
      try {
        const scope = childScope(outer, true);
        for (const [index, parameter] of params.entries()) this.#bind(parameter, args[index], scope[0]);
        return body.type === 'BlockStatement'
          ? this.#runBlock(body.body, scope, isLenient)?.value
          : this.#evaluate(body, scope);
      } finally {
        this.#depth--;
      }
    };
  }

  /** A value that cannot be computed becomes an `UnknownValue`, which is an error only if a setting needs it. */
  #evaluateOrUnknown(node: ast.AnyNode, scope: ScopeChain): ScriptValue {
    try {
      return this.#evaluate(node, scope);
    } catch (error) {
      if (error instanceof CannotEvaluateError) return new UnknownValue(error.message);
      throw error;
    }
  }

  #evaluateList(nodes: readonly (ast.AnyNode | null)[], scope: ScopeChain): ScriptValue[] {
    const items: ScriptValue[] = [];
    for (const node of nodes) {
      const more =
        node?.type === 'SpreadElement'
          ? toList(this.#evaluate(node.argument, scope))
          : [node && this.#evaluateOrUnknown(node, scope)];
      this.countSteps(more.length);
      limitLength(items).push(...more);
    }
    return items;
  }

  #evaluateKey(node: ast.AnyNode, isComputed: boolean, scope: ScopeChain): string {
    return node.type === 'Identifier' && !isComputed ? node.name : toText(this.#evaluate(node, scope));
  }

  #evaluateObject({ properties }: ast.ObjectExpression, scope: ScopeChain): ScriptObject {
    const object = new ScriptObject();
    const linesByKey = new Map<string, number>();
    for (const property of properties) {
      if (property.type === 'SpreadElement') assignProperties(object, this.#evaluate(property.argument, scope));
      else {
        const value =
          property.kind === 'init' ? this.#evaluateOrUnknown(property.value, scope) : new UnknownValue('a getter');
        const name = this.#evaluateKey(property.key, property.computed, scope);
        const earlier = linesByKey.get(name);
        if (earlier) this.skipped.set(earlier, `line ${lineOf(property)} sets ${name} again`);
        linesByKey.set(name, lineOf(property));
        object.entries.set(name, { value, line: lineOf(property) });
      }
    }
    this.countSteps(object.entries.size);
    return object;
  }

  #findOwner(name: string, scope: ScopeChain): ScriptObject {
    return (scope.find(({ variables }) => variables.entries.has(name)) ?? scope.at(-1) ?? scope[0]).variables;
  }

  #assign(target: ast.AnyNode, value: ScriptValue, scope: ScopeChain): ScriptValue {
    if (target.type !== 'Identifier' && target.type !== 'MemberExpression') throw unsupportedSyntax(target);
    const isVariable = target.type === 'Identifier';
    const name = isVariable ? target.name : this.#evaluateKey(target.property, target.computed, scope);
    const owner = isVariable ? this.#findOwner(name, scope) : requireKnown(this.#evaluate(target.object, scope));
    if (!(owner instanceof ScriptObject)) throw new CannotEvaluateError(`${name} of something that is not an object`);
    owner.entries.set(name, { value, line: lineOf(target) });
    return value;
  }

  #evaluate(node: ast.AnyNode, scope: ScopeChain): ScriptValue {
    this.countSteps(1);
    const evaluate = (part: ast.AnyNode): ScriptValue => this.#evaluate(part, scope);
    switch (node.type) {
      case 'Literal':
        if (node.bigint) throw unsupportedSyntax(node);
        return node.regex ? createRegex(node.regex.pattern, node.regex.flags) : (node.value as ScriptValue);
      case 'TemplateLiteral':
        return node.quasis.reduce((text, { value }, index) => {
          const part = node.expressions[index];
          return limitLength(text + value.cooked + (part ? toText(evaluate(part)) : ''));
        }, '');
      case 'Identifier':
        return this.#findOwner(node.name, scope).get(node.name);
      case 'ThisExpression':
        return this.#findOwner('this', scope);
      case 'ArrayExpression':
        return this.#evaluateList(node.elements, scope);
      case 'ObjectExpression':
        return this.#evaluateObject(node, scope);
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        return this.#createFunction(node, scope);
      case 'ChainExpression':
        return this.#evaluateChain(node.expression, scope)?.value;
      case 'MemberExpression':
      case 'CallExpression':
        return this.#evaluateChain(node, scope)?.value;
      case 'NewExpression':
        return callFunction(evaluate(node.callee), ...this.#evaluateList(node.arguments, scope));
      case 'UnaryExpression':
        return applyUnary(node.operator, evaluate(node.argument));
      case 'BinaryExpression':
        return applyBinary(node.operator, evaluate(node.left), evaluate(node.right));
      case 'LogicalExpression':
        return this.#evaluateLogical(node.operator, evaluate(node.left), () => evaluate(node.right));
      case 'ConditionalExpression':
        return evaluate(isTruthy(evaluate(node.test)) ? node.consequent : node.alternate);
      case 'SequenceExpression':
        return node.expressions.map(evaluate).at(-1);
      case 'UpdateExpression': {
        const before = evaluate(node.argument);
        const after = this.#assign(node.argument, applyBinary('-', before, node.operator === '++' ? -1 : 1), scope);
        return node.prefix ? after : before;
      }
      case 'AssignmentExpression': {
        const operator = node.operator.slice(0, -1);
        const right = (): ScriptValue => this.#evaluateOrUnknown(node.right, scope);
        if (/^[&|?]{2}$/.test(operator))
          return this.#evaluateLogical(operator, evaluate(node.left), () => this.#assign(node.left, right(), scope));
        return this.#assign(node.left, operator ? applyBinary(operator, evaluate(node.left), right()) : right(), scope);
      }
      default:
        throw unsupportedSyntax(node);
    }
  }

  #evaluateLogical(operator: string, left: ScriptValue, right: () => ScriptValue): ScriptValue {
    if (operator === '??') return requireKnown(left) ?? right();
    return isTruthy(left) === (operator === '||') ? left : right();
  }

  /** Returns undefined if a `?.` short-circuits the chain. */
  #evaluateChain(node: ast.AnyNode, scope: ScopeChain): Completion {
    if (node.type !== 'MemberExpression' && node.type !== 'CallExpression')
      return { value: this.#evaluate(node, scope) };
    const head = this.#evaluateChain(node.type === 'MemberExpression' ? node.object : node.callee, scope);
    if (!head || (node.optional && (head.value ?? null) === null)) return undefined;
    if (node.type === 'CallExpression')
      return { value: callFunction(head.value, ...this.#evaluateList(node.arguments, scope)) };
    return { value: getMember(head.value, this.#evaluateKey(node.property, node.computed, scope), this.countSteps) };
  }
}
