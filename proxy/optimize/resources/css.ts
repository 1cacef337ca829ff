import type { CssScan, ImportConditions } from '../codecs/css/scan.ts';

/** A URL in a stylesheet, with the URL of the sheet that it is relative to. */
export interface UrlPart {
  readonly kind: 'url';
  readonly written: string;
  readonly base: URL;
  readonly inFontFace: boolean;
  /** The source text. Absent once the URL has been changed. */
  readonly raw?: string;
}

export interface ImportPart {
  readonly kind: 'import';
  readonly written: string;
  readonly base: URL;
  readonly conditions: ImportConditions;
  readonly raw: string;
}

export type CssPart = string | UrlPart | ImportPart;

interface Traits {
  readonly flaw?: string;
  readonly hasNamespace: boolean;
  /** The folder that it must be served from, if it depends on one. */
  readonly folder?: string;
  /** Its URLs may be rewritten although it has a syntax error. */
  readonly areUrlsRewritable?: boolean;
}

/** An absolute URL, a fragment or an empty string: these do not depend on the base URL. */
const BASE_INDEPENDENT_URL = /^(?:[a-z][a-z\d+.-]*:|#|$)/i;

function folderOf(url: URL): string {
  return new URL('.', url).href;
}

function urlToken(url: string): string {
  return `url("${url.replace(/["\\]|[^ -~]/gu, (character) => `\\${character.codePointAt(0)?.toString(16)} `)}")`;
}

function rebase(location: URL, { written, base }: UrlPart | ImportPart): string {
  if (location.href === base.href || BASE_INDEPENDENT_URL.test(written.trim())) return written;
  const url = URL.parse(written, base.href);
  if (!url || (location.origin === base.origin && written.trim().startsWith('/'))) return written;
  return url.origin !== location.origin || url.pathname.startsWith('//') ? url.href : url.href.slice(url.origin.length);
}

function render(part: CssPart, location: URL): string {
  if (typeof part === 'string') return part;
  const url = rebase(location, part);
  if (part.raw !== undefined && url === part.written) return part.raw;
  if (part.kind === 'url') return urlToken(url);

  const { layer, supports, media } = part.conditions;
  const conditions = [layer === '' ? 'layer' : layer && `layer(${layer})`, supports && `supports(${supports})`, media];
  return `@import ${[urlToken(url), ...conditions].filter(Boolean).join(' ')};`;
}

/** A stylesheet, split into plain text and URLs, so that it can be serialized for any location on its site. */
export class Css {
  readonly parts: readonly CssPart[];
  readonly #traits: Traits;
  #lastRendered?: { readonly location: string; readonly text: string };

  private constructor(parts: readonly CssPart[], traits: Traits) {
    this.parts = parts;
    this.#traits = traits;
  }

  static parse(text: string, scan: CssScan, base: URL): Css {
    const parts: CssPart[] = [];
    let done = 0;
    for (const span of [...scan.imports, ...scan.urls].sort((a, b) => a.start - b.start)) {
      const common = { written: span.url, base, raw: text.slice(span.start, span.end) };
      const part: CssPart =
        'conditions' in span
          ? { kind: 'import', conditions: span.conditions, ...common }
          : { kind: 'url', inFontFace: span.inFontFace, ...common };
      parts.push(text.slice(done, span.start), part);
      done = span.end;
    }
    const folder = scan.boundToFolder ? folderOf(base) : undefined;
    return new Css([...parts, text.slice(done)], { flaw: scan.flaw, hasNamespace: scan.hasNamespace, folder });
  }

  /** Each sheet must have passed `whyNotCombinableAt`. */
  static concat(sheets: readonly Css[]): Css {
    const parts = sheets.flatMap((sheet) => [...sheet.parts, '\n']);
    return new Css(parts, { hasNamespace: false });
  }

  get imports(): ImportPart[] {
    return this.parts.filter((part) => typeof part !== 'string' && part.kind === 'import');
  }

  /** The URLs that filters may rewrite. */
  get urls(): UrlPart[] {
    if (this.#traits.flaw && !this.#traits.areUrlsRewritable) return [];
    return this.parts.filter((part) => typeof part !== 'string' && part.kind === 'url');
  }

  /** Why the sheet would behave differently at another URL, if it would. */
  whyNotMovableTo(location: URL): string | undefined {
    const { flaw, folder } = this.#traits;
    if (flaw) return flaw;
    if (!folder || folder === folderOf(location)) return undefined;
    return 'it may use relative URLs through custom properties, which depend on its folder';
  }

  /** Why the sheet cannot share a file at `location` with other sheets' rules, if it cannot. */
  whyNotCombinableAt(location: URL): string | undefined {
    return this.#traits.hasNamespace ? 'its @namespace holds for a whole file' : this.whyNotMovableTo(location);
  }

  withRewritableUrls(): Css {
    return new Css(this.parts, { ...this.#traits, areUrlsRewritable: true });
  }

  withParts(replacements: ReadonlyMap<CssPart, readonly CssPart[]>, inlined: readonly Css[] = []): Css {
    const parts = this.parts.flatMap((part) => replacements.get(part) ?? [part]);
    const folder = [this, ...inlined].map((sheet) => sheet.#traits.folder).find(Boolean);
    return new Css(parts, { ...this.#traits, folder });
  }

  /** The text, with its URLs rebased for serving from `location`. */
  textAt(location: URL): string {
    if (this.#lastRendered?.location !== location.href)
      this.#lastRendered = { location: location.href, text: this.parts.map((part) => render(part, location)).join('') };
    return this.#lastRendered.text;
  }
}
