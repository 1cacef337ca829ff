import { Element } from './element.ts';
import type { PageEncoding } from './encoding.ts';
import { HtmlScanner } from './scanner.ts';
import { TextSpan, type Token } from './token.ts';

interface WindowPosition {
  readonly isFirst: boolean;
  readonly isLast: boolean;
  /** Markup that follows the window would be parsed as markup. */
  readonly endsBetweenTags: boolean;
}

/** The tokens that will be sent next: one flush of the origin, or the whole page if a filter needs that. */
export class FlushWindow {
  readonly isFirst: boolean;
  readonly isLast: boolean;
  readonly #encoding: PageEncoding;
  readonly #endsBetweenTags: boolean;
  #tokens: Token[];
  readonly #elementsByNames = new Map<string, readonly Element[]>();
  #end = '';
  #isProtected?: (element: Element) => boolean;

  constructor(tokens: Token[], encoding: PageEncoding, { isFirst, isLast, endsBetweenTags }: WindowPosition) {
    this.isFirst = isFirst;
    this.#endsBetweenTags = endsBetweenTags;
    this.#tokens = tokens;
    this.#encoding = encoding;
    this.isLast = isLast;
  }

  /** In output order. Later moves do not change an array that has already been returned. */
  get tokens(): readonly Token[] {
    return this.#tokens;
  }

  get isWholePage(): boolean {
    return this.isFirst && this.isLast;
  }

  /** The elements that the running filter may change, optionally only those with these names. */
  elements(...names: string[]): Element[] {
    return this.allElements(...names).filter((element) => !element.isReplaced && !this.isProtected(element));
  }

  /** Whether the running filter must leave an element as it is, because the page's code would notice. */
  isProtected(element: Element): boolean {
    return this.#isProtected?.(element) ?? false;
  }

  /** For the engine: runs a filter's hook with some elements protected. */
  async protecting<Result>(isProtected: (element: Element) => boolean, hook: () => Promise<Result>): Promise<Result> {
    this.#isProtected = isProtected;
    try {
      return await hook();
    } finally {
      this.#isProtected = undefined;
    }
  }

  /** For reading: like `elements`, but including those that are protected or that a filter has replaced. */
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
