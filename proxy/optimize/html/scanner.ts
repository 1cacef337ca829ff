// Splits a page into tokens whose concatenation is the page. The tokenizer only locates tags. Text always comes from
// the source, because a tokenizer drops what a browser ignores.
import { RewritingStream } from 'parse5-html-rewriting-stream';
import type { ScannedElement } from './element.ts';
import type { ScannedSpan } from './token.ts';

const MIB = 1024 * 1024;
/**
 * For an unfinished tag, comment, script or style. Past any of these limits, the rest of the page passes through
 * unchanged.
 */
const MAX_PENDING_MIB = 4;
const MAX_PAGE_MIB = 16;
const MAX_ELEMENTS = 200_000;

/** Elements whose content is plain text, whatever it looks like. */
const RAW_TEXT_ELEMENTS = ['title', 'textarea', 'noscript', 'iframe', 'xmp', 'noembed', 'noframes', 'plaintext'];

const HTML_INTEGRATION_POINTS = ['title', 'desc', 'foreignobject', 'mi', 'mo', 'mn', 'ms', 'mtext', 'annotation-xml'];

export type ScannedToken = ScannedElement | ScannedSpan;

interface SourceRange {
  readonly startOffset: number;
  readonly endOffset: number;
  readonly attrs?: Readonly<Record<string, SourceRange>>;
}

interface ParserToken {
  readonly tagName?: string;
  readonly sourceCodeLocation?: SourceRange | null;
}

const EMPTY_RANGE: SourceRange = { startOffset: 0, endOffset: 0 };

class Tokenizer extends RewritingStream {
  get isInSvgOrMath(): boolean {
    return this.tokenizer.inForeignNode;
  }

  /** Text is taken from the source, so the base class need not accumulate it for its own output. */
  override onCharacter(): void {}
}

export class HtmlScanner {
  readonly #tokenizer = new Tokenizer();
  #tokens: ScannedToken[] = [];
  /** The source that has not been emitted yet, and its offset in the page. */
  #pending = '';
  #offset = 0;
  /** The start tag of the script or style that is being read. */
  #open?: ScannedElement;
  #templates = 0;
  /** The open raw text element. After misnested SVG, a browser can be inside one while the tokenizer is not. */
  #awaitedEnd?: string;
  #wasForeign = false;
  /** Whether the content after the latest tag is inert. */
  #isInert = false;
  #elements = 0;
  #stopped = false;
  #exceededLimit?: string;
  #endsBetweenTags = false;

  constructor() {
    this.#tokenizer.on('startTag', (token: ParserToken) => this.#startTag(token.tagName ?? '', rangeOf(token)));
    this.#tokenizer.on('endTag', (token: ParserToken) => this.#endTag(token.tagName ?? '', rangeOf(token)));
    this.#tokenizer.on('comment', (token: ParserToken) => this.#emitSpan({ kind: 'comment' }, rangeOf(token)));
    this.#tokenizer.on('doctype', (token: ParserToken) => this.#emitSpan({ kind: 'doctype' }, rangeOf(token)));
  }

  /** Whether markup appended after the latest write would be parsed as markup. */
  get endsBetweenTags(): boolean {
    return this.#endsBetweenTags;
  }

  /** The limit that the page has exceeded, if any. */
  get exceededLimit(): string | undefined {
    return this.#exceededLimit;
  }

  /** Takes the next part of the page, one character for each byte, and returns the tokens that are now complete. */
  write(source: string, isLast: boolean): ScannedToken[] {
    this.#pending += source;
    if (!this.#stopped && source) this.#tokenizer.write(source);

    if (!this.#stopped && !this.#open) {
      const tagStart = this.#pending.search(/<(?:[a-z!/?]|$)/i);
      this.#emitText(tagStart < 0 ? Number.POSITIVE_INFINITY : this.#offset + tagStart);
    }
    this.#endsBetweenTags = !(this.#stopped || this.#open || this.#isInert || this.#awaitedEnd || this.#pending);
    if (!isLast && !this.#stopped) this.#exceededLimit = this.#findExceededLimit();
    if (isLast || this.#exceededLimit) this.stop();
    if (this.#stopped) this.#emitText(Number.POSITIVE_INFINITY);
    return this.#tokens.splice(0);
  }

  /** From here on, all input is emitted as inert text. */
  stop(): void {
    if (this.#open) this.#tokens.push({ kind: 'inert', raw: this.#open.startTag });
    this.#open = undefined;
    this.#stopped = true;
  }

  #findExceededLimit(): string | undefined {
    if (this.#pending.length > MAX_PENDING_MIB * MIB)
      return `a tag, comment, script or style of over ${MAX_PENDING_MIB} MiB`;
    if (this.#offset > MAX_PAGE_MIB * MIB) return `more than ${MAX_PAGE_MIB} MiB`;
    return this.#elements > MAX_ELEMENTS ? `more than ${MAX_ELEMENTS} elements` : undefined;
  }

  #take(end: number): string {
    const taken = this.#pending.slice(0, Math.max(0, end - this.#offset));
    this.#pending = this.#pending.slice(taken.length);
    this.#offset += taken.length;
    return taken;
  }

  #emitText(end: number): void {
    const raw = this.#take(end);
    if (raw) this.#tokens.push({ kind: this.#isInert || this.#stopped ? 'inert' : 'text', raw });
  }

  #startTag(name: string, { startOffset, endOffset, attrs = {} }: SourceRange): void {
    this.#elements++;
    // At an HTML integration point, such as SVG's <title>, the tokenizer has already left foreign content.
    const isForeign =
      this.#tokenizer.isInSvgOrMath || (this.#wasForeign && HTML_INTEGRATION_POINTS.includes(name.toLowerCase()));
    this.#wasForeign = this.#tokenizer.isInSvgOrMath;
    if (RAW_TEXT_ELEMENTS.includes(name)) this.#awaitedEnd ??= name;
    // The content of a template is not loaded, and a script may read it back as a string.
    const isInert = isForeign || this.#templates > 0;
    if (name === 'template' && !isForeign) this.#templates++;
    this.#emitText(startOffset);
    this.#isInert = isInert || this.#templates > 0 || RAW_TEXT_ELEMENTS.includes(name);
    if (isInert) {
      this.#emitText(endOffset);
      return;
    }

    const attributes = new Map<string, number>();
    for (const key in attrs) attributes.set(key, (attrs[key] as SourceRange).startOffset - startOffset);
    const markup = { name, attributes, startTag: this.#take(endOffset) };
    if (name === 'script' || name === 'style') this.#open = markup;
    else this.#tokens.push(markup);
  }

  #endTag(name: string, { startOffset, endOffset }: SourceRange): void {
    this.#wasForeign = this.#tokenizer.isInSvgOrMath;
    if (name === this.#awaitedEnd) this.#awaitedEnd = undefined;
    if (name === 'template' && this.#templates > 0) this.#templates--;
    if (!this.#open) {
      this.#emitText(startOffset);
      this.#isInert = this.#templates > 0 || this.#tokenizer.isInSvgOrMath;
      this.#emitSpan({ kind: 'end', name }, { startOffset, endOffset });
      return;
    }
    const text = this.#take(startOffset);
    this.#tokens.push({ ...this.#open, content: { text, endTag: this.#take(endOffset) } });
    this.#open = undefined;
  }

  #emitSpan(span: Omit<ScannedSpan, 'raw'>, { startOffset, endOffset }: SourceRange): void {
    this.#emitText(startOffset);
    const raw = this.#take(endOffset);
    this.#tokens.push(this.#isInert ? { kind: 'inert', raw } : { ...span, raw });
  }
}

function rangeOf(token: ParserToken): SourceRange {
  return token.sourceCodeLocation ?? EMPTY_RANGE;
}
