// Codec jobs for fonts: inspecting, planning subsets, and encoding as WOFF2.
import type { StoreEntry } from '../../../cache/stores/store.ts';
import type { FontInfo } from '../fonts/font.ts';
import type { FontSplitOptions, FontSplitPlan } from '../fonts/split-plan.ts';
import type { UnicodeRanges } from '../fonts/unicode-ranges.ts';

export const FONT_JOBS = {
  async inspectFont(input: Buffer): Promise<StoreEntry<FontInfo>> {
    const { describeFont, parseFont } = await import('../fonts/font.ts');
    return { meta: describeFont(input, await parseFont(input)), body: Buffer.alloc(0) };
  },
  async planFontCuts(input: Buffer, options: FontSplitOptions): Promise<StoreEntry<FontSplitPlan>> {
    const [{ parseFont }, { planFontSplit }] = await Promise.all([
      import('../fonts/font.ts'),
      import('../fonts/split-plan.ts'),
    ]);
    return { meta: planFontSplit(await parseFont(input), options), body: Buffer.alloc(0) };
  },
  /** Encodes the font as WOFF2: the complete font, or the subset with these ranges. */
  async packFont(input: Buffer, ranges: UnicodeRanges | undefined): Promise<StoreEntry<null>> {
    const { encodeWoff2, parseFont } = await import('../fonts/font.ts');
    const font = await parseFont(input);
    const sfnt = ranges ? (await import('../fonts/build-subset.ts')).buildFontSubset(font, ranges) : font.sfnt;
    return { meta: null, body: await encodeWoff2(sfnt) };
  },
};
