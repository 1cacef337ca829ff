// Scripts that look for the page's stylesheets and scripts, or select elements by an attribute that filters change.
import { isJavaScript } from '../../../../base/http/media-type.ts';
import type { CodeFinding, Exposure } from '../../exposures.ts';
import type { Selector } from '../../selector.ts';
import { findAttributeTests } from '../../styles/attribute-tests.ts';
import { parseSelectors } from '../../styles/parse-selectors.ts';
import { hasRelativeUrl, RELATIVE_URL_IN_PROPERTY } from '../../styles/relative-url.ts';
import { POSITIONAL, summarizeStyles } from '../../styles/summarize-styles.ts';
import { ANY_ADDED_NODE } from '../dom-model.ts';
import type { ScriptIndex } from '../script-index.ts';
import { subjectsOf } from '../selected-elements.ts';
import { isCall, propertyName, receiverOf } from '../syntax.ts';
import type { ElementsValue } from '../values.ts';

const STYLES: readonly Exposure[] = ['styleElement', 'styleUrl', 'styleText'];
const SCRIPTS: readonly Exposure[] = ['scriptElement', 'scriptUrl', 'scriptText'];
/** Using only these, a script wants a place for its own element or the page's nonce, and any script would do. */
const ANCHOR_PROPERTIES = ['parentNode', 'parentElement', 'item', 'before', 'after', 'nextSibling', 'nonce'];
const RULE_WITH_ATTRIBUTE_TEST = /\[(?:src|srcset|href|style|loading)\b[^\]{}]*\][^{}]{0,500}\{/;
const TAG_PROPERTIES = ['tagName', 'nodeName', 'localName'];
const BY_POSITION = [
  'children',
  'childNodes',
  'childElementCount',
  'firstElementChild',
  'lastElementChild',
  'nextElementSibling',
  'previousElementSibling',
];
const HEAD_CONTENT = ['children', 'childNodes', 'innerHTML', 'outerHTML', 'childElementCount'];

/** The names of the properties that are used on the result of each query. */
function usesByQuery(script: ScriptIndex): Map<ElementsValue, Set<string>> {
  const { flow, tree } = script;
  const uses = new Map<ElementsValue, Set<string>>();
  for (const node of tree.nodes) {
    if (node.type !== 'MemberExpression' && !isCall(node)) continue;
    for (const value of flow.valuesOf(node, 'elements'))
      if (value.selector && !uses.has(value)) uses.set(value, new Set());
  }
  for (const { owner, name } of script.properties) {
    for (const value of flow.valuesOf(owner, 'elements')) uses.get(value)?.add(name);
  }
  return uses;
}

/** A search for scripts of a JavaScript type is meant to find every script. */
function withoutScriptType(selector: Selector): Selector {
  return {
    ...selector,
    attributes: selector.attributes?.filter(({ name, value = '' }) => name !== 'type' || !isJavaScript(value)),
  };
}

function findingsOfQuery(script: ScriptIndex, value: ElementsValue, used: ReadonlySet<string>): CodeFinding[] {
  const { query, selector: text = '' } = value;
  if (text === ANY_ADDED_NODE || (isCall(query) && script.isCreated(receiverOf(query)))) return [];
  if (text === 'head' && HEAD_CONTENT.some((name) => used.has(name))) {
    const selector: Selector = { ancestors: [{ tag: 'head' }] };
    return [{ exposures: [...STYLES, ...SCRIPTS], reason: 'reads the elements of the head', selector }];
  }
  const isAnchor = used.size > 0 && [...used].every((name) => ANCHOR_PROPERTIES.includes(name));
  if (isAnchor || (value.isGuess && used.size === 0 && !text.includes('['))) return [];
  // A search inside one element, as for a template, cannot depend on a URL without reading it.
  const receiver = isCall(query) ? receiverOf(query) : undefined;
  const isLocal = receiver !== undefined && script.flow.valuesOf(receiver, 'document').length === 0;
  return subjectsOf(value).flatMap((subject): CodeFinding[] => {
    const selector = isLocal ? { ...subject, ancestors: [{ tag: 'body' }] } : subject;
    const reason = `looks for the page's ${subject.tag} elements`;
    if (subject.tag === 'script') return [{ exposures: SCRIPTS, reason, selector: withoutScriptType(selector) }];
    if (subject.tag === 'link') return [{ exposures: STYLES, reason, selector }];
    // Inlining a stylesheet adds a `<style>` that such a query would find.
    return subject.tag === 'style'
      ? [
          { exposures: ['styleText'], reason, selector },
          { exposures: ['styleElement'], reason, selector: { ...selector, tag: 'link' } },
        ]
      : [];
  });
}

function findTagTests(script: ScriptIndex): CodeFinding[] {
  const findings: CodeFinding[] = [];
  const observes = script.reads('addedNodes').length > 0;
  for (const { text, other } of script.comparisons()) {
    if (text === 'stylesheet' && propertyName(other) !== 'type')
      findings.push({ exposures: STYLES, reason: 'looks for stylesheet links' });
    // Build tools add a polyfill that looks for module preloads only.
    if (
      text.toLowerCase() === 'link' &&
      TAG_PROPERTIES.includes(propertyName(other) ?? '') &&
      !script.strings.has('modulepreload')
    )
      findings.push({ exposures: STYLES, reason: 'looks for link elements' });
    if (observes && text.toLowerCase() === 'script')
      findings.push({ exposures: SCRIPTS, reason: 'observes the scripts that are added to the page' });
  }
  return findings;
}

function findRelativeUrlsInProperties(script: ScriptIndex): CodeFinding[] {
  const setsOne = script.calls('setProperty', 'css').some(({ arguments: [name, value] }) => {
    const isCustom = script.flow.textsOf(name).some((text) => text.startsWith('--'));
    return isCustom && script.flow.textsOf(value).some(hasRelativeUrl);
  });
  return setsOne ? [RELATIVE_URL_IN_PROPERTY] : [];
}

export function findElementQueries(script: ScriptIndex): CodeFinding[] {
  const withBrackets = [...script.strings].filter((text) => text.includes('['));
  const attributeSelectors = withBrackets.filter((text) => !text.includes('{'));
  const stylesheets = withBrackets.filter((text) => RULE_WITH_ATTRIBUTE_TEST.test(text));
  const readsSheets = script.reads('styleSheets').length > 0;
  return [
    ...[...usesByQuery(script)].flatMap(([value, used]) => findingsOfQuery(script, value, used)),
    ...attributeSelectors.flatMap(parseSelectors).flatMap(findAttributeTests),
    ...stylesheets.flatMap((css) => summarizeStyles(css).findings),
    ...(script.reads(...BY_POSITION).length > 0 ? [POSITIONAL] : []),
    ...findTagTests(script),
    ...findRelativeUrlsInProperties(script),
    ...(readsSheets ? [{ exposures: STYLES, reason: 'reads document.styleSheets' }] : []),
  ];
}
