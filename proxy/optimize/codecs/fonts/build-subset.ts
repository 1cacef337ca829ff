// Builds one subset of a font, with the extra characters that it needs in order to render like the complete font.
import type { ParsedFont } from './font.ts';
import { subsetFont } from './harfbuzz.ts';
import { isInRanges, parseUnicodeRanges, type UnicodeRanges } from './unicode-ranges.ts';

/**
 * On Linux and Android a font may be autohinted, using heights measured on the basic letters of each script. Without
 * those letters in the same file, an accented letter is drawn a pixel higher or lower.
 */
const HINTING_REFERENCES: readonly (readonly [hinted: RegExp, letters: UnicodeRanges])[] = [
  [/[\p{Script=Latin}!-\u036f\u2000-\u218f\u{1d400}-\u{1d7ff}]/u, parseUnicodeRanges('U+30-39, U+41-5A, U+61-7A')],
  [/\p{Script=Greek}/u, parseUnicodeRanges('U+391-3A9, U+3B1-3C9')],
  [/\p{Script=Cyrillic}/u, parseUnicodeRanges('U+410-44F')],
  [/\p{Script=Armenian}/u, parseUnicodeRanges('U+531-586')],
  [/\p{Script=Georgian}/u, parseUnicodeRanges('U+10A0-10FF')],
];

export function listCharactersIn({ glyphs }: ParsedFont, ranges: UnicodeRanges): number[] {
  return [...glyphs.keys()].filter((character) => isInRanges(ranges, character));
}

/** Adds the other characters that map to the same glyphs, since they affect how a glyph is hinted. */
function addSameGlyphCharacters({ glyphs }: ParsedFont, characters: readonly number[]): number[] {
  const usedGlyphs = new Set(characters.map((character) => glyphs.get(character)));
  return [...glyphs].flatMap(([character, glyph]) => (usedGlyphs.has(glyph) ? character : []));
}

export function buildFontSubset(font: ParsedFont, ranges: UnicodeRanges): Buffer {
  const characters = addSameGlyphCharacters(font, listCharactersIn(font, ranges));
  const text = characters.map((character) => String.fromCodePoint(character)).join('');
  const references = HINTING_REFERENCES.flatMap(([hinted, letters]) =>
    hinted.test(text) ? listCharactersIn(font, letters) : [],
  );
  const all = addSameGlyphCharacters(font, [...characters, ...references]);
  // Browsers reject a font with no characters, so an empty subset gets one from outside its range.
  return subsetFont(font.sfnt, all.length > 0 ? all : [...font.glyphs.keys()].slice(0, 1));
}
