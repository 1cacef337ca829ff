import type { Filter } from '../../api/filter.ts';
import { skipped } from '../../resources/outcome.ts';
import { keepIfSmaller, versionIfChanged } from '../minifying.ts';
import { whyNotMinify } from './rewrite-javascript.ts';

export const mangleJavascript: Filter = {
  name: 'mangle_javascript',
  summary: 'Minifies script files, and shortens every name that is not global.',
  risk: "Breaks code that reads a function's or a class's name, or that injects by parameter name, as AngularJS does.",
  levels: [],
  example: { before: 'function total(price) { return price * 2; }', after: 'function total(t){return t*2}' },

  async scriptText(draft) {
    const obstacle = whyNotMinify(draft.content);
    if (obstacle) return skipped(obstacle);
    const { body } = await draft.codecs.run('minifyJs', draft.content, { mangle: true });
    return keepIfSmaller(draft, body.toString());
  },

  scriptTag: versionIfChanged,
};
