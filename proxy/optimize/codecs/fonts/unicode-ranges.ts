// Sets of code points, as in the CSS `unicode-range` descriptor.

/** Inclusive ranges of code points. They are sorted, and neither overlap nor touch. */
export type UnicodeRanges = readonly (readonly [first: number, last: number])[];

const MAX_CODE_POINT = 0x10ffff;
const RANGE = /^u\+(?:([\da-f]{1,6})-([\da-f]{1,6})|(?=.{1,6}$)([\da-f]*\?*))$/i;

export const ALL_CODE_POINTS: UnicodeRanges = [[0, MAX_CODE_POINT]];

export function mergeRanges(ranges: UnicodeRanges): UnicodeRanges {
  const joined: [number, number][] = [];
  for (const [first, last] of ranges.toSorted((a, b) => a[0] - b[0])) {
    const previous = joined.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else joined.push([first, last]);
  }
  return joined;
}

export function toUnicodeRanges(characters: readonly number[]): UnicodeRanges {
  return mergeRanges(characters.map((character) => [character, character]));
}

export function invertRanges(ranges: UnicodeRanges): UnicodeRanges {
  const starts = [0, ...ranges.map(([, last]) => last + 1)];
  const gaps = starts.map((first, index) => [first, (ranges[index]?.[0] ?? MAX_CODE_POINT + 1) - 1] as const);
  return gaps.filter(([first, last]) => first <= last);
}

export function intersectRanges(one: UnicodeRanges, other: UnicodeRanges): UnicodeRanges {
  return invertRanges(mergeRanges([...invertRanges(one), ...invertRanges(other)]));
}

export function isInRanges(ranges: UnicodeRanges, character: number): boolean {
  return ranges.some(([first, last]) => first <= character && character <= last);
}

/** Throws for a value that browsers do not all parse the same way. */
export function parseUnicodeRanges(value: string): UnicodeRanges {
  const ranges = value.split(',').map((text) => {
    const [, from, to, pattern] = RANGE.exec(text.trim()) ?? [];
    const first = Number.parseInt(from ?? pattern?.replaceAll('?', '0') ?? '', 16);
    const last = Number.parseInt(to ?? pattern?.replaceAll('?', 'f') ?? '', 16);
    if (!(first <= last && last <= MAX_CODE_POINT)) throw new Error(`"${text.trim()}" is not a unicode-range`);
    return [first, last] as const;
  });
  return mergeRanges(ranges);
}

export function formatUnicodeRanges(ranges: UnicodeRanges): string {
  const formatRange = ([first, last]: UnicodeRanges[number]): string =>
    first === last ? `U+${first.toString(16)}` : `U+${first.toString(16)}-${last.toString(16)}`;
  return ranges.map(formatRange).join(',');
}
