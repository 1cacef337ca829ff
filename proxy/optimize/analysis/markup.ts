// Reads a page's markup for the analysis: the code in it, the resources that it names, and the markers of frameworks.
import type { Element } from '../html/element.ts';
import type { FlushWindow } from '../html/flush-window.ts';
import { isClassicScript, relationsOf } from '../html/references.ts';
import { resolveReference } from '../resources/reference.ts';
import type { CodeFinding } from './exposures.ts';
import { HYDRATION, SOFT_NAVIGATION } from './page-findings.ts';

/** Server renderers leave these for hydration. They matter most when the client's bundle is on a host that Wax may not read. */
const HYDRATION_ATTRIBUTE =
  /^(?:data-reactroot|data-server-rendered|data-hk|data-svelte-h|ng-server-context|ngh|q:container|renderer-url|data-wp-interactive)$/;
const HYDRATION_COMMENT = /^<!--(?:\$[?!]?|\/\$|\[|\]|\/?lit-part.*|nghm)-->$/;
const SOFT_NAVIGATION_ATTRIBUTE =
  /^(?:data-turbo(?:links)?-track|(?:data-)?hx-(?:boost|push-url)|data-pjax|data-barba|data-swup|up-(?:main|follow)|wire:navigate)/;
/** Libraries such as Alpine, Vue and htmx evaluate these attributes. */
const DIRECTIVE_ATTRIBUTE = /^(?:[@:]|x-|v-|ng-|hx-on)/;

export interface InlineBlock {
  readonly kind: 'script' | 'style';
  readonly text: string;
}

export interface InlineCode extends InlineBlock {
  readonly base: URL;
  /** It may be in a template language of its own, so it is ignored if it does not parse. */
  readonly isOptional?: boolean;
}

export interface ExternalCode {
  readonly kind: 'script' | 'style';
  readonly url: URL;
  readonly base: URL;
}

export interface MarkupSummary {
  readonly findings: CodeFinding[];
  readonly inline: InlineCode[];
  readonly external: ExternalCode[];
  /** The JSON of each import map, with the URL that it is relative to. */
  readonly importMaps: { readonly text: string; readonly base: URL }[];
  /** Why the markup has code that Wax cannot read. */
  whyIncomplete?: string;
}

/** The text of an inline script or style. It is parsed byte for byte if the page's encoding is not known. */
export function inlineTextOf(element: Element): string {
  try {
    return element.text;
  } catch {
    return element.rawText;
  }
}

function readAttributes(element: Element, summary: MarkupSummary): void {
  const { base } = element.scope;
  const addHandler = (code: string): number =>
    summary.inline.push({ kind: 'script', text: `(function (event) {${code}\n})`, base, isOptional: true });
  for (const name of element.attributeNames) {
    if (name.startsWith('on')) addHandler(element.rawAttribute(name));
    else if (name === 'href' && element.keyword(name)?.startsWith('javascript:'))
      addHandler(element.rawAttribute(name));
    else if (name === 'style' && /--.*url\(/s.test(element.keyword(name) ?? ''))
      summary.inline.push({ kind: 'style', text: `a{${element.rawAttribute(name)}}`, base });
    else if (HYDRATION_ATTRIBUTE.test(name)) summary.findings.push(HYDRATION);
    else if (SOFT_NAVIGATION_ATTRIBUTE.test(name)) summary.findings.push(SOFT_NAVIGATION);
    else if (DIRECTIVE_ATTRIBUTE.test(name)) {
      const code = element.rawAttribute(name);
      addHandler(code.trimStart().startsWith('{') ? `(${code})` : code);
    }
  }
}

function addExternal(kind: ExternalCode['kind'], element: Element, attribute: string, summary: MarkupSummary): void {
  const { base } = element.scope;
  let url: URL | undefined;
  try {
    url = resolveReference(element.attribute(attribute) ?? '', base);
  } catch {
    // The attribute cannot be decoded, which is handled like any other URL that Wax cannot fetch.
  }
  if (url) summary.external.push({ kind, url, base });
  else if (kind === 'script' && element.keyword(attribute))
    summary.whyIncomplete = 'has a script whose URL Wax cannot fetch';
}

function readScript(script: Element, summary: MarkupSummary): void {
  const { base } = script.scope;
  const type = script.keyword('type');
  if (type === 'importmap') {
    summary.importMaps.push({ text: inlineTextOf(script), base });
    const exposures = script.rawText.includes('"integrity"')
      ? (['moduleTiming', 'textBytes'] as const)
      : (['moduleTiming'] as const);
    summary.findings.push({ exposures, reason: 'has an import map' });
  }
  if (script.keyword('id') === '__next_data__') summary.findings.push(HYDRATION);
  if (type !== 'module' && (!isClassicScript(script) || script.has('nomodule'))) return;
  if (script.has('src')) addExternal('script', script, 'src', summary);
  else if (script.rawText.trim()) summary.inline.push({ kind: 'script', text: inlineTextOf(script), base });
}

function readLink(link: Element, summary: MarkupSummary): void {
  const relations = relationsOf(link);
  const preloaded = relations.includes('preload') ? link.keyword('as') : undefined;
  if (relations.includes('stylesheet') || preloaded === 'style') addExternal('style', link, 'href', summary);
  if (relations.includes('modulepreload') || preloaded === 'script') addExternal('script', link, 'href', summary);
}

/** The scripts of a frame on the page's own origin can read the page. */
function hasOwnOriginCode(frame: Element): boolean {
  const { base } = frame.scope;
  if (frame.has('srcdoc')) return frame.keyword('srcdoc')?.includes('script') === true;
  return resolveReference(frame.rawAttribute('src'), base)?.origin === base.origin && Boolean(frame.keyword('src'));
}

export function summarizeMarkup(flushWindow: FlushWindow): MarkupSummary {
  const summary: MarkupSummary = { findings: [], inline: [], external: [], importMaps: [] };
  for (const element of flushWindow.elements()) {
    const { name, scope } = element;
    readAttributes(element, summary);
    if (name === 'script') readScript(element, summary);
    if (name === 'link') readLink(element, summary);
    if (name === 'style') summary.inline.push({ kind: 'style', text: inlineTextOf(element), base: scope.base });
    if (name === 'iframe' && hasOwnOriginCode(element))
      summary.whyIncomplete = 'has a frame of its own origin, whose scripts Wax does not read';
    if (name === 'canvas')
      summary.findings.push({
        exposures: ['fontTiming'],
        reason: 'has a canvas, which does not wait for a subset of a font',
      });
  }
  if (flushWindow.spans('comment').some(({ raw }) => HYDRATION_COMMENT.test(raw))) summary.findings.push(HYDRATION);
  // A script in SVG, or in a template that is activated later, runs too.
  if (flushWindow.spans('inert').some(({ raw }) => /^<script\b|><script\b/i.test(raw))) {
    summary.whyIncomplete = 'has a script in a template or in SVG, which Wax does not read';
  }
  return summary;
}
