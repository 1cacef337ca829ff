// Analyzes one script. It runs in a codec process, and its result is cached under the hash of the script.

import { type CodeFinding, distinctFindings } from '../exposures.ts';
import { type Capability, findCapabilities } from './capabilities.ts';
import { findDependencies, type ScriptDependencies } from './dependencies.ts';
import { withoutGeneralLibraries } from './general-library.ts';
import { findSelfReferences, type SelfReferences } from './own-code.ts';
import { findElementQueries } from './rules/element-queries.ts';
import { findImageUse } from './rules/image-use.ts';
import { findLoadingDependencies } from './rules/loading.ts';
import { findNamedFiles } from './rules/named-files.ts';
import { findPageTakeover } from './rules/page-takeover.ts';
import { findUrlReads } from './rules/url-reads.ts';
import { ScriptIndex } from './script-index.ts';
import type { SyntaxTree } from './syntax.ts';
import { literalText, parseScript } from './syntax.ts';

const RULES = [
  findPageTakeover,
  findElementQueries,
  findUrlReads,
  findNamedFiles,
  findImageUse,
  findLoadingDependencies,
];
const READS_LAYOUT =
  /^(?:getComputedStyle|computedStyleMap|getBounding|getClientRects|(?:offset|client|scroll)(?:Width|Height|Top|Left)|innerText|styleSheets|sheet$|fonts$|write(?:ln)?$)/;
const MAX_LENGTH_FOR_WORDS = 20_000;

export interface ScriptSummary extends ScriptDependencies, SelfReferences {
  readonly findings: readonly CodeFinding[];
  readonly capabilities: readonly Capability[];
  /** It may measure elements or read styles, so it must not run before the stylesheets have loaded. */
  readonly needsStyles: boolean;
  /** The words in its strings and names, which include the classes and fonts that it uses. Absent for a long script. */
  readonly words?: readonly string[];
  readonly hasSyntaxError?: boolean;
}

/** Throws when the script is too complex. */
export function summarizeScript(text: string): ScriptSummary {
  let tree: SyntaxTree;
  try {
    tree = parseScript(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    // A browser may know newer syntax than the parser does.
    return { ...summarizeTree(parseScript(''), 0), hasSyntaxError: true, whyIncomplete: 'does not parse' };
  }
  return summarizeTree(tree, text.length);
}

/** Code that is given as a string to a timer, `eval` or `Function`. */
function findInCodeStrings(script: ScriptIndex): CodeFinding[] {
  return [
    ...script.calls('setTimeout', 'setInterval', 'eval').map((call) => literalText(call.arguments[0])),
    ...script.calls('Function').map((call) => literalText(call.arguments.at(-1))),
  ].flatMap((code) => (code ? summarizeScript(`(function () {${code}\n})`).findings : []));
}

function summarizeTree(fullTree: SyntaxTree, length: number): ScriptSummary {
  const tree = withoutGeneralLibraries(fullTree);
  const script = new ScriptIndex(tree);
  const words = [...script.names, ...[...script.strings].flatMap((string) => string.match(/[\w-]+/g) ?? [])];
  return {
    ...findDependencies(script),
    ...findSelfReferences(script),
    findings: distinctFindings([...RULES, findInCodeStrings].flatMap((rule) => rule(script))),
    capabilities: findCapabilities(script),
    needsStyles:
      tree !== fullTree ||
      script.strings.has('stylesheet') ||
      [...script.names].some((name) => READS_LAYOUT.test(name)),
    words: length <= MAX_LENGTH_FOR_WORDS ? [...new Set(words)] : undefined,
  };
}
