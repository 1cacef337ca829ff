import { decodeHTMLAttribute } from 'entities/decode';
import { escapeHtml } from '../../base/http/notice-page.ts';
import type { Asset } from '../resources/assets.ts';
import type { ReferenceInit } from '../resources/reference.ts';
import { Reference } from '../resources/reference.ts';
import type { VersionedUrls } from '../urls/versioned-urls.ts';

import type { PageEncoding } from './encoding.ts';
import { Token, type TreePosition } from './token.ts';

export interface ScannedElement {
  readonly name: string;
  readonly startTag: string;
  /** Where each attribute begins in the start tag. */
  readonly attributes: ReadonlyMap<string, number>;
  /** Set for `<script>` and `<style>`, whose content and end tag belong to the same token. */
  readonly content?: { readonly text: string; readonly endTag: string };
}

const ATTRIBUTE = /.[^\t\n\f\r />=]*(?:[\t\n\f\r ]*=[\t\n\f\r ]*(?:"([^"]*)"|'([^']*)'|([^\t\n\f\r >]*)))?/sy;

/** Serializes an element that a filter adds. Attributes whose value is undefined are left out. */
export function serializeTag(name: string, attributes: Record<string, string | undefined>, text?: string): string {
  const defined = Object.entries(attributes).filter((pair): pair is [string, string] => pair[1] !== undefined);
  const start = `<${name}${defined.map(([key, value]) => ` ${key}="${escapeHtml(value)}"`).join('')}>`;
  return text === undefined ? start : `${start}${text}</${name}>`;
}

function withoutEntities(value: string): string {
  return value.includes('&') ? decodeHTMLAttribute(value) : value;
}

/**
 * An unquoted value ends at whitespace, and these characters are parse errors in it. A trailing slash would self-close
 * the tag.
 */
const NEEDS_QUOTES = /^$|[\t\n\f\r "'=<>`]|\/$/;

const NONE: readonly string[] = [];

/** A start tag in the page. Edits are spliced into its source text, and the rest of the tag keeps its bytes. */
export class Element extends Token {
  readonly name: string;
  /** The resources that it refers to. Set once the engine has tried to load them. */
  references: readonly ElementReference[] = [];
  readonly #markup: ScannedElement;
  /** New values. Undefined means that the attribute is removed. */
  #editedAttributes?: Map<string, string | undefined>;
  #text?: string;
  #isUnquoted = false;
  #shortened: readonly string[] = NONE;

  constructor(markup: ScannedElement, place: TreePosition, encoding: PageEncoding) {
    super(place, encoding);
    this.name = markup.name;
    this.#markup = markup;
  }

  /** The attribute names in the origin's markup. */
  get attributeNames(): string[] {
    return [...this.#markup.attributes.keys()];
  }

  has(name: string): boolean {
    return this.#markup.attributes.has(name);
  }

  /**
   * Whether it has only these attributes. A script may find the element by any other, or it may change how the element
   * loads.
   */
  hasOnly(...names: string[]): boolean {
    return this.attributeNames.every((name) => names.includes(name));
  }

  /** The value in the origin's markup. Throws when it cannot be decoded. */
  attribute(name: string): string | undefined {
    const raw = this.#rawValue(name);
    return raw === undefined ? undefined : withoutEntities(this.encoding.decode(raw));
  }

  /** The origin's value, one character for each byte, or an empty string. Never throws. */
  rawAttribute(name: string): string {
    return withoutEntities(this.#rawValue(name) ?? '');
  }

  /** The value after the edits so far. */
  current(name: string): string | undefined {
    return this.#editedAttributes?.has(name) ? this.#editedAttributes.get(name) : this.attribute(name);
  }

  /** The origin's value in lower case, for attributes that hold ASCII keywords. Never throws. */
  keyword(name: string): string | undefined {
    const raw = this.#rawValue(name);
    return raw === undefined ? undefined : withoutEntities(raw).trim().toLowerCase();
  }

  /** Changes or adds an attribute. Removes it if the value is undefined. */
  set(name: string, value: string | undefined): void {
    this.#editedAttributes ??= new Map();
    this.#editedAttributes.set(name, value);
  }

  /** Writes a boolean attribute as its name alone. */
  shorten(name: string): void {
    this.set(name, '');
    this.#shortened = [...this.#shortened, name];
  }

  /** Writes each value without quotes where the syntax allows. */
  unquote(): void {
    this.#isUnquoted = true;
  }

  /** The text of a `<script>` or a `<style>`. */
  get text(): string {
    return this.encoding.decode(this.#text ?? this.#markup.content?.text ?? '');
  }

  set text(text: string) {
    this.#text = this.encoding.encode(text);
  }

  /** That text as the origin sent it, one character for each byte. Never throws. */
  get rawText(): string {
    return this.#markup.content?.text ?? '';
  }

  protected source(): string {
    const { content } = this.#markup;
    return this.#editedStartTag() + (content ? (this.#text ?? content.text) + content.endTag : '');
  }

  #matchAt(start: number): RegExpExecArray | null {
    ATTRIBUTE.lastIndex = start;
    return ATTRIBUTE.exec(this.#markup.startTag);
  }

  #rawValue(name: string): string | undefined {
    const start = this.#markup.attributes.get(name);
    if (start === undefined) return undefined;
    const [, double, single, bare] = this.#matchAt(start) ?? [];
    return double ?? single ?? bare ?? '';
  }

  /** `next` is the character that follows the attribute. */
  #serializeAttribute(name: string, raw: string, next: string): string {
    const isDelimited = /[\t\n\f\r >]/.test(next);
    if (raw === '' && isDelimited && this.#shortened.includes(name)) return name;
    const isBare = this.#isUnquoted && !NEEDS_QUOTES.test(raw) && isDelimited;
    return isBare ? `${name}=${raw}` : `${name}="${raw}"`;
  }

  #editedStartTag(): string {
    const { startTag, attributes } = this.#markup;
    if (!this.#editedAttributes && !this.#isUnquoted) return startTag;

    // New attributes go first, where malformed markup from the origin cannot merge with them.
    let done = 1 + startTag.slice(1).search(/[\t\n\f\r />]/);
    let edited = startTag.slice(0, done);
    for (const [name, value] of this.#editedAttributes ?? []) {
      if (value !== undefined && !attributes.has(name))
        edited += ` ${this.#serializeAttribute(name, escapeHtml(value), startTag.charAt(done))}`;
    }
    for (const [name, start] of [...attributes].sort((a, b) => a[1] - b[1])) {
      const [written = '', double, single] = this.#matchAt(start) ?? [];
      const gap = startTag.slice(done, start);
      done = start + written.length;
      const next = startTag.charAt(done);
      const raw = double ?? single;
      const value = this.#editedAttributes?.get(name);
      if (value !== undefined) edited += gap + this.#serializeAttribute(name, escapeHtml(value), next);
      else if (this.#editedAttributes?.has(name)) edited += /[\t\n\f\r >]/.test(next) ? gap.trimEnd() : gap;
      else if (raw === undefined || raw.includes('"') || !this.#isUnquoted) edited += gap + written;
      else edited += gap + this.#serializeAttribute(startTag.slice(start, start + name.length), raw, next);
    }
    return edited + startTag.slice(done);
  }
}

/** A reference in an attribute of an element. */
export class ElementReference<Kind extends Asset = Asset> extends Reference<Kind> {
  readonly element: Element;
  readonly attribute: string;
  /** The URL of the bundle that now contains its content. */
  bundleUrl?: string;

  constructor(element: Element, attribute: string, init: ReferenceInit, versions: VersionedUrls) {
    super(init, versions);
    this.element = element;
    this.attribute = attribute;
  }

  /** Points the reference at a bundle that contains its content. */
  pointAtBundle(url: string): void {
    this.element.set(this.attribute, url);
    this.bundleUrl = url;
    this.isInlined = true;
  }

  /** Replaces the whole element with markup that contains the content, or with nothing if another element does. */
  replaceElement(html: string): void {
    this.element.replaceWith(html);
    this.isInlined = true;
  }
}
