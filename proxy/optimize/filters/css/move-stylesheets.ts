// Moves stylesheets earlier in a page, keeping their order.

import type { FilterOutcome, FlushWindow, Token } from '../../api/index.ts';
import { applied, Element, optsOut, relationsOf, skipped, TextSpan } from '../../api/index.ts';
import { SCOPED_TO_PARENT } from './style-element.ts';

const CONTAINS_STYLESHEET = /<style\b|<link\b[^>]*stylesheet/i;

function isSheet(token: Token): token is Element {
  if (!(token instanceof Element)) return false;
  if (token.name !== 'link') return token.name === 'style';
  return relationsOf(token).includes('stylesheet') || (token.keyword('as') === 'style' && token.has('onload'));
}

function whyNotMovable(token: Token, target: Token, flushWindow: FlushWindow): string | undefined {
  if (token instanceof TextSpan) {
    const isHidden = !token.isBlank && CONTAINS_STYLESHEET.test(token.raw);
    return isHidden ? 'stands in <noscript>, SVG, a template or a conditional comment' : undefined;
  }
  if (!isSheet(token)) return undefined;
  if (token.scope !== target.scope) return 'follows a <base> or a policy';
  if (flushWindow.isProtected(token)) return "the page's code depends on";
  if (optsOut(token)) return 'opts out';
  return SCOPED_TO_PARENT.test(token.toString()) ? 'is scoped to its parent' : undefined;
}

/**
 * Moves the stylesheets that follow `target` in front of it. Stops at the first that cannot move, to keep the cascade
 * order.
 */
export function moveStylesheetsBefore(flushWindow: FlushWindow, target: Token | undefined): FilterOutcome {
  if (!target) return undefined;
  const later = flushWindow.tokens.slice(flushWindow.tokens.indexOf(target)).filter((token) => !token.isReplaced);
  const barrier = later.find((token) => whyNotMovable(token, target, flushWindow));
  const sheets = later.slice(0, barrier && later.indexOf(barrier)).filter(isSheet);
  const rest = barrier && `a stylesheet that ${whyNotMovable(barrier, target, flushWindow)} stays, with all after it`;
  if (sheets.length === 0) return rest ? skipped(rest) : undefined;

  flushWindow.move(sheets, target);
  return applied(`moved ${sheets.length} of the stylesheets${rest ? `; ${rest}` : ''}`);
}
