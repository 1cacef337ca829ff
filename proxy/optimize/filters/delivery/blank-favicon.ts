import type { Filter } from '../../api/filter.ts';

/** The work is done when the origin has answered, in serve/favicon.ts. */
export const blankFavicon: Filter = {
  name: 'blank_favicon',
  summary: 'Answers for a missing /favicon.ico with a blank icon that browsers keep for a day.',
  risk: "The tab shows nothing in place of the browser's own icon.",
  levels: [],
  example: { before: 'GET /favicon.ico: 404', after: 'GET /favicon.ico: 200, one transparent pixel' },
};
