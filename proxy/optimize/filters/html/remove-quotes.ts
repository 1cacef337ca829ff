import type { Filter } from '../../api/filter.ts';
import { applied } from '../../resources/outcome.ts';

export const removeQuotes: Filter = {
  name: 'remove_quotes',
  summary: 'Drops the quotes around attribute values that need none.',
  risk: 'None in a browser. A program that searches the page with patterns may miss such values.',
  levels: [],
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
