// Decodes settings files in whatever encoding an editor saved them, and maps offsets to line numbers.
import { isUtf8 } from 'node:buffer';
import { encodingForLabel, encodingOfBom, isAsciiIncompatible } from '../base/encodings.ts';
import { decodeText } from '../optimize/index.ts';

/** The encoding, if the file's own bytes identify it. */
function detectEncoding(bytes: Buffer): string | undefined {
  const fromBom = encodingOfBom(bytes);
  if (fromBom) return fromBom;
  // A settings file starts with ASCII, so a zero byte there means UTF-16 without a byte-order mark.
  if (bytes[1] === 0) return 'utf-16le';
  if (bytes[0] === 0) return 'utf-16be';
  if (isUtf8(bytes)) return 'utf-8';
  // Editors keep an XML declaration whatever encoding they save in, so it is trusted only if the bytes are consistent
  // with it.
  const label = /^\s*<\?xml[^>]*\bencoding\W+([\w-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  const declared = label && encodingForLabel(label);
  return declared && declared !== 'utf-8' && !isAsciiIncompatible(declared) ? declared : undefined;
}

/** Decodes UTF-8, UTF-16, Windows-1252, or UTF-8 with stray Windows-1252 bytes. */
export function decodeSettingsFile(bytes: Buffer): string {
  const encoding = detectEncoding(bytes);
  if (encoding) return decodeText(bytes, encoding);
  return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (match) => {
    const run = Buffer.from(match, 'latin1');
    return decodeText(run, isUtf8(run) ? 'utf-8' : 'windows-1252');
  });
}

/**
 * The first line that is probably not Windows-1252. Western text rarely has two accented letters in a row, whereas such
 * runs are the norm in a Chinese or Cyrillic code page.
 */
export function findLineInOtherEncoding(bytes: Buffer): number | undefined {
  if (detectEncoding(bytes)) return undefined;
  const text = bytes.toString('latin1');
  const isOtherEncoding = ([run]: RegExpMatchArray): boolean =>
    /[\xa1-\xff]{2}/.test(run) && !isUtf8(Buffer.from(run, 'latin1'));
  const match = [...text.matchAll(/[\x80-\xff]+/g)].find(isOtherEncoding);
  return match && createLineFinder(text)(match.index);
}

/** The curly quotes that manuals and word processors substitute for `"` and `'`. */
export const CURLY_DOUBLE = '“”„‟″';
export const CURLY_SINGLE = '‘’‚‛′';

/** Returns a function that maps an offset in `text` to its line number. */
export function createLineFinder(text: string): (offset: number) => number {
  const starts = [...text.matchAll(/\r\n|\r|\n/g)].map((match) => match.index + match[0].length);
  return (offset) => {
    let [low, high] = [0, starts.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle + 1;
      else high = middle;
    }
    return low + 1;
  };
}
