// Extracts critical CSS: the rules that may match a page, given the tag, class, id and attribute names in it. When in
// doubt, a rule is kept.
import postcss, { type AtRule, type Container, type Root } from 'postcss';
import selectorParser, { type Node } from 'postcss-selector-parser';

/** Interactive states, which do not occur in the short time before the full stylesheet loads. */
const INTERACTIVE_STATE = /^:(?:hover|active|focus(?:-visible|-within)?|visited|-webkit-autofill|autofill)$/i;
const GROUPING_RULES = ['media', 'supports', 'container', 'layer'];

/** The arguments of `:not()`, `:is()` and the like are not examined. */
function mayMatchNode(node: Node, names: ReadonlySet<string>): boolean {
  if (node.type === 'class') return names.has(`.${node.value.toLowerCase()}`);
  if (node.type === 'id') return names.has(`#${node.value.toLowerCase()}`);
  if (node.type === 'tag') return names.has(node.value.toLowerCase());
  if (node.type === 'attribute') return names.has(`[${node.attribute.toLowerCase()}`);
  return node.type !== 'pseudo' || !INTERACTIVE_STATE.test(node.value);
}

function mayMatch(selector: string, names: ReadonlySet<string>): boolean {
  try {
    return selectorParser()
      .astSync(selector)
      .first.every((node) => mayMatchNode(node, names));
  } catch {
    return true;
  }
}

/**
 * One selector that a browser does not support invalidates its whole list, so only universally supported selectors may
 * be removed.
 */
function isUniversallySupported(selector: string): boolean {
  return /^[ >+~*]*$/.test(
    selector.replace(/::?(?:before|after|hover|focus|active|visited)(?![\w-])|[.#]?[a-z_][\w-]*/gi, ''),
  );
}

function prune(container: Container, names: ReadonlySet<string>): void {
  container.each((node) => {
    if (node.type === 'comment' || (node.type === 'atrule' && node.name.toLowerCase() === 'import')) node.remove();
    if (node.type === 'rule') {
      const possible = node.selectors.filter((selector) => mayMatch(selector, names));
      if (possible.length === 0) node.remove();
      else if (node.nodes.every(({ type }) => type === 'decl'))
        node.selectors = node.selectors.filter(
          (selector) => possible.includes(selector) || !isUniversallySupported(selector),
        );
    }
    if (node.type !== 'atrule' || !node.nodes || !GROUPING_RULES.includes(node.name.toLowerCase())) return;
    prune(node, names);
    // An empty layer still affects the layer order.
    if (node.nodes.length === 0 && node.name.toLowerCase() !== 'layer') node.remove();
  });
}

function nameDefinedBy(rule: AtRule): string | undefined {
  if (/keyframes$/i.test(rule.name)) return rule.params;
  const family = rule.nodes?.findLast((node) => node.type === 'decl' && node.prop.toLowerCase() === 'font-family');
  return rule.name.toLowerCase() === 'font-face' && family?.type === 'decl' ? family.value : undefined;
}

/** Removes the `@font-face` and `@keyframes` rules that no remaining rule refers to. */
function pruneDefinitions(root: Root): void {
  const normalize = (text: string): string => text.replace(/["'\\]/g, '').toLowerCase();
  const values: string[] = [];
  root.walkDecls(({ value, parent }) => {
    if (parent?.type === 'rule') values.push(normalize(value));
  });
  const used = values.join('\n');
  root.walkAtRules((rule) => {
    const name = nameDefinedBy(rule);
    if (name !== undefined && !used.includes(normalize(name))) rule.remove();
  });
}

export function extractCriticalCss(css: string, names: readonly string[]): string {
  const root = postcss.parse(css, { map: false });
  prune(root, new Set(names));
  pruneDefinitions(root);
  return root.toString().trim();
}
