import type { Filter } from '../../api/index.ts';
import { keepIfSmaller } from '../minifying.ts';

export const minifyCssStructure: Filter = {
  name: 'minify_css_structure',
  summary: 'Merges rules and shortens values in stylesheets, with lightningcss.',
  risk: 'It rounds numbers, drops declarations that it takes for redundant, and mends some that browsers ignore.',
  levels: [],
  exposes: [],
  example: { before: 'a { color: #ff0000 } b { color: red }', after: 'a,b{color:red}' },

  async cssText(draft) {
    const { body } = await draft.codecs.run('restructureCss', draft.content);
    return keepIfSmaller(draft, body.toString());
  },
};
