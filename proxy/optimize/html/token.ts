import type { ContentSecurityPolicy } from './csp.ts';
import type { PageEncoding } from './encoding.ts';

/**
 * The base URL and policy in force at a position. A later `<base>` or `<meta>` starts a new scope, and does not affect
 * this one.
 */
export interface UrlScope {
  readonly base: URL;
  readonly policy: ContentSecurityPolicy;
}

/** An element that contains a token. */
export interface OpenElement {
  readonly name: string;
  readonly place: TreePosition;
  readonly attributeNames: readonly string[];
  has(name: string): boolean;
  keyword(name: string): string | undefined;
}

/**
 * A token's position in the origin's page. An element whose end tag is implied counts as open until its parent ends.
 */
export interface TreePosition {
  readonly scope: UrlScope;
  readonly section: 'head' | 'body';
  readonly parent?: OpenElement;
  /** The names of the open elements. */
  readonly inside: ReadonlySet<string>;
}

/** A part of the page's source. Unless a filter edits it, it is sent byte for byte. */
export abstract class Token {
  readonly place: TreePosition;
  protected readonly encoding: PageEncoding;
  #replacement?: string;
  #before = '';
  #after = '';

  constructor(place: TreePosition, encoding: PageEncoding) {
    this.place = place;
    this.encoding = encoding;
  }

  get scope(): UrlScope {
    return this.place.scope;
  }

  get isReplaced(): boolean {
    return this.#replacement !== undefined;
  }

  get isRemoved(): boolean {
    return this.#replacement === '';
  }

  replaceWith(html: string): void {
    this.#replacement = this.encoding.encode(html);
  }

  insertBefore(html: string): void {
    this.#before += this.encoding.encode(html);
  }

  /** After a start tag means at the start of the element's content, except for a script or a style. */
  insertAfter(html: string): void {
    this.#after += this.encoding.encode(html);
  }

  toString(): string {
    return this.#before + (this.#replacement ?? this.source()) + this.#after;
  }

  protected abstract source(): string;
}

export interface ScannedSpan {
  /** `inert` is the content of a template, of SVG or MathML, or of a raw text element such as `<textarea>`. */
  readonly kind: 'text' | 'comment' | 'end' | 'doctype' | 'inert';
  /** One character for each byte. */
  readonly raw: string;
  /** The tag name, for an end tag. */
  readonly name?: string;
}

const CONDITIONAL_COMMENT = /^<!(?:--)?(?:<!)?\[/;

/** Any token that is not a start tag. */
export class TextSpan extends Token implements ScannedSpan {
  readonly kind: ScannedSpan['kind'];
  readonly name?: string;
  raw: string;

  constructor({ kind, raw, name }: ScannedSpan, place: TreePosition, encoding: PageEncoding) {
    super(place, encoding);
    this.kind = kind;
    this.raw = raw;
    this.name = name;
  }

  /** Whitespace or an ordinary comment, so the elements on either side count as adjacent. */
  get isBlank(): boolean {
    if (this.kind === 'comment') return !CONDITIONAL_COMMENT.test(this.raw);
    return this.kind === 'text' && !/[^\t\n\f\r ]/.test(this.raw);
  }

  protected source(): string {
    return this.raw;
  }
}
