import type { InsertionPoint } from '../../../shared/filters/insertion-points.ts';
import { Element } from './element.ts';
import type { FlushWindow } from './flush-window.ts';
import { TextSpan, type Token } from './token.ts';

/** These determine how the rest of the page is parsed, so nothing is inserted before them. */
const HEAD_PREAMBLE = ['html', 'head', 'meta', 'base', 'title'];

function isEndTag(token: Token, ...names: string[]): boolean {
  return token instanceof TextSpan && token.kind === 'end' && names.includes(token.name ?? '');
}

/**
 * The token before which to insert markup for an insertion point; undefined for the very end of the page. `flushWindow`
 * must be the whole page. In a section without scripts, the first-script and last-script points are the section's end.
 */
export function tokenAt(point: Exclude<InsertionPoint, 'FirstReference'>, flushWindow: FlushWindow): Token | undefined {
  const { tokens } = flushWindow;
  const after = (token: Token): Token | undefined => tokens[tokens.indexOf(token) + 1];
  const section = point.startsWith('Head') ? 'head' : 'body';
  const firstInBody = tokens.find(({ place }) => place.section === 'body');
  const end =
    section === 'head'
      ? tokens.find((token) => token === firstInBody || isEndTag(token, 'head'))
      : (tokens.findLast((token) => isEndTag(token, 'body')) ?? tokens.findLast((token) => isEndTag(token, 'html')));
  const scripts = flushWindow
    .allElements('script')
    .filter(({ place, isReplaced }) => place.section === section && !isReplaced);
  const last = scripts.at(-1);

  switch (point) {
    case 'HeadStart':
      return tokens.find((token) => token === end || (token instanceof Element && !HEAD_PREAMBLE.includes(token.name)));
    case 'BodyStart':
      return firstInBody instanceof Element && firstInBody.name === 'body' ? after(firstInBody) : firstInBody;
    case 'HeadFirstScript':
    case 'BodyFirstScript':
      return scripts[0] ?? end;
    case 'HeadLastScript':
    case 'BodyLastScript':
      return last ? after(last) : end;
    default:
      return end;
  }
}
