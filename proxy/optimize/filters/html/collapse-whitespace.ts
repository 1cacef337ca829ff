import type { Filter, TreePosition } from '../../api/index.ts';
import { applied, TextSpan } from '../../api/index.ts';

const PREFORMATTED = ['pre', 'listing', 'code'];
const MAX_DEPTH = 50;

function isPreformatted({ inside, parent }: TreePosition): boolean {
  if (PREFORMATTED.some((name) => inside.has(name))) return true;
  let element = parent;
  for (let depth = 0; element && depth < MAX_DEPTH; depth++) {
    if (element.keyword('style')?.includes('white-space') || element.has('contenteditable')) return true;
    element = element.place.parent;
  }
  return false;
}

export const collapseWhitespace: Filter = {
  name: 'collapse_whitespace',
  summary: 'Shrinks each run of whitespace in text to one character, a line break if it had one.',
  risk: 'Text that a stylesheet shows with `white-space: pre` loses its spacing, and hydration may find other text.',
  levels: [],
  exposes: ['markup'],
  shrinksPage: true,
  example: { before: '<p>One   two\n    three</p>', after: '<p>One two\nthree</p>' },

  finish({ tokens }) {
    let saved = 0;
    let previous: TextSpan | undefined;
    for (const token of tokens) {
      if (token.toString() === '') continue;
      const text =
        token instanceof TextSpan && token.kind === 'text' && !isPreformatted(token.place) ? token : undefined;
      if (text) {
        const before = text.raw.length;
        text.raw = text.raw.replace(/[\t\n\f\r ]{2,}/g, (run) => (/[\n\r]/.test(run) ? '\n' : ' '));
        // If another filter removed what was between two runs of whitespace, they are now one run.
        if (previous && /[\t\n\f\r ]$/.test(previous.raw) && previous.toString().endsWith(previous.raw))
          text.raw = text.raw.replace(/^[\t\n\f\r ]/, '');
        saved += before - text.raw.length;
      }
      if (token.toString() !== '') previous = text;
    }
    return saved > 0 ? applied(`dropped ${saved} bytes of whitespace`) : undefined;
  },
};
