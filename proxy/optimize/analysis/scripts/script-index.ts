// A parsed script with its value flow, indexed for the questions that the rules ask.
import type { AnyNode } from 'acorn';
import { modelDom } from './dom-model.ts';
import {
  assignedValue,
  type Call,
  calleeName,
  isCall,
  literalText,
  propertyName,
  receiverOf,
  type SyntaxTree,
} from './syntax.ts';
import { ValueFlow } from './value-flow.ts';

/** A use of a property, by `owner.name` or by destructuring. */
export interface PropertyUse {
  readonly node: AnyNode;
  readonly name: string;
  readonly owner: AnyNode;
  /** The value that is assigned to it. Absent when it is read. */
  readonly value?: AnyNode;
}

function append<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

export class ScriptIndex {
  readonly tree: SyntaxTree;
  readonly flow: ValueFlow;
  /** Every string, with each concatenation as one. */
  readonly strings = new Set<string>();
  /** The strings, and the sources of the regular expressions without their backslashes. */
  readonly texts: readonly string[];
  /** The names of all variables and properties. */
  readonly names = new Set<string>();
  readonly properties: PropertyUse[] = [];
  readonly #propertiesByName = new Map<string, PropertyUse[]>();
  readonly #callsByName = new Map<string, Call[]>();

  constructor(tree: SyntaxTree) {
    this.tree = tree;
    this.flow = new ValueFlow(tree, modelDom);
    for (const node of tree.nodes) this.#index(node);
    const patterns = tree.nodes.flatMap((node) => (node.type === 'Literal' && node.regex ? [node.regex.pattern] : []));
    this.texts = [...this.strings, ...patterns.map((pattern) => pattern.replaceAll('\\', ''))];
  }

  calls(...names: string[]): Call[] {
    return names.flatMap((name) => this.#callsByName.get(name) ?? []);
  }

  reads(...names: string[]): PropertyUse[] {
    return names.flatMap((name) => this.#propertiesByName.get(name) ?? []).filter(({ value }) => !value);
  }

  /** Where a property or an attribute is set: by assignment, `setAttribute`, jQuery's `attr` or `Object.assign`. */
  writes(name: string): PropertyUse[] {
    const assigned = (this.#propertiesByName.get(name) ?? []).filter(({ value }) => value);
    const bySetter = this.calls('setAttribute', 'attr', 'prop', 'assign').flatMap((node): PropertyUse[] => {
      const isAssign = calleeName(node) === 'assign';
      const owner = isAssign ? node.arguments[0] : receiverOf(node);
      const [first, second] = node.arguments;
      const object = isAssign ? second : first;
      const property =
        object?.type === 'ObjectExpression' && object.properties.find((one) => propertyName(one) === name);
      const value = property
        ? (property as { value: AnyNode }).value
        : this.flow.textsOf(first).includes(name) && second;
      return owner && value ? [{ node, name, owner, value }] : [];
    });
    return [...assigned, ...bySetter];
  }

  /** The literal texts that the script compares something with, by `===` and the like or in a `switch`. */
  *comparisons(): Generator<{ readonly text: string; readonly other: AnyNode }> {
    for (const node of this.tree.nodes) {
      const parent = this.tree.parentOf(node);
      const text = node.type === 'Literal' || node.type === 'TemplateLiteral' ? literalText(node) : undefined;
      if (text === undefined) continue;
      if (parent?.type === 'BinaryExpression' && parent.operator.includes('=')) {
        yield { text, other: parent.left === node ? parent.right : parent.left };
      }
      const statement = parent?.type === 'SwitchCase' && this.tree.parentOf(parent);
      if (statement && statement.type === 'SwitchStatement') yield { text, other: statement.discriminant };
    }
  }

  /** Whether an expression is only ever an object that the script made itself. */
  isCreated(node: AnyNode | undefined): boolean {
    return this.flow.valuesOf(node, 'created').length > 0 && this.flow.valuesOf(node, 'elements').length === 0;
  }

  #index(node: AnyNode): void {
    const parent = this.tree.parentOf(node);
    const isOperand = parent?.type === 'BinaryExpression' && parent.operator === '+';
    const text = isOperand ? undefined : literalText(node);
    if (text !== undefined) this.strings.add(text);
    if (node.type === 'Identifier') this.names.add(node.name);
    if (isCall(node)) append(this.#callsByName, calleeName(node) ?? '', node);

    const owner = node.type === 'MemberExpression' ? node.object : parent?.type === 'ObjectPattern' && parent;
    const name = propertyName(node);
    if (!owner || name === undefined) return;
    const use = { node, name, owner, value: assignedValue(this.tree, node) };
    this.properties.push(use);
    append(this.#propertiesByName, name, use);
  }
}
