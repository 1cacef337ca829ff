import type { Filter } from '../../api/index.ts';
import { withDeclarations } from '../../api/index.ts';

import { rewriteFaces } from './font-face.ts';
import { fontFingerprint, loadReplaceableFont, packFont, woff2Source } from './font-file.ts';

const name = 'convert_fonts';

export const convertFonts: Filter = {
  name,
  summary: 'Offers TrueType, OpenType and WOFF fonts as WOFF2, with every glyph and table.',
  risk: "A font's licence may forbid converting it without its flags saying so.",
  levels: ['max'],
  exposes: ['cssUrl'],
  example: {
    before: '@font-face{font-family:Text;src:url(text.ttf)}',
    after: '@font-face{font-family:Text;src:url("/text.ttf?wax-srv=HASH") format("woff2"),url(text.ttf)}',
  },

  cssText(draft) {
    return rewriteFaces(draft, 'converted', async ({ block, sources, chosen, url, isWoff2 }) => {
      if (isWoff2) return undefined;
      const font = await loadReplaceableFont(draft.resources, url, name);
      const woff2 = woff2Source(draft.resources, { by: name, spec: null, fingerprint: fontFingerprint(font), at: url });
      return withDeclarations(block, { src: sources.toSpliced(chosen, 0, woff2).join(',') });
    });
  },

  async generate(_spec, resources, { url }) {
    return packFont(resources, await loadReplaceableFont(resources, url, name));
  },
};
