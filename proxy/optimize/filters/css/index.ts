import type { FilterFamily } from '../../api/index.ts';
import { combineCss } from './combine-css.ts';
import { fallbackRewriteCssUrls } from './fallback-rewrite-css-urls.ts';
import { flattenCssImports } from './flatten-css-imports.ts';
import { hoistCssImports } from './hoist-css-imports.ts';
import { inlineCss } from './inline-css.ts';
import { inlineGoogleFontCss } from './inline-google-font-css.ts';
import { inlineImportToLink } from './inline-import-to-link.ts';
import { minifyCssStructure } from './minify-css-structure.ts';
import { moveCssAboveScripts, moveCssToHead } from './move-css.ts';
import { outlineCss } from './outline-css.ts';
import { rewriteCss } from './rewrite-css.ts';
import { rewriteStyleAttributes, rewriteStyleAttributesWithUrl } from './rewrite-style-attributes.ts';

export const CSS: FilterFamily = {
  filters: [
    inlineImportToLink,
    moveCssToHead,
    moveCssAboveScripts,
    inlineGoogleFontCss,
    combineCss,
    hoistCssImports,
    inlineCss,
    rewriteCss,
    minifyCssStructure,
    flattenCssImports,
    fallbackRewriteCssUrls,
    rewriteStyleAttributesWithUrl,
    rewriteStyleAttributes,
    outlineCss,
  ],
};
