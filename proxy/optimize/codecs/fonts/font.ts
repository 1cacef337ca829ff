// Parses a font file in any container that browsers accept: TrueType, OpenType, WOFF or WOFF2.
import { convert } from 'fontverter';
import { Blob, Face, Font as Glyphs } from 'harfbuzzjs';
import { isInRanges, parseUnicodeRanges } from './unicode-ranges.ts';

export interface ParsedFont {
  /** The font's bytes as TrueType or OpenType. */
  readonly sfnt: Buffer;
  readonly tables: ReadonlyMap<string, Buffer>;
  /** The glyph id of each code point, in code point order. */
  readonly glyphs: ReadonlyMap<number, number>;
}

export interface FontInfo {
  /** Why the font file must not be changed, if there is a reason. */
  readonly objection?: string;
  /** An icon font, for which no fallback font can be shown while it loads. */
  readonly isIcons: boolean;
}

export const PRIVATE_USE = parseUnicodeRanges('U+E000-F8FF, U+F0000-10FFFF');

const MAX_SFNT_BYTES = 32 * 1024 * 1024;
const SFNT_SIGNATURES = ['\0\x01\0\0', 'true', 'OTTO'];
/**
 * The header offsets at which each WOFF version stores its uncompressed size, and the sizes of its metadata and private
 * data.
 */
const WOFF_FIELDS: Readonly<Record<string, { readonly size: number; readonly extras: readonly number[] }>> = {
  wOFF: { size: 16, extras: [28, 40] },
  wOF2: { size: 16, extras: [32, 44] },
};
/** Bits of `fsType` in the OS/2 table. `RESTRICTED` applies only if no other of the low four bits is set. */
const RESTRICTED = 0x2;
const NO_SUBSETTING = 0x100;

function signatureOf(file: Buffer): string {
  return file.toString('latin1', 0, 4);
}

export function readSfntTables(sfnt: Buffer): Map<string, Buffer> {
  const records = Array.from({ length: sfnt.readUInt16BE(4) }, (_, index) => 12 + 16 * index);
  return new Map(
    records.map((offset) => {
      const [start, length] = [sfnt.readUInt32BE(offset + 8), sfnt.readUInt32BE(offset + 12)];
      if (start + length > sfnt.length) throw new Error('it is cut off');
      return [sfnt.toString('latin1', offset, offset + 4), sfnt.subarray(start, start + length)];
    }),
  );
}

export async function parseFont(file: Buffer): Promise<ParsedFont> {
  const woff = WOFF_FIELDS[signatureOf(file)];
  if (file.length < 48 || !(woff || SFNT_SIGNATURES.includes(signatureOf(file))))
    throw new Error('it is not a TrueType, OpenType or WOFF font');
  if (woff && file.readUInt32BE(woff.size) > MAX_SFNT_BYTES) throw new Error('it is too large when unpacked');

  const sfnt = await convert(file, 'sfnt');
  const tables = readSfntTables(sfnt);
  const face = new Face(new Blob(sfnt));
  const characters = [...face.collectUnicodes()];
  if (characters.length === 0) throw new Error('it has no characters');
  const glyphs = new Glyphs(face);
  return {
    sfnt,
    tables,
    glyphs: new Map(characters.map((character) => [character, glyphs.nominalGlyph(character) ?? 0])),
  };
}

function licenceFlagsOf({ tables }: ParsedFont): number {
  return tables.get('OS/2')?.readUInt16BE(8) ?? 0;
}

export function forbidsSubsetting(font: ParsedFont): boolean {
  return (licenceFlagsOf(font) & NO_SUBSETTING) !== 0;
}

function findReasonNotToChange(file: Buffer, font: ParsedFont): string | undefined {
  if ((licenceFlagsOf(font) & 0xf) === RESTRICTED) return 'its licence flags forbid changing it';
  const hasExtras = WOFF_FIELDS[signatureOf(file)]?.extras.some((offset) => file.readUInt32BE(offset) > 0);
  return hasExtras ? "it carries its vendor's metadata, which may be a condition of its licence" : undefined;
}

export function describeFont(file: Buffer, font: ParsedFont): FontInfo {
  const characters = [...font.glyphs.keys()];
  const icons = characters.filter((character) => isInRanges(PRIVATE_USE, character));
  const letters = characters.filter((character) => /\p{L}/u.test(String.fromCodePoint(character)));
  return { objection: findReasonNotToChange(file, font), isIcons: icons.length >= letters.length };
}

export function encodeWoff2(sfnt: Buffer): Promise<Buffer> {
  return convert(sfnt, 'woff2');
}
