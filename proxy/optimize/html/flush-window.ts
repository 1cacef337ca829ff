import { Element } from './element.ts';
import type { PageEncoding } from './encoding.ts';
import { HtmlScanner } from './scanner.ts';
import { TextSpan, type Token } from './token.ts';

/** The tokens that will be sent next: one flush of the origin, or the whole page if a filter needs that. */
export class FlushWindow {
  readonly isLast: boolean;
  readonly #encoding: PageEncoding;
  readonly #endsBetweenTags: boolean;
  #tokens: Token[];
  readonly #elementsByNames = new Map<string, readonly Element[]>();
  #end = '';

  constructor(tokens: Token[], encoding: PageEncoding, isLast: boolean, endsBetweenTags: boolean) {
    this.#endsBetweenTags = endsBetweenTags;
    this.#tokens = tokens;
    this.#encoding = encoding;
    this.isLast = isLast;
  }

  /** In output order. Later moves do not change an array that has already been returned. */
  get tokens(): readonly Token[] {
    return this.#tokens;
  }

  /** The elements that no filter has replaced, optionally only those with these names. */
  elements(...names: string[]): Element[] {
    return this.allElements(...names).filter((element) => !element.isReplaced);
  }

  /** Like `elements`, but including those that a filter has replaced. */
  allElements(...names: string[]): readonly Element[] {
    const key = names.join();
    const found =
      this.#elementsByNames.get(key) ??
      (names.length === 0
        ? this.#tokens.filter((token) => token instanceof Element)
        : this.allElements().filter(({ name }) => names.includes(name)));
    this.#elementsByNames.set(key, found);
    return found;
  }

  spans(kind: TextSpan['kind']): TextSpan[] {
    return this.#tokens.filter(
      (token): token is TextSpan => token instanceof TextSpan && token.kind === kind && !token.isReplaced,
    );
  }

  /** Moves tokens, in the given order, before another token or else to the end. Each keeps its original `place`. */
  move(moving: readonly Token[], before: Token | undefined): void {
    const moved = new Set(moving);
    const at = before ? this.#tokens.indexOf(before) : this.#tokens.length;
    const staying = (tokens: Token[]): Token[] => tokens.filter((token) => !moved.has(token));
    this.#tokens = [...staying(this.#tokens.slice(0, at)), ...moving, ...staying(this.#tokens.slice(at))];
    this.#elementsByNames.clear();
  }

  /** Inserts markup before a token, as new tokens that later filters see. */
  insert(html: string, before: Token): Token[] {
    const encoding = this.#encoding;
    const added = new HtmlScanner()
      .write(encoding.encode(html), true)
      .map((part) =>
        'raw' in part ? new TextSpan(part, before.place, encoding) : new Element(part, before.place, encoding),
      );
    this.move(added, before);
    return added;
  }

  /** Appends markup, unless the window ends inside a tag or raw text, which the markup would become part of. */
  append(html: string): void {
    if (this.#endsBetweenTags) this.#end += this.#encoding.encode(html);
  }

  toString(): string {
    let text = '';
    for (const token of this.#tokens) text += token.toString();
    return text + this.#end;
  }
}
