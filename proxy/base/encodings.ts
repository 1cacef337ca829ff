// The names of character encodings, by the WHATWG Encoding standard.
import { getBOMEncoding, normalizeEncoding } from '@exodus/bytes/encoding.js';

/** The standard's name for an encoding label, in lower case. Undefined for an unknown label. */
export function encodingForLabel(label: string | undefined): string | undefined {
  return (label && normalizeEncoding(label)) || undefined;
}

export function encodingOfBom(bytes: Buffer): string | undefined {
  return getBOMEncoding(bytes) ?? undefined;
}

/** In these encodings a byte such as `<` can be part of another character. */
export function isAsciiIncompatible(encoding: string | undefined): boolean {
  return ['utf-16le', 'utf-16be', 'iso-2022-jp', 'replacement'].includes(encoding ?? '');
}
