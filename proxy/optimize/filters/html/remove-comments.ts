import { matchesWildcard } from '../../../../shared/rules/wildcard.ts';
import type { Filter } from '../../api/index.ts';
import { applied, featuresOf, TextSpan } from '../../api/index.ts';

const READ_BY_PROGRAMS = [
  // Conditional comments, licences, server-side includes, and the hydration markers of React, Vue, Svelte, Solid and
  // Lit.
  /^[[\]<!#$/?&@]/,
  // Empty ones, and single words such as `ng-container`, `astro:end`, `v-if` and `noindex`, with no space around them.
  /^(?:\s*|\S+)$/,
  /^\s*(?:\/?ko\b|ng[A-Z]|end ng[A-Z]|directive:|\/?react-|Blazor|bindings=|q[vc]\b|googleo(?:n|ff)|\/?noindex|\/?sse\b|esi\b)/,
  /^(?:teleport|email_off|v-if)|@license|@preserve/,
];
/** Text that could join with what follows the comment, and form a tag or a character reference. */
const ENDS_IN_PARTIAL_MARKUP = /(?:<\/?|&#?\w{0,32}|\r)$/;

export const removeComments: Filter = {
  name: 'remove_comments',
  summary: 'Drops comments, except conditional ones, the marks of frameworks, and those that `retainComment` names.',
  risk: 'A script that reads a comment of another form, or counts child nodes, finds a different page.',
  levels: [],
  exposes: ['markup'],
  shrinksPage: true,
  example: { before: '<!-- the menu --><p><!-- @license MIT --></p>', after: '<p><!-- @license MIT --></p>' },

  finish({ tokens }, page) {
    const { retainComment = [] } = featuresOf(page.filterConfig);
    let count = 0;
    for (const [index, token] of tokens.entries()) {
      const text = token instanceof TextSpan && token.kind === 'comment' && /^<!--(.*)-->$/s.exec(token.raw)?.[1];
      if (!text || READ_BY_PROGRAMS.some((pattern) => pattern.test(text))) continue;
      if (retainComment.some((wildcard) => matchesWildcard(wildcard, text, true))) continue;
      // The end of the previous window is not known here. A line break at the start of a <pre> is ignored by the
      // parser.
      const before = tokens[index - 1]?.toString().slice(-40);
      const mayJoin = before === undefined ? token.place.section === 'body' : ENDS_IN_PARTIAL_MARKUP.test(before);
      if (mayJoin || token.place.inside.has('pre')) continue;
      token.replaceWith('');
      count++;
    }
    return count > 0 ? applied(`dropped ${count} ${count > 1 ? 'comments' : 'comment'}`) : undefined;
  },
};
