// Tells the value flow what the DOM's and jQuery's APIs return: elements, and the attributes that filters change.
import type { AnyNode } from 'acorn';
import { assignedValue, type Call, calleeName, isCall, literalText, propertyName, receiverOf } from './syntax.ts';
import type { ValueFlow } from './value-flow.ts';
import { type FlowValue, ValueSet } from './values.ts';

const WINDOW: FlowValue = { kind: 'window' };
const DOCUMENT: FlowValue = { kind: 'document' };
const JQUERY: FlowValue = { kind: 'jQuery' };
const GLOBALS = new Map<string, FlowValue>([
  ['window', WINDOW],
  ['self', WINDOW],
  ['globalThis', WINDOW],
  ['document', DOCUMENT],
  ['$', JQUERY],
  ['jQuery', JQUERY],
]);

/** The selector for the nodes that a MutationObserver is given, which include every script and link. */
export const ANY_ADDED_NODE = 'script, link, img';

const SELECTOR_QUERIES = [
  'querySelector',
  'querySelectorAll',
  'getElementsByTagName',
  'closest',
  'find',
  'children',
  '$',
  '$$',
  'jQuery',
];
const NAME_QUERIES = new Map([
  ['getElementById', '#'],
  ['getElementsByClassName', '.'],
]);
const COLLECTIONS = new Map([
  ['images', 'img'],
  ['scripts', 'script'],
  ['head', 'head'],
]);
/** Properties that lead to some other element. */
const TRAVERSALS = [
  'currentTarget',
  'target',
  'firstChild',
  'firstElementChild',
  'lastElementChild',
  'nextElementSibling',
  'previousElementSibling',
  'childNodes',
];
/** Methods that return their receiver's elements, or some of them. */
const SAME_ELEMENTS = [
  'item',
  'get',
  'eq',
  'first',
  'last',
  'filter',
  'not',
  'slice',
  'at',
  'pop',
  'shift',
  'toArray',
  'concat',
  'reverse',
  'find',
  'addClass',
  'removeClass',
  'each',
  'on',
  'one',
  'off',
  'hide',
  'show',
];
/** Functions that return the elements of their first argument. */
const WRAPPERS = ['from', 'makeArray', '$', 'jQuery'];
const ITERATORS = ['forEach', 'map', 'flatMap', 'filter', 'some', 'every', 'find', 'findIndex', 'each', 'grep'];
const LISTENERS = ['addEventListener', 'on', 'one', 'bind', 'click', 'hover'];
const CREATED_BY_CONSTRUCTOR = new Map([
  ['Image', 'img'],
  ['XMLHttpRequest', ''],
  ['FileReader', ''],
  ['Audio', 'audio'],
]);
const URL_PROPERTIES = ['src', 'currentSrc', 'srcset', 'href'];

/** The attribute, or `background`, that a property, an attribute's name or a CSS property stands for. */
function trackedName(name: string | undefined, isAttribute: boolean): string | undefined {
  if (name === 'backgroundImage' || name === 'background-image') return 'background';
  if (name === 'cssText' || (isAttribute && name === 'style')) return 'style';
  return URL_PROPERTIES.find((property) => property === name);
}

function modelProperty(node: AnyNode, owner: AnyNode, result: AnyNode, flow: ValueFlow): void {
  const name = propertyName(node) ?? '';
  const set = flow.setOf(result);
  const attribute = trackedName(name, false);
  if (attribute && !assignedValue(flow.tree, node))
    flow.add(set, { kind: 'attribute', name: attribute, read: node, owner });
  if (name === 'document' || name === 'ownerDocument') flow.add(set, DOCUMENT);
  if (name === 'jQuery') flow.add(set, JQUERY);
  if (name === 'currentScript') flow.add(set, { kind: 'currentScript' });
  if (name === 'addedNodes') flow.add(set, { kind: 'elements', selector: ANY_ADDED_NODE, query: node, isGuess: true });
  if (TRAVERSALS.includes(name)) flow.add(set, { kind: 'elements', query: node });
  const selector = COLLECTIONS.get(name);
  if (!selector) return;
  flow.each(
    flow.setOf(owner),
    (value) => value === DOCUMENT && flow.add(set, { kind: 'elements', selector, query: node }),
  );
}

function modelQuery(node: Call, name: string, flow: ValueFlow): void {
  const [first] = node.arguments;
  const set = flow.setOf(node);
  const prefix = NAME_QUERIES.get(name);
  const isQuery = prefix !== undefined || SELECTOR_QUERIES.includes(name);
  // Minifiers rename `$`, so any plain call with a literal may be a query.
  const mayBeQuery =
    node.callee.type === 'Identifier' && node.arguments.length <= 2 && literalText(first) !== undefined;
  if (!isQuery && !mayBeQuery) return;
  const wrapsGlobal = first?.type === 'Identifier' && (first.name === 'window' || first.name === 'document');
  if (isQuery && !wrapsGlobal && literalText(first) === undefined) flow.add(set, { kind: 'elements', query: node });
  flow.eachText(first, (text) => {
    const tag = /^\s*<(\w+)/.exec(text)?.[1]?.toLowerCase();
    const selector = (prefix ?? '') + text;
    flow.add(set, tag ? { kind: 'created', tag } : { kind: 'elements', selector, query: node, isGuess: !isQuery });
  });
}

function modelCreation(node: Call, name: string, flow: ValueFlow): void {
  const set = flow.setOf(node);
  const tag = node.type === 'NewExpression' ? CREATED_BY_CONSTRUCTOR.get(name) : undefined;
  if (tag !== undefined) flow.add(set, { kind: 'created', tag });
  if (name !== 'createElement' && name !== 'createElementNS') return;
  flow.eachText(node.arguments[name === 'createElement' ? 0 : 1], (text) =>
    flow.add(set, { kind: 'created', tag: text.toLowerCase() }),
  );
}

/** Passes the items of a collection to the callback of `forEach` and the like, and elements to their listeners. */
function modelCallback(node: Call, name: string, flow: ValueFlow): void {
  const receiver = receiverOf(node);
  const callback = node.arguments.at(-1);
  if (!receiver || !callback) return;
  if (LISTENERS.includes(name)) {
    for (const argument of node.arguments) flow.call(argument, [], flow.setOf(receiver));
    return;
  }
  // `[].forEach.call(list, callback)` and `$.each(list, callback)` take the collection as their first argument.
  if (!ITERATORS.includes(name === 'call' ? (propertyName(receiver) ?? '') : name)) return;
  const items = flow.setOf(node.arguments.length > 1 ? (node.arguments[0] ?? receiver) : receiver);
  // jQuery passes the index first and the element as `this`.
  flow.call(
    callback,
    name === 'each' ? [new ValueSet(), items] : [items],
    items,
    name === 'map' ? flow.setOf(node) : undefined,
  );
}

function modelPassing(node: Call, name: string, flow: ValueFlow): void {
  const receiver = receiverOf(node);
  const [first] = node.arguments;
  const passElements = (from: AnyNode): void =>
    flow.each(flow.setOf(from), (value) => {
      if (value.kind !== 'string' && value.kind !== 'function') flow.add(flow.setOf(node), value);
    });
  const isSelectorQuery = name === 'find' && literalText(first) !== undefined;
  if (receiver && SAME_ELEMENTS.includes(name) && !isSelectorQuery) passElements(receiver);
  if (receiver && first && (name === 'push' || name === 'add')) flow.flow(flow.setOf(first), flow.setOf(receiver));
  const isSliceCall = name === 'call' && propertyName(receiver) === 'slice';
  const mayWrap = node.callee.type === 'Identifier' && node.arguments.length === 1;
  if (first && (WRAPPERS.includes(name) || name === 'assign' || isSliceCall || mayWrap)) passElements(first);
}

function modelAttributeRead(node: Call, name: string, flow: ValueFlow): void {
  const owner = receiverOf(node);
  if (
    !owner ||
    node.arguments.length !== 1 ||
    !['getAttribute', 'getAttributeNode', 'getNamedItem', 'attr', 'prop', 'css', 'getPropertyValue'].includes(name)
  )
    return;
  flow.eachText(node.arguments[0], (text) => {
    const attribute = trackedName(text, true);
    if (attribute) flow.add(flow.setOf(node), { kind: 'attribute', name: attribute, read: node, owner });
  });
}

export function modelDom(node: AnyNode, flow: ValueFlow): void {
  if (node.type === 'Identifier') {
    const global = typeof flow.bindingOf(node) === 'string' && GLOBALS.get(node.name);
    if (global) flow.add(flow.setOf(node), global);
  } else if (node.type === 'MemberExpression') {
    modelProperty(node, node.object, node, flow);
  } else if (node.type === 'ObjectPattern') {
    for (const property of node.properties)
      if (property.type === 'Property') modelProperty(property, node, property.value, flow);
  } else if (isCall(node)) {
    const name = calleeName(node) ?? '';
    for (const model of [modelQuery, modelCreation, modelCallback, modelPassing, modelAttributeRead])
      model(node, name, flow);
  }
}
