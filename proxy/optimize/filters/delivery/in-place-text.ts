import type { Filter } from '../../api/index.ts';

export const inPlaceText: Filter = {
  name: 'in_place_text',
  summary: 'Minifies stylesheets and scripts under their own URLs even if no page is known to name them.',
  risk: 'A browser refuses a changed file if a script, or a page that Wax has not seen, has an integrity value for it.',
  levels: ['bandwidth'],
  exposes: [],
  enables: 'unnamedTextInPlace',
  example: { before: 'p { top: 0 }', after: 'p{top:0}' },
};
