// Parses a script, and answers questions that need its syntax tree alone.
import { type AnyNode, type CallExpression, type Comment, type NewExpression, type Program, parse } from 'acorn';
import { COMPUTED } from '../selector.ts';

export type Call = CallExpression | NewExpression;
export type FunctionNode = Extract<AnyNode, { params: unknown }>;

export interface SyntaxTree {
  readonly program: Program;
  readonly comments: readonly Comment[];
  /** Parents come before their children. */
  readonly nodes: readonly AnyNode[];
  parentOf(node: AnyNode): AnyNode | undefined;
}

export function isFunction(node: AnyNode | null | undefined): node is FunctionNode {
  return Boolean(node && 'params' in node);
}

export function isCall(node: AnyNode | null | undefined): node is Call {
  return node?.type === 'CallExpression' || node?.type === 'NewExpression';
}

function childrenOf(node: AnyNode): AnyNode[] {
  const children: AnyNode[] = [];
  for (const value of Object.values(node)) {
    if (typeof value?.type === 'string') children.push(value);
    else if (Array.isArray(value)) for (const item of value) if (item?.type) children.push(item);
  }
  return children;
}

function parseAs(sourceType: 'script' | 'module', text: string): Pick<SyntaxTree, 'program' | 'comments'> {
  const comments: Comment[] = [];
  return { program: parse(text, { ecmaVersion: 'latest', sourceType, ranges: true, onComment: comments }), comments };
}

/** Throws when the text is neither a classic script nor a module. */
export function parseScript(text: string): SyntaxTree {
  let parsed: ReturnType<typeof parseAs>;
  try {
    parsed = parseAs('script', text);
  } catch {
    parsed = parseAs('module', text);
  }
  const nodes: AnyNode[] = [parsed.program];
  const parents = new Map<AnyNode, AnyNode>();
  for (const node of nodes) {
    for (const child of childrenOf(node)) {
      parents.set(child, node);
      nodes.push(child);
    }
  }
  return { ...parsed, nodes, parentOf: (node) => parents.get(node) };
}

/** The text of a string literal, a template or a concatenation, with `COMPUTED` for each part that is not literal. */
export function literalText(node: AnyNode | null | undefined): string | undefined {
  if (node?.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined;
  if (node?.type === 'TemplateLiteral') return node.quasis.map(({ value }) => value.cooked).join(COMPUTED);
  const operands: AnyNode[] = [];
  let rest: AnyNode | null | undefined = node;
  for (; rest?.type === 'BinaryExpression' && rest.operator === '+'; rest = rest.left) operands.push(rest.right);
  if (!rest || operands.length === 0) return undefined;
  const parts = [rest, ...operands.reverse()].map(literalText);
  return parts.some((part) => part !== undefined) ? parts.map((part) => part ?? COMPUTED).join('') : undefined;
}

/** The name in `a.name`, `a['name']` or `{ name: … }`. */
export function propertyName(node: AnyNode | null | undefined): string | undefined {
  if (!node || !('computed' in node)) return undefined;
  const key = node.type === 'MemberExpression' ? node.property : node.key;
  return 'name' in key && !node.computed ? key.name : literalText(key);
}

/** The name in `name(…)` or `a.name(…)`, also in the form `(0, a.name)(…)` that bundlers write. */
export function calleeName({ callee }: Call): string | undefined {
  const target = callee.type === 'SequenceExpression' ? callee.expressions.at(-1) : callee;
  return target?.type === 'Identifier' ? target.name : propertyName(target);
}

/** The `a` in `a.name(…)`. */
export function receiverOf({ callee }: Call): AnyNode | undefined {
  return callee.type === 'MemberExpression' ? callee.object : undefined;
}

export function enclosingFunction(tree: SyntaxTree, node: AnyNode): FunctionNode | undefined {
  let parent = tree.parentOf(node);
  while (parent && !isFunction(parent)) parent = tree.parentOf(parent);
  return parent;
}

/** The value that is assigned to a node, if it is the target of an assignment. */
export function assignedValue(tree: SyntaxTree, node: AnyNode): AnyNode | undefined {
  const parent = tree.parentOf(node);
  return parent?.type === 'AssignmentExpression' && parent.left === node ? parent.right : undefined;
}
