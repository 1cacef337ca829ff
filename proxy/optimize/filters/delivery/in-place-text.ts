import type { Filter } from '../../api/filter.ts';
import { pinOriginalBytes } from '../../engine/resources/integrity-pins.ts';
import { resolveReference } from '../../resources/reference.ts';

/** The work is done when the browser asks for the file, in serve/in-place-text.ts. */
export const inPlaceText: Filter = {
  name: 'in_place_text',
  summary: 'Lets the other filters change stylesheets and scripts under their own URLs.',
  risk: 'A browser refuses a changed file if a script, or a page that Wax has not seen, has an integrity value for it.',
  levels: ['bandwidth'],
  example: { before: '/* app.css */\np { top: 0 }', after: 'p{top:0}' },

  tags: ['link', 'script'],
  element(element, page) {
    if (!element.keyword('integrity')) return undefined;
    const url = resolveReference(element.attribute('src') ?? element.attribute('href') ?? '', element.scope.base);
    if (url) pinOriginalBytes(url, page.resources.engine);
    return undefined;
  },
};
