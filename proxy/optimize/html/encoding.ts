import { encodingForLabel, isAsciiIncompatible } from '../../base/encodings.ts';
import { decodeText, isAsciiText } from '../resources/encodings.ts';
import { Skip } from '../resources/outcome.ts';

/**
 * A page's character encoding. The page is held as a Latin-1 string, one character for each byte, so that untouched
 * bytes stay exactly as they were. Only text that a filter reads or writes is decoded or encoded.
 */
export class PageEncoding {
  #name: string | undefined;

  constructor(name: string | undefined) {
    this.#name = name;
  }

  get isKnown(): boolean {
    return this.#name !== undefined;
  }

  get isUtf8(): boolean {
    return this.#name === 'utf-8';
  }

  get isAsciiIncompatible(): boolean {
    return isAsciiIncompatible(this.#name);
  }

  /** Applies the charset of a `<meta>`, unless the encoding is already known. As in browsers, UTF-16 means UTF-8. */
  declare(label: string | undefined): void {
    this.#name ??= encodingForLabel(label)?.replace(/^utf-16.e$/, 'utf-8');
  }

  decode(raw: string): string {
    if (isAsciiText(raw)) return raw;
    if (!this.#name) throw new Skip('the page does not name its encoding');
    return decodeText(Buffer.from(raw, 'latin1'), this.#name);
  }

  canEncode(text: string): boolean {
    return this.isUtf8 || isAsciiText(text);
  }

  encode(text: string): string {
    if (!this.canEncode(text)) throw new Skip("its text cannot be written in the page's encoding");
    return isAsciiText(text) ? text : Buffer.from(text).toString('latin1');
  }
}
