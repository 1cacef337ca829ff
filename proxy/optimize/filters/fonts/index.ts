import type { FilterFamily } from '../../api/index.ts';
import { convertFonts } from './convert-fonts.ts';
import { insertFontDisplay } from './insert-font-display.ts';
import { minifySvg } from './minify-svg.ts';
import { splitFonts, splitTextFonts } from './split-fonts.ts';

export const FONTS: FilterFamily = {
  filters: [insertFontDisplay, splitFonts, splitTextFonts, convertFonts, minifySvg],
};
