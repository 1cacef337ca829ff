import type { Filter } from '../../api/index.ts';
import { skipped } from '../../api/index.ts';
import { keepIfSmaller } from '../minifying.ts';
import { whyNotMinify } from './rewrite-javascript.ts';

export const mangleJavascript: Filter = {
  name: 'mangle_javascript',
  summary: 'Minifies script files, and shortens every name that is not global.',
  risk: "Breaks code that reads a function's or a class's name, or that injects by parameter name, as AngularJS does.",
  levels: [],
  exposes: [],
  example: { before: 'function total(price) { return price * 2; }', after: 'function total(t){return t*2}' },

  async scriptText(draft) {
    const obstacle = await whyNotMinify(draft.content, draft.summarize);
    if (obstacle) return skipped(obstacle);
    const { body } = await draft.codecs.run('minifyJs', draft.content, { mangle: true });
    return keepIfSmaller(draft, body.toString());
  },
};
