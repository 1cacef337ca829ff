import type { Filter } from '../../api/index.ts';
import { applied, skipped } from '../../api/index.ts';

const SVG = /^image\/svg\+xml\s*(?:;|$)/i;
const OTHER_ENCODING = /charset\s*=\s*(?!["']?utf-?8\b)\S/i;

export const minifySvg: Filter = {
  name: 'minify_svg',
  summary: "Drops comments, editors' data and whitespace from SVG images. Shapes, numbers, ids and styles stay.",
  risk: "The image loses its metadata, such as its author's name.",
  levels: ['core', 'bandwidth'],
  exposes: [],
  changesImages: true,
  example: {
    before:
      '<svg xmlns="http://www.w3.org/2000/svg">\n  <!-- Logo -->\n  <path id="mark" d="M 0.50, 1 L 9, -9" />\n</svg>',
    after: '<svg xmlns="http://www.w3.org/2000/svg"><path id="mark" d="M0.50,1L9,-9"/></svg>',
  },

  async imageBytes(draft) {
    const { type, body } = draft.content;
    if (!SVG.test(type)) return undefined;
    if (OTHER_ENCODING.test(type)) return skipped('it is not in UTF-8');

    const minified = await draft.codecs.run('minifySvg', body);
    if (minified.body.length >= body.length) return skipped('minifying does not make it smaller');
    draft.content = { type, body: minified.body };
    return applied(`minified from ${body.length} to ${minified.body.length} bytes`);
  },
};
