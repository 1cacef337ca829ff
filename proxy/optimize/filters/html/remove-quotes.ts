import type { Filter } from '../../api/index.ts';
import { applied } from '../../api/index.ts';

export const removeQuotes: Filter = {
  name: 'remove_quotes',
  summary: 'Drops the quotes around attribute values that need none.',
  risk: 'None in a browser. A program that searches the page with patterns may miss such values.',
  levels: [],
  exposes: [],
  shrinksPage: true,
  example: { before: '<p class="note" title="a b">', after: '<p class=note title="a b">' },

  finish(flushWindow) {
    let saved = 0;
    for (const element of flushWindow.elements()) {
      const before = element.toString().length;
      element.unquote();
      saved += before - element.toString().length;
    }
    return saved > 0 ? applied(`dropped ${saved} quotes`) : undefined;
  },
};
