import type { Filter } from '../../api/index.ts';

/** Escapes anything that could end the comment, or that depends on the page's encoding. */
function comment(text: string): string {
  return `<!-- ${text.replace(/[^ -~]/g, '?').replace(/--!?>|<!--/g, '__')} -->`;
}

export const debug: Filter = {
  name: 'debug',
  summary: 'Writes what each filter did with a file, or why it did nothing, as a comment before its element.',
  risk: 'Anyone can read the comments, and a script that counts child nodes finds more.',
  levels: ['testing'],
  exposes: ['markup'],
  isNotForSpeed: true,
  example: {
    before: '<link rel="stylesheet" href="a.css">',
    after:
      '<!-- Wax: /a.css: inline_css left it: it is larger than cssInlineMaxBytes --><link rel="stylesheet" href="a.css"><!-- Wax ran these filters: inline_css, debug -->',
  },

  finish(flushWindow, page) {
    for (const element of flushWindow.allElements()) {
      for (const reference of element.references) {
        for (const { filter, outcome, detail } of [
          ...(reference.isLoaded ? reference.asset.notes : []),
          ...reference.notes,
        ]) {
          const verb = outcome === 'done' ? 'acted' : 'left it';
          element.insertBefore(comment(`Wax: ${reference.url.pathname}: ${filter} ${verb}: ${detail}`));
        }
      }
    }
    if (flushWindow.isLast)
      flushWindow.append(comment(`Wax ran these filters: ${page.filterConfig.filters.join(', ')}`));
    return undefined;
  },
};
