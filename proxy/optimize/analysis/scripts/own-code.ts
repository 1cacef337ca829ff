// What a script knows about itself, which limits what may be done to that script alone.
import type { AnyNode } from 'acorn';
import type { ScriptIndex } from './script-index.ts';
import { calleeName, isCall, isFunction } from './syntax.ts';

export interface SelfReferences {
  /** It reads `document.currentScript`. */
  readonly readsOwnElement: boolean;
  /** It uses `import()`, which resolves against its own URL. */
  readonly importsDynamically: boolean;
  /** It resolves URLs against its own: with `import()`, or from the stack of an error that it makes. */
  readonly usesOwnUrl: boolean;
  /** It reads some stack trace, which for inline code has the page's URL. */
  readonly readsStack: boolean;
  /** It reads its own source text, comments included. */
  readonly readsOwnText: boolean;
}

/** Callbacks that are often empty but for a comment. */
const TAKES_EMPTY_CALLBACKS = ['then', 'catch', 'finally', 'on', 'addEventListener', 'done', 'fail', 'setTimeout'];

/** Whether an error was made only to read its stack: `new Error().stack`, or one that is thrown and caught at once. */
function isProbeError({ tree, flow }: ScriptIndex, owner: AnyNode): boolean {
  if (isCall(owner)) return calleeName(owner)?.endsWith('Error') === true;
  const binding = owner.type === 'Identifier' && flow.bindingOf(owner);
  return (typeof binding === 'object' ? binding.defs : []).some((definition) => {
    const node = definition.node as AnyNode;
    if (node.type === 'VariableDeclarator')
      return isCall(node.init) && node.init.arguments.length === 0 && calleeName(node.init) === 'Error';
    const statement = node.type === 'CatchClause' && tree.parentOf(node);
    return statement && statement.type === 'TryStatement' && statement.block.body[0]?.type === 'ThrowStatement';
  });
}

/** Before template literals, long text was kept in a function's comment and read back with `toString`. */
function keepsTextInComment({ tree, flow, properties }: ScriptIndex): boolean {
  const converted = new Set(
    properties
      .filter(({ name }) => name === 'toString')
      .flatMap(({ owner }) => flow.valuesOf(owner, 'function').map(({ node }) => node)),
  );
  const commentStarts = tree.comments.filter(({ type }) => type === 'Block');
  return tree.nodes.some((node) => {
    if (!isFunction(node) || node.body.type !== 'BlockStatement' || node.params.length > 0) return false;
    const parent = tree.parentOf(node);
    const isArgument =
      isCall(parent) && parent.callee !== node && !TAKES_EMPTY_CALLBACKS.includes(calleeName(parent) ?? '');
    const isOperand = parent?.type === 'BinaryExpression' || parent?.type === 'TemplateLiteral';
    if (!isArgument && !isOperand && !converted.has(node)) return false;
    const [first] = node.body.body;
    const comment = commentStarts.find(({ start }) => start > node.body.start && start < (first?.start ?? node.end));
    return comment !== undefined && (!first || converted.has(node) || /^(?:!|@preserve)/.test(comment.value));
  });
}

export function findSelfReferences(script: ScriptIndex): SelfReferences {
  const stackReads = script.reads('stack');
  const readsOwnElement = script.reads('currentScript').length > 0;
  const importsDynamically = script.tree.nodes.some(({ type }) => type === 'ImportExpression');
  const readsElementText =
    readsOwnElement &&
    script
      .reads('text', 'textContent', 'innerHTML', 'innerText', 'outerHTML', 'firstChild')
      .some(({ owner }) => script.flow.valuesOf(owner, 'currentScript').length > 0);
  return {
    readsOwnElement,
    importsDynamically,
    usesOwnUrl: importsDynamically || stackReads.some(({ owner }) => isProbeError(script, owner)),
    readsStack: stackReads.length > 0,
    readsOwnText: readsElementText || keepsTextInComment(script),
  };
}
