// Plans how a font can be split into subsets. A browser shapes text with each subset separately, so no kerning or
// ligature works across two subsets.

import { buildFontSubset, listCharactersIn } from './build-subset.ts';
import { forbidsSubsetting, type ParsedFont, PRIVATE_USE, readSfntTables } from './font.ts';
import { HB_SUBSET_FLAGS, subsetFont } from './harfbuzz.ts';
import {
  ALL_CODE_POINTS,
  intersectRanges,
  invertRanges,
  mergeRanges,
  parseUnicodeRanges,
  toUnicodeRanges,
  type UnicodeRanges,
} from './unicode-ranges.ts';

export interface FontSplitOptions {
  /** Split between scripts even if the font has kerning pairs across them. */
  readonly byScript: boolean;
}

export interface FontSplitPlan {
  /**
   * The ranges of the subsets, which together cover every character. The first has the space and everything that cannot
   * be split off.
   */
  readonly pieces: readonly UnicodeRanges[];
  /** The characters that need the complete font as a fallback behind the subsets. */
  readonly whole: UnicodeRanges;
}

/** Unicode blocks whose characters are shaped independently, unless the font's tables say otherwise. */
const BLOCKS = Object.values({
  // Excludes the Western European letters that Latin-1 lacks: ı, Œ, œ and ƒ.
  latinExtended: 'U+100-130, U+132-151, U+154-191, U+193-2AF, U+1E00-1EFF',
  greek: 'U+370-3FF, U+1F00-1FFF',
  cyrillic: 'U+400-52F, U+2DE0-2DFF, U+A640-A69F',
  armenianAndGeorgian: 'U+530-58F, U+10A0-10FF',
  // Excludes the minus sign, and the dotted circle that shaping puts under an isolated combining mark.
  symbols: 'U+2190-2211, U+2213-25CB, U+25CD-2BFF, U+1D400-1D7FF, U+1F000-1FAFF',
}).map(parseUnicodeRanges);
/**
 * Han and Hangul. Autohinting derives the metrics of kana and symbols from these, so splitting them off can be visible.
 */
const EAST_ASIAN = ['U+3400-9FFF, U+F900-FAFF, U+20000-3FFFF', 'U+1100-11FF, U+AC00-D7FF'].map(parseUnicodeRanges);
/** Scripts whose letters join or reorder. They also need common characters, so they never get their own subset. */
const COMPLEX_SCRIPTS = parseUnicodeRanges('U+590-109F, U+1780-18AF, U+FB1D-FDFF, U+FE70-FEFC');

const UNSPLITTABLE_TABLES = {
  'it is a colour or bitmap font': ['COLR', 'SVG ', 'CBDT', 'sbix', 'EBDT'],
  'it is shaped by tables that cannot be subset': ['morx', 'mort', 'kerx', 'trak', 'Silf', 'MATH', 'VARC'],
};

// Sizes are before compression, which about halves them.
const MIN_SUBSET_BYTES = 4000;
const MIN_SAVED_BYTES = 24_000;
const MIN_SAVED_SHARE = 0.3;
const MAX_ICON_SUBSETS = 32;
/** More subsets mean fewer unused icons per download, but each subset costs a rule and possibly a request. */
const ICON_SUBSET_COST = 300;

function findReasonNotToSplit(font: ParsedFont, { byScript }: FontSplitOptions): string | undefined {
  const { tables } = font;
  if (forbidsSubsetting(font)) return 'its licence flags forbid subsetting';
  const unsplittable = Object.entries(UNSPLITTABLE_TABLES).find(([, tags]) => tags.some((tag) => tables.has(tag)));
  if (unsplittable) return unsplittable[0];
  const hasOldKerning = (tables.get('kern')?.length ?? 0) > 18;
  if (hasOldKerning && !(byScript && tables.get('GPOS')?.includes('kern'))) return 'a subset would lose its kern table';

  const cmap = tables.get('cmap') ?? Buffer.alloc(4);
  const encodings = Array.from({ length: cmap.readUInt16BE(2) }, (_, index) => cmap.readUInt32BE(4 + 8 * index));
  if (encodings.includes(0x3_0000)) return 'it has a symbol encoding, which browsers map in their own ways';
  return encodings.includes(0x0_0005) ? 'it has variation sequences' : undefined;
}

/**
 * Whether the font's shaping rules stay the same without the glyphs of a block. Combining marks are left to the
 * complete font.
 */
function isShapedIndependently(font: ParsedFont, block: UnicodeRanges): boolean {
  if (!font.tables.has('GSUB') && !font.tables.has('GPOS')) return true;
  const blockGlyphs = new Set(listCharactersIn(font, block).map((character) => font.glyphs.get(character)));
  const all = [...font.glyphs.keys()];
  const others = all.filter((character) => !blockGlyphs.has(font.glyphs.get(character)));

  // Test both ways. Without layout closure, a glyph is removed even if a substitution can produce it. With closure, the
  // glyphs that its own substitutions produce are removed too.
  return [HB_SUBSET_FLAGS.noLayoutClosure, 0].every((flag) => {
    const options = { flags: flag | HB_SUBSET_FLAGS.retainGlyphIds, withoutFeatures: ['mark', 'mkmk'] };
    const rulesFor = (characters: readonly number[]): Buffer => {
      const tables = readSfntTables(subsetFont(font.sfnt, characters, options));
      return Buffer.concat(['GSUB', 'GPOS'].flatMap((tag) => tables.get(tag) ?? []));
    };
    return rulesFor(all).equals(rulesFor(others));
  });
}

/** The ranges leave no gaps, so that a missing icon is still drawn as this font's .notdef glyph. */
function splitIconRanges(font: ParsedFont, bytes: number, overhead: number): UnicodeRanges[] {
  const icons = listCharactersIn(font, PRIVATE_USE);
  const count = Math.max(1, Math.min(MAX_ICON_SUBSETS, Math.sqrt(bytes / ICON_SUBSET_COST), bytes / overhead / 2));
  const step = Math.ceil(icons.length / count);
  const starts = [0, ...icons.filter((_, index) => index > 0 && index % step === 0)];
  return starts.map((first, index) => intersectRanges(PRIVATE_USE, [[first, (starts[index + 1] ?? 0x110000) - 1]]));
}

/**
 * The characters that need the complete font because of combining marks: a letter and its mark must come from one file,
 * also when the browser decomposes a character.
 */
function findMarkRanges({ glyphs }: ParsedFont): UnicodeRanges {
  const characters = [...glyphs.keys()];
  if (!characters.some((character) => /\p{M}/u.test(String.fromCodePoint(character)))) return [];
  const canBeComposed = (character: number): boolean =>
    [...String.fromCodePoint(character).normalize('NFD')].every((part) => glyphs.has(part.codePointAt(0) ?? 0));
  const composed = Array.from({ length: 0x2b00 }, (_, character) => character).filter(canBeComposed);
  return toUnicodeRanges([...characters, ...composed]);
}

/** Throws the reason if the font cannot be split, or if splitting saves too little. */
export function planFontSplit(font: ParsedFont, options: FontSplitOptions): FontSplitPlan {
  const skipReason = findReasonNotToSplit(font, options);
  if (skipReason) throw new Error(skipReason);

  const overhead = buildFontSubset(font, []).length;
  const bytesOf = (ranges: UnicodeRanges): number => buildFontSubset(font, ranges).length - overhead;
  const large = [...BLOCKS, ...(options.byScript ? EAST_ASIAN : []), PRIVATE_USE].filter(
    (block) => bytesOf(block) >= MIN_SUBSET_BYTES,
  );
  const separable = large.filter((block) => options.byScript || isShapedIndependently(font, block));
  const complex = options.byScript && listCharactersIn(font, COMPLEX_SCRIPTS).length > 0 ? COMPLEX_SCRIPTS : [];
  const first = invertRanges(mergeRanges([...separable.flat(), ...complex]));

  const total = bytesOf(ALL_CODE_POINTS);
  if (total - bytesOf(first) < Math.max(MIN_SAVED_BYTES, total * MIN_SAVED_SHARE)) {
    const isTied = separable.length < large.length;
    throw new Error(isTied ? 'kerning or ligatures tie most of its glyphs together' : 'splitting it would save little');
  }
  const rest = separable.flatMap((block) =>
    block === PRIVATE_USE ? splitIconRanges(font, bytesOf(block), overhead) : [block],
  );
  return { pieces: [first, ...rest], whole: mergeRanges([...findMarkRanges(font), ...complex]) };
}
