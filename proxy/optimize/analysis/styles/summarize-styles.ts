// Finds what the rules of a stylesheet would notice of the filters' changes.

import type { Declaration, Rule } from 'postcss';
import parseLeniently from 'postcss-safe-parser';
import { scanCss } from '../../codecs/css/scan.ts';
import { type CodeFinding, distinctFindings } from '../exposures.ts';
import { findAttributeTests } from './attribute-tests.ts';
import { type ParsedSelector, parseSelectors } from './parse-selectors.ts';
import { hasRelativeUrl, RELATIVE_URL_IN_PROPERTY } from './relative-url.ts';

export interface StyleSummary {
  readonly findings: readonly CodeFinding[];
  /** The URLs of its `@import` rules, as written. */
  readonly imports: readonly string[];
}

export const POSITIONAL: CodeFinding = {
  exposures: ['styleElement'],
  reason: 'selects elements by their position among their siblings',
  selector: { ancestors: [{ tag: 'body' }] },
};

function isVisibleDisplay({ prop, value }: Declaration): boolean {
  return prop.toLowerCase() === 'all' || (prop.toLowerCase() === 'display' && value.toLowerCase() !== 'none');
}

/** A rule such as `header * { display: block }` makes the text of an inline script or style visible. */
function findDisplayedCode({ subject, hasPseudoElement }: ParsedSelector): CodeFinding[] {
  const isOpenToCode = ['script', 'style', undefined].includes(subject.tag) && !subject.id;
  if (hasPseudoElement || !isOpenToCode || subject.classes?.length || subject.attributes?.length) return [];
  const selector = { ...subject, tag: undefined, ancestors: [...(subject.ancestors ?? []), { tag: 'body' }] };
  const reason = 'displays elements of any kind, which would show inline code as text';
  return [{ exposures: ['scriptElement', 'styleElement', 'scriptText', 'styleText'], reason, selector }];
}

function findingsOfRule(rule: Rule): CodeFinding[] {
  const selectors = parseSelectors(rule.selector);
  const displays = rule.some((node) => node.type === 'decl' && isVisibleDisplay(node));
  return [
    ...selectors.flatMap(findAttributeTests),
    ...(displays ? selectors.flatMap(findDisplayedCode) : []),
    ...(selectors.some(({ isPositional }) => isPositional) ? [POSITIONAL] : []),
  ];
}

/** Gives as much as could be read of a stylesheet that has a syntax error. */
export function summarizeStyles(css: string): StyleSummary {
  const findings: CodeFinding[] = [];
  parseLeniently(css, { map: false }).walk((node) => {
    if (node.type === 'rule') findings.push(...findingsOfRule(node));
    if (node.type === 'decl' && node.prop.startsWith('--') && hasRelativeUrl(node.value)) {
      findings.push(RELATIVE_URL_IN_PROPERTY);
    }
  });
  return { findings: distinctFindings(findings), imports: scanCss(css).imports.map(({ url }) => url) };
}
