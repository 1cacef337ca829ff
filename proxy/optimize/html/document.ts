import type { HeaderList } from '../../base/http/headers.ts';
import { resolveReference } from '../resources/reference.ts';
import { ContentSecurityPolicy } from './csp.ts';
import { Element } from './element.ts';
import type { PageEncoding } from './encoding.ts';
import { OpenElements } from './open-elements.ts';
import { relationsOf, srcsetUrls } from './references.ts';
import type { ScannedToken } from './scanner.ts';
import { TextSpan, type Token, type UrlScope } from './token.ts';

/** The encoding label of a `<meta charset>` or a `<meta http-equiv="content-type">`. */
export function charsetOf(meta: Element): string | undefined {
  const contentType = meta.keyword('http-equiv') === 'content-type' ? meta.keyword('content') : undefined;
  return meta.keyword('charset') ?? /charset\s*=\s*["']?([\w.:-]+)/.exec(contentType ?? '')?.[1];
}

/** What the markup and headers have declared so far: base URL, Content Security Policy, encoding and preloads. */
export class DocumentState {
  readonly url: URL;
  readonly encoding: PageEncoding;
  /** URLs that the page preloads. If one were rewritten, the browser would download the resource twice. */
  readonly preloaded = new Map<string, 'image' | 'other'>();
  /** Elements before the `<meta>` that declares the encoding. Browsers only look for it near the start of the page. */
  readonly beforeCharset = new WeakSet<Element>();
  readonly #nesting = new OpenElements();
  #awaitingCharset: Element[] = [];
  #scope: UrlScope;
  #hasBase = false;
  #isUnreadable = false;

  constructor(url: URL, headers: HeaderList, earlyLinks: readonly string[], encoding: PageEncoding) {
    this.url = url;
    this.encoding = encoding;
    const enforced = new ContentSecurityPolicy(url).withHeader(headers.get('content-security-policy'));
    this.#scope = { base: url, policy: enforced.withHeader(headers.get('content-security-policy-report-only')) };

    const links = [...earlyLinks, ...headers.all('link')].join(',');
    for (const [, written = '', parameters = ''] of links.matchAll(/<([^<>]*)>([^<]*)/g)) {
      if (/preload/i.test(parameters)) this.#notePreload(written, /as="?image/i.test(parameters));
    }
  }

  /** Wax could not read the encoding, base URL or policy, so it cannot interpret the rest of the page. */
  get isUnreadable(): boolean {
    return this.#isUnreadable || this.encoding.isAsciiIncompatible;
  }

  /** Must be called in document order. */
  read(markup: ScannedToken): Token {
    this.#nesting.advance(markup);
    const { section, parent, inside } = this.#nesting.place;
    const place = { scope: this.#scope, section, parent, inside };
    if ('raw' in markup) return new TextSpan(markup, place, this.encoding);

    const element = new Element(markup, place, this.encoding);
    this.#nesting.open(element);
    try {
      if (element.name === 'base') this.#readBase(element);
      else if (element.name === 'meta') this.#readMeta(element);
      else if (element.name === 'link') this.#readLink(element);
    } catch {
      this.#isUnreadable ||= element.name !== 'link';
    }
    if (!this.encoding.isKnown && this.#awaitingCharset.length < 100) this.#awaitingCharset.push(element);
    return element;
  }

  #readBase(element: Element): void {
    const href = element.attribute('href');
    if (this.#hasBase || href === undefined) return;
    this.#hasBase = true;
    const base = URL.parse(href, this.url.href) ?? this.url;
    this.#isUnreadable ||= !/^https?:$/.test(base.protocol) || !this.#scope.policy.allowsUrl('base', base);
    this.#scope = { ...this.#scope, base };
  }

  #readMeta(element: Element): void {
    if (element.keyword('http-equiv') === 'content-security-policy') {
      this.#scope = { ...this.#scope, policy: this.#scope.policy.withHeader(element.attribute('content')) };
    }
    this.encoding.declare(charsetOf(element));
    if (!this.encoding.isKnown) return;
    for (const earlier of this.#awaitingCharset.splice(0)) this.beforeCharset.add(earlier);
  }

  #readLink(element: Element): void {
    if (!relationsOf(element).some((relation) => relation.endsWith('preload'))) return;
    const isImage = element.keyword('as') === 'image';
    this.#notePreload(element.attribute('href') ?? '', isImage);
    for (const { written } of srcsetUrls(element.attribute('imagesrcset') ?? '')) this.#notePreload(written, true);
  }

  #notePreload(written: string, isImage: boolean): void {
    const url = resolveReference(written, this.#scope.base);
    if (url) this.preloaded.set(url.href, isImage ? 'image' : 'other');
  }
}
