// Scripts that read a URL from an element, and do more with it than copy it to another.
import type { AnyNode } from 'acorn';
import type { CodeFinding, Exposure } from '../../exposures.ts';
import type { ScriptIndex } from '../script-index.ts';
import { imageSelectors, knownSelectors } from '../selected-elements.ts';
import { calleeName, isCall, literalText, propertyName } from '../syntax.ts';
import type { ValueFlow } from '../value-flow.ts';
import type { AttributeValue } from '../values.ts';

/** Functions that look into a string that they are given. */
const INSPECTING = ['test', 'exec', 'URL', 'parse', 'includes', 'indexOf', 'has', 'inArray', 'startsWith', 'endsWith'];
/** Functions that only store or show a string that they are given. */
const COPYING = ['setAttribute', 'attr', 'prop', 'css', 'data', 'push', 'open', 'log', 'warn', 'error'];
const SIBLINGS = ['previousElementSibling', 'nextElementSibling', 'previousSibling', 'nextSibling'];
/** Properties that only an element has. */
const ELEMENT_ONLY = [
  'tagName',
  'localName',
  'nodeName',
  'nodeType',
  'getAttribute',
  'setAttribute',
  'parentNode',
  'parentElement',
  'classList',
  'dataset',
  'closest',
  'naturalWidth',
  'complete',
];
/** Properties that an image has, and that a plain object may have too. */
const IMAGE_LIKE = ['src', 'srcset', 'currentSrc', 'alt', 'width', 'height', 'id', 'className', 'style', 'title'];

/** The operands whose text an expression depends on. */
function inspectedOperands(node: AnyNode): readonly (AnyNode | null | undefined)[] {
  if (node.type === 'MemberExpression') return node.computed ? [node.object, node.property] : [node.object];
  if (node.type === 'SwitchStatement') return [node.discriminant];
  if (node.type === 'TemplateLiteral') return node.expressions;
  if (node.type === 'AssignmentExpression' && node.operator === '+=') return [node.right];
  if (isCall(node)) return INSPECTING.includes(calleeName(node) ?? '') ? [node.arguments[0]] : [];
  if (node.type !== 'BinaryExpression') return [];
  const isEmptyTest = [node.left, node.right].some(
    (side) => literalText(side) === '' || (side.type === 'Literal' && side.value === null),
  );
  return isEmptyTest ? [] : [node.left, node.right];
}

/** The operands that an expression hands to another script, which may do anything with them. */
function escapingOperands({ flow }: ScriptIndex, node: AnyNode): readonly (AnyNode | null | undefined)[] {
  if (isCall(node)) {
    const isOwn = flow.valuesOf(node.callee, 'function').length > 0;
    return isOwn || COPYING.includes(calleeName(node) ?? '') ? [] : node.arguments;
  }
  if (node.type === 'VariableDeclarator') return isGlobal(flow, node.id) ? [node.init] : [];
  return node.type === 'AssignmentExpression' && isGlobal(flow, node.left) ? [node.right] : [];
}

function isGlobal(flow: ValueFlow, node: AnyNode): boolean {
  if (node.type === 'MemberExpression') return flow.valuesOf(node.object, 'window').length > 0;
  if (node.type !== 'Identifier') return false;
  const binding = flow.bindingOf(node);
  return typeof binding === 'string' || binding.scope.type === 'global';
}

/** Whether a read is only tested for being empty, or assigned to a property such as another element's `src`. */
function isOnlyCopied({ tree }: ScriptIndex, { read }: AttributeValue): boolean {
  const parent = tree.parentOf(read);
  if (parent?.type === 'AssignmentExpression')
    return parent.operator === '=' && ['src', 'href'].includes(propertyName(parent.left) ?? '');
  if (parent?.type === 'LogicalExpression') return parent.operator === '&&' && parent.left === read;
  return parent?.type === 'UnaryExpression' || (parent !== undefined && 'test' in parent && parent.test === read);
}

/** Option objects have a `src` too. They are told from elements by the other properties that are used on them. */
function mayBeElement(script: ScriptIndex, { read, owner }: AttributeValue): boolean {
  if (isCall(read) || script.flow.valuesOf(owner, 'elements').length > 0) return true;
  if (owner.type === 'MemberExpression') return owner.computed || propertyName(owner) === 'attributes';
  const binding = owner.type === 'Identifier' && script.flow.bindingOf(owner);
  if (!binding) return true;
  const used = script.properties
    .filter((use) => use.owner.type === 'Identifier' && script.flow.bindingOf(use.owner) === binding)
    .map(({ name }) => name);
  return used.some((name) => ELEMENT_ONLY.includes(name)) || used.every((name) => IMAGE_LIKE.includes(name));
}

function findingsFor(script: ScriptIndex, value: AttributeValue, isInspected: boolean): CodeFinding[] {
  const { name, owner } = value;
  if (script.isCreated(owner)) return [];
  if (name === 'background' || name === 'style') {
    const exposures: Exposure[] = name === 'style' ? ['styleAttribute'] : ['styleAttribute', 'cssUrl'];
    return isInspected ? [{ exposures, reason: 'takes style attributes or background URLs apart' }] : [];
  }
  if (!isInspected && isOnlyCopied(script, value)) return [];

  const reason = `reads the ${name} of elements`;
  const exposures: Exposure[] =
    name === 'href' ? ['styleUrl', 'styleElement'] : ['imageUrl', 'scriptUrl', 'scriptElement'];
  const known = knownSelectors(script, owner).map((selector) => ({ exposures, reason, selector }));
  if (!isInspected) return known;
  // Any other `href` is taken to be a hyperlink's, unless the script deals with `.css` files.
  if (name === 'href') return script.texts.some((text) => /\.css\b/.test(text)) ? [{ exposures, reason }] : known;
  if (!mayBeElement(script, value)) return known;

  const isSibling = script.flow
    .valuesOf(owner, 'elements')
    .some(({ query }) => SIBLINGS.includes(propertyName(query) ?? ''));
  const images = imageSelectors(script, owner);
  return [
    ...known,
    ...images.map((selector): CodeFinding => ({ exposures: ['imageUrl'], reason, selector })),
    ...(isSibling ? [{ exposures, reason, selector: { tag: 'script' } }] : []),
  ];
}

export function findUrlReads(script: ScriptIndex): CodeFinding[] {
  const { flow, tree } = script;
  const operands = tree.nodes.flatMap((node) => [...inspectedOperands(node), ...escapingOperands(script, node)]);
  const inspected = new Set(operands.flatMap((node) => flow.valuesOf(node, 'attribute')));
  const reads = new Set(
    tree.nodes
      .filter((node) => node.type === 'MemberExpression' || node.type === 'Property' || isCall(node))
      .flatMap((node) => flow.valuesOf(node.type === 'Property' ? node.value : node, 'attribute')),
  );
  return [...reads].flatMap((value) => findingsFor(script, value, inspected.has(value)));
}
