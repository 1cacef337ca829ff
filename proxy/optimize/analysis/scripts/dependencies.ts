// The other code that a script runs: what it imports, the script elements that it adds, and what it evaluates.
import type { AnyNode } from 'acorn';
import { COMPUTED } from '../selector.ts';
import type { ScriptIndex } from './script-index.ts';
import { literalText } from './syntax.ts';

export interface ScriptDependencies {
  /** The specifiers of its static imports of JavaScript. */
  readonly imports: readonly string[];
  readonly dynamicImports: readonly string[];
  /** The URLs of the script elements that it adds. They are relative to the page. */
  readonly addedScripts: readonly string[];
  /** The same for the stylesheets that it links. */
  readonly addedStyles: readonly string[];
  /** Why it may run code that is in none of those lists. */
  readonly whyIncomplete?: string;
}

const WRITTEN_SCRIPT = /<script\b[^>]*?\ssrc\s*=\s*["']?([^"'\s>]+)/gi;

/** Each possible text of a URL, or `COMPUTED`. A value from a variable may be incomplete, so it counts as both. */
function urlsOf(script: ScriptIndex, node: AnyNode | undefined): string[] {
  const literal = literalText(node);
  return literal === undefined ? [...script.flow.textsOf(node), COMPUTED] : [literal];
}

export function findDependencies(script: ScriptIndex): ScriptDependencies {
  const { tree, flow } = script;
  const imports = tree.program.body.flatMap((node) =>
    // An import with attributes is JSON or CSS.
    'source' in node && node.source && node.attributes.length === 0 ? [String(node.source.value)] : [],
  );
  const dynamicImports = tree.nodes.flatMap((node) =>
    node.type === 'ImportExpression' ? urlsOf(script, node.source) : [],
  );
  const isScript = (node: AnyNode): boolean => flow.valuesOf(node, 'created').some(({ tag }) => tag === 'script');
  const addedScripts = [
    ...script.writes('src').flatMap(({ owner, value }) => (isScript(owner) ? urlsOf(script, value) : [])),
    ...script.calls('getScript').flatMap((call) => urlsOf(script, call.arguments[0])),
    ...[...script.strings].flatMap((text) => [...text.matchAll(WRITTEN_SCRIPT)].map(([, url = '']) => url)),
  ];
  const isKnown = (url: string): boolean => !url.includes(COMPUTED);
  const writesUnknownMarkup = script
    .calls('write', 'writeln')
    .some(
      (call) =>
        call.callee.type === 'MemberExpression' &&
        flow.valuesOf(call.callee.object, 'document').length > 0 &&
        literalText(call.arguments[0]) === undefined,
    );

  let whyIncomplete: string | undefined;
  if (script.calls('eval', 'globalEval').length > 0) whyIncomplete = 'evaluates code that Wax cannot read';
  if (writesUnknownMarkup) whyIncomplete = 'writes markup that it computes';
  if (![...dynamicImports, ...addedScripts].every(isKnown)) whyIncomplete = 'loads a script whose URL it computes';
  return {
    imports,
    dynamicImports: dynamicImports.filter(isKnown),
    addedScripts: addedScripts.filter(isKnown),
    addedStyles: script
      .writes('href')
      .flatMap(({ value }) => flow.textsOf(value))
      .filter((url) => isKnown(url) && url.endsWith('.css')),
    whyIncomplete,
  };
}
