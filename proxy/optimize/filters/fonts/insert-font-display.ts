import type { Filter } from '../../api/index.ts';
import { declaredValue, featuresOf, Skip, withDeclarations } from '../../api/index.ts';

import { rewriteFaces } from './font-face.ts';
import { loadFont } from './font-file.ts';

const name = 'insert_font_display';

export const insertFontDisplay: Filter = {
  name,
  summary: 'Shows text in a fallback font while its own loads, unless the site has chosen otherwise. Not for icons.',
  risk: 'Readers see the text change its font.',
  levels: ['max'],
  exposes: [],
  example: {
    before: '@font-face{font-family:Text;src:url(text.woff2)}',
    after: '@font-face{font-family:Text;src:url(text.woff2);font-display:swap}',
  },

  cssText(draft) {
    const { fontDisplay = 'swap' } = featuresOf(draft.filterConfig);
    return rewriteFaces(draft, `set font-display: ${fontDisplay} for`, async ({ block, url }) => {
      if (!/^auto$/i.test(declaredValue(block, 'font-display') ?? 'auto')) return undefined;
      const { isIcons } = await loadFont(draft.resources, url, name);
      if (isIcons) throw new Skip('it holds icons, for which no other font can stand in');
      return withDeclarations(block, { 'font-display': fontDisplay });
    });
  },
};
