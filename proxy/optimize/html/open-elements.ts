import type { Element } from './element.ts';
import type { ScannedSpan, TreePosition } from './token.ts';

const IN_HEAD = 'html head base basefont bgsound link meta title noscript noframes style script template'.split(' ');
/** Void elements, and those whose end tag the scanner includes in the same token. */
const VOID_OR_RAW_TEXT = new Set(
  'area base basefont bgsound br col embed frame hr img input keygen link meta param source track wbr script style'.split(
    ' ',
  ),
);
const MAX_NAMES = 200;
/** A byte-order mark, as one character for each byte, and whitespace. */
const NO_CONTENT = /^(?:\xef\xbb\xbf)?[\t\n\f\r ]*$/;

/** Tracks the stack of open elements and the end of the head, from tags alone. */
export class OpenElements {
  #place: Omit<TreePosition, 'scope'> = { section: 'head', inside: new Set() };
  readonly #openCounts = new Map<string, number>();

  get place(): Omit<TreePosition, 'scope'> {
    return this.#place;
  }

  /** Must be called before `place` is read for the token. */
  advance(token: ScannedSpan | { readonly name: string; readonly kind?: undefined }): void {
    if (token.kind === 'end') this.#close(token.name ?? '');
    if (this.#place.section === 'body') return;
    if (!this.#startsBody(token)) return;
    this.#close('head');
    this.#place = { ...this.#place, section: 'body' };
  }

  open(element: Element): void {
    const { name } = element;
    if (VOID_OR_RAW_TEXT.has(name)) return;
    const { section, inside } = this.#place;
    const isListed = inside.has(name) || inside.size >= MAX_NAMES;
    this.#place = { section, parent: element, inside: isListed ? inside : new Set(inside).add(name) };
    this.#count(name, 1);
  }

  #startsBody(token: ScannedSpan | { readonly name: string; readonly kind?: undefined }): boolean {
    if (token.kind === undefined) return !IN_HEAD.includes(token.name);
    if (token.kind === 'text') return !NO_CONTENT.test(token.raw);
    const isAtTop = ['html', 'head', undefined].includes(this.#place.parent?.name);
    return token.kind === 'inert' && isAtTop && /^<(?:svg|math)\b/i.test(token.raw);
  }

  #close(name: string): void {
    if (!this.#openCounts.get(name)) return;
    for (let element = this.#place.parent; element; element = this.#place.parent) {
      this.#count(element.name, -1);
      this.#place = { section: this.#place.section, parent: element.place.parent, inside: element.place.inside };
      if (element.name === name) return;
    }
  }

  #count(name: string, change: number): void {
    this.#openCounts.set(name, (this.#openCounts.get(name) ?? 0) + change);
  }
}
