// Generates TrueType fonts in which every glyph looks different.
import { seededRandom } from './random.ts';

export const span = (first, count) => Array.from({ length: count }, (_, index) => first + index);
export const LATIN = span(0x20, 95);
export const CYRILLIC = span(0x400, 300);
export const ICONS = span(0xe000, 400);

const POINTS = 24;

function uint16s(...values) {
  const all = values.flat(2);
  const bytes = Buffer.alloc(2 * all.length);
  for (const [index, value] of all.entries()) bytes.writeUInt16BE(value & 0xffff, 2 * index);
  return bytes;
}
const uint32 = (value) => [value >>> 16, value];
const tag = (name) => uint32(Buffer.from(name).readUInt32BE());

/** An irregular star whose leftmost point is at x = 0. */
function glyphOutline(seed) {
  const random = seededRandom(seed);
  const points = span(0, POINTS).map((index) => {
    const angle = (-2 * Math.PI * index) / POINTS;
    const radius = index === POINTS / 2 ? 350 : 100 + 250 * random();
    return [Math.cos(angle), Math.sin(angle)].map((part) => Math.round(350 + radius * part));
  });
  const steps = (axis) => points.map((point, index) => point[axis] - (points[index - 1]?.[axis] ?? 0));
  return Buffer.concat([
    uint16s(1, 0, 0, 700, 700, POINTS - 1, 0),
    Buffer.alloc(POINTS, 1),
    uint16s(steps(0), steps(1)),
  ]);
}

/** A GSUB or GPOS table with one feature, which has one lookup. */
function layoutTable(feature, type, subtable) {
  const scripts = [1, tag('DFLT'), 8, 4, 0, 0, 0xffff, 1, 0];
  const features = [1, tag(feature), 8, 0, 1, 0];
  return uint16s(1, 0, 10, 30, 44, scripts, features, [1, 4, type, 0, 1, 8], subtable);
}

function checksum(table) {
  return span(0, table.length / 4).reduce((sum, index) => (sum + table.readUInt32BE(4 * index)) >>> 0, 0);
}

function assembleFont(tables) {
  const entries = Object.entries(tables).sort(([a], [b]) => (a < b ? -1 : 1));
  const padded = entries.map(([, table]) => Buffer.concat([table, Buffer.alloc(-table.length & 3)]));
  let at = 12 + 16 * entries.length;
  const records = entries.map(([name, table], index) => {
    at += padded[index].length;
    return uint16s(tag(name), uint32(checksum(padded[index])), uint32(at - padded[index].length), uint32(table.length));
  });
  return Buffer.concat([uint16s(1, 0, entries.length, 128, 3, 16 * entries.length - 128), ...records, ...padded]);
}

/**
 * `characters` are code points in ascending order. `kerned` is a string of two characters that form a kerning pair.
 * `ligature` is a string of three characters: the first two are replaced by the third. `licence` is the OS/2 table's
 * `fsType`.
 */
export function font(characters, { kerned, ligature, licence = 0, tables = {} } = {}) {
  const glyphsOf = (text) => [...text].map((character) => characters.indexOf(character.codePointAt(0)) + 1);
  const outlines = [0, ...characters].map((character) =>
    character === 0x20 ? Buffer.alloc(0) : glyphOutline(character),
  );
  const count = outlines.length;
  let end = 0;
  const ends = outlines.map(({ length }) => {
    end += length;
    return uint32(end);
  });
  const groups = characters.map((character, index) => uint16s(uint32(character), uint32(character), uint32(index + 1)));
  const [left, right] = glyphsOf(kerned ?? '');
  const [first, second, joined] = glyphsOf(ligature ?? '');

  return assembleFont({
    head: uint16s(1, 0, 1, 0, 0, 0, 0x5f0f, 0x3cf5, 3, 1000, Array(10).fill(0), 700, 700, 0, 8, 2, 1, 0),
    hhea: uint16s(1, 0, 1100, -400, 0, 750, 0, 0, 700, 1, Array(7).fill(0), count),
    maxp: uint16s(1, 0, count, POINTS, 1, 0, 0, 1, Array(8).fill(0)),
    'OS/2': uint16s(
      2,
      750,
      400,
      5,
      licence,
      Array(26).fill(0),
      0x40,
      0x20,
      0xffff,
      1100,
      -400,
      0,
      1100,
      400,
      0,
      1,
      0,
      0,
      450,
      700,
      0,
      32,
      2,
    ),
    hmtx: uint16s(outlines.map(() => [750, 0])),
    cmap: Buffer.concat([
      uint16s(0, 1, 3, 10, 0, 12, 12, 0, uint32(16 + 12 * groups.length), 0, 0, uint32(groups.length)),
      ...groups,
    ]),
    loca: uint16s(0, 0, ends),
    glyf: Buffer.concat(outlines),
    name: uint16s(0, 1, 18, 3, 1, 0x409, 1, 2, 0, 0x57),
    post: uint16s(3, Array(15).fill(0)),
    ...(kerned && { GPOS: layoutTable('kern', 2, [1, 12, 4, 0, 1, 18, 1, 1, left, 1, right, -300]) }),
    ...(ligature && { GSUB: layoutTable('liga', 4, [1, 8, 1, 14, 1, 1, first, 1, 4, joined, 2, second]) }),
    ...tables,
  });
}
