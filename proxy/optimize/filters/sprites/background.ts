// Parses the background of a CSS rule, to decide whether a sprite can replace its image.

import type { CssBlock, ImageSize } from '../../api/index.ts';
import { declaredValue, Skip } from '../../api/index.ts';

/** The part of an image that a rule shows. */
export interface Background extends ImageSize {
  readonly written: string;
  readonly left: number;
  readonly top: number;
}

const URL_TOKEN = /url\(\s*(?:"([^"\\]*)"|'([^'\\]*)'|([^\s"'()\\]*))\s*\)/i;
const COLOUR = /#[\da-f]+|(?:rgb|hsl)a?\([^()]*\)/gi;
/** Anything else in the shorthand is a colour, a repeat keyword, or `scroll`. */
const UNSUPPORTED = /[,/(]|\b(?:fixed|local|space|round|\w+-box|text)\b/i;
const POSITION = /^(?:[\d.+-].*|left|top|right|bottom|center)$/i;
/** These can show more than the rule's width and height, or scale the image. */
const WIDENS =
  /^(?:background-(?:size|origin|attachment|position-[xy])|padding(?:-.*)?|border(?!.*(?:radius|color|collapse))(?:-.*)?|min-(?:width|height))$/;
const CHANGES_BOX = /^(?:background-(?:image|position)|width|height)$/;

function pixels(length: string | undefined): number {
  return /^(?:-?\d+px|0%?)$/i.test(length ?? '') ? Number.parseInt(length ?? '', 10) : Number.NaN;
}

function widens({ declarations }: CssBlock): boolean {
  return declarations.some(({ name, value }) => WIDENS.test(name) && !/^(?:0(?:px)?|none)$/i.test(value));
}

/** Undefined for a rule without a background image. Throws the reason if its image cannot go into a sprite. */
export function backgroundOf(block: CssBlock): Background | undefined {
  let written: string | undefined;
  let position: string[] = [];
  let isPlain = true;
  for (const { name, value, isImportant } of block.declarations) {
    if (!name.startsWith('background')) continue;
    const words = value.replace(URL_TOKEN, ' ').replace(COLOUR, ' ');
    isPlain &&= !isImportant && !UNSUPPORTED.test(words);
    if (/^background(?:-image)?$/.test(name)) written = URL_TOKEN.exec(value)?.slice(1).find(Boolean);
    if (/^background(?:-position)?$/.test(name)) position = words.split(/\s+/).filter((word) => POSITION.test(word));
  }
  if (!written) return undefined;
  if (!isPlain || widens(block)) throw new Skip('its rule may show more than one plain copy of it');

  const [width, height] = [pixels(declaredValue(block, 'width')), pixels(declaredValue(block, 'height'))];
  if (!(width > 0 && height > 0)) throw new Skip('its rule gives no width and height in pixels');
  const offsets =
    position.length === 0 ? [0, 0] : position.map((word) => (/^(?:left|top)$/i.test(word) ? 0 : -pixels(word)));
  const [left = Number.NaN, top = Number.NaN] = offsets;
  if (offsets.length !== 2 || !(left >= 0 && top >= 0)) throw new Skip('its position is not in pixels within it');
  return { written, width, height, left, top };
}

/** The classes and ids, or else the tag, of the elements that a selector styles. */
function subjectsOf({ head }: CssBlock): string[] {
  const subjects = head.split(',').map(
    (selector) =>
      selector
        .trim()
        .split(/[\s>+~]+/)
        .at(-1) ?? '',
  );
  return subjects.flatMap((subject) => subject.match(/[.#][\w-]+/g) ?? subject.match(/^\w+/) ?? []);
}

/** The subjects of rules that depend on another rule's image or box, like `.icon:hover { background-position: … }`. */
export function subjectsChangedBy(blocks: readonly CssBlock[]): Set<string> {
  const changing = blocks.filter(
    (block) => widens(block) || block.declarations.some(({ name }) => CHANGES_BOX.test(name)),
  );
  return new Set(changing.flatMap(subjectsOf));
}

export function targetsAny(block: CssBlock, subjects: ReadonlySet<string>): boolean {
  return subjectsOf(block).some((subject) => subjects.has(subject));
}
