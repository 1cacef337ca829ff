// A general DOM library such as jQuery contains code for everything, and does nothing until it is asked to. So its
// own code is left out of the analysis, and the rules read the calls that other code makes to its API.
import type { AnyNode } from 'acorn';
import { enclosingFunction, propertyName, type SyntaxTree } from './syntax.ts';

/** Matches `$.fn = $.prototype = { jquery: version, … }`. The `jquery` property is part of its documented API. */
function definesLibrary(node: AnyNode): boolean {
  if (node.type !== 'AssignmentExpression' || propertyName(node.left) !== 'fn') return false;
  const value = node.right.type === 'AssignmentExpression' ? node.right.right : node.right;
  return value.type === 'ObjectExpression' && value.properties.some((property) => propertyName(property) === 'jquery');
}

/** The tree without the nodes inside the function that defines such a library. */
export function withoutGeneralLibraries(tree: SyntaxTree): SyntaxTree {
  const factories = tree.nodes.filter(definesLibrary).flatMap((node) => enclosingFunction(tree, node) ?? []);
  const isOutside = ({ start }: AnyNode): boolean =>
    factories.every((factory) => start <= factory.start || start >= factory.end);
  return factories.length > 0 ? { ...tree, nodes: tree.nodes.filter(isOutside) } : tree;
}
