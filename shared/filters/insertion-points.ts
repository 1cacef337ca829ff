/** The positions in a page at which an element can be inserted. */
export const PAGE_POSITIONS = [
  'HeadStart',
  'HeadFirstScript',
  'HeadLastScript',
  'HeadEnd',
  'BodyStart',
  'BodyFirstScript',
  'BodyLastScript',
  'BodyEnd',
] as const;

/** The positions for a combined resource. `FirstReference` is the position of the first resource that it replaces. */
export const INSERTION_POINTS = [...PAGE_POSITIONS, 'FirstReference'] as const;

export type InsertionPoint = (typeof INSERTION_POINTS)[number];
