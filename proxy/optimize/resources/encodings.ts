// Character encodings, by the WHATWG standard. Node 20's own decoder reads windows-1252 as Latin-1.
import { isAscii, isUtf8 } from 'node:buffer';
import { TextDecoder } from '@exodus/bytes/encoding.js';
import { encodingForLabel, encodingOfBom } from '../../base/encodings.ts';
import { Skip } from './outcome.ts';

export function isAsciiText(text: string): boolean {
  return !/[^\0-\x7f]/.test(text);
}

export function decodeText(bytes: Buffer, encoding: string): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Skip(`it is not valid ${encoding}`);
  }
}

/** Decodes a stylesheet or a script as a browser would, as far as that does not depend on the page. */
export function decodeResource(bytes: Buffer, label: string | undefined): { text: string; assumesUtf8: boolean } {
  const encoding = encodingOfBom(bytes) ?? encodingForLabel(label);
  if (encoding) return { text: decodeText(bytes, encoding), assumesUtf8: false };
  if (!isUtf8(bytes)) throw new Skip('it names no encoding, and is not UTF-8');
  return { text: bytes.toString(), assumesUtf8: !isAscii(bytes) };
}
