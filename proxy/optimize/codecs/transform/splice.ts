// Applies edits, found in decoded text, to the original bytes, so that all other bytes stay unchanged.
import { isUtf8 } from 'node:buffer';
import { TextDecoder } from '@exodus/bytes/encoding.js';
import { createMultibyteEncoder } from '@exodus/bytes/multi-byte.js';
import { createSinglebyteEncoder } from '@exodus/bytes/single-byte.js';

export type TextRange = readonly [start: number, end: number];

export interface TextEdit {
  readonly range: TextRange;
  /** The replacement: a sequence of new strings and ranges of the original text. */
  readonly parts: readonly (string | TextRange)[];
}

const MAX_RESULT_BYTES = 32 * 1024 * 1024;
const MULTI_BYTE = ['big5', 'euc-jp', 'euc-kr', 'gb18030', 'gbk', 'shift_jis'];
/** The fallback encoding. It decodes any bytes, but only ASCII can be written in it. */
const UNKNOWN_ENCODING = 'x-user-defined';

function createDecoder(encoding: string): InstanceType<typeof TextDecoder> {
  return new TextDecoder(encoding, { ignoreBOM: true });
}

function encode(text: string, encoding: string): Uint8Array {
  if (encoding === 'utf-8' || !/[^\0-\x7f]/.test(text)) return Buffer.from(text);
  try {
    return (MULTI_BYTE.includes(encoding) ? createMultibyteEncoder : createSinglebyteEncoder)(encoding)(text);
  } catch {
    const name = encoding === UNKNOWN_ENCODING ? 'an encoding that is not named (see defaultCharset)' : encoding;
    throw new Error(`its content cannot be written in ${name}`);
  }
}

/** The byte offset of each character, found by feeding the decoder one byte at a time. */
function computeByteOffsets(bytes: Buffer, encoding: string, length: number): Uint32Array {
  const decoder = createDecoder(encoding);
  const offsets = new Uint32Array(length + 1).fill(bytes.length);
  let count = 0;
  let pendingSince = 0;
  for (const [index, byte] of bytes.entries()) {
    const isAsciiByte = byte < 0x80 && pendingSince === index;
    const decoded = isAsciiByte ? ' ' : decoder.decode(bytes.subarray(index, index + 1), { stream: true });
    // After an invalid sequence, the decoder emits its last bytes as separate characters.
    for (let unit = 0; unit < decoded.length; unit++)
      offsets[count++] = unit ? index + 1 - decoded.length + unit : pendingSince;
    if (decoded !== '') pendingSince = index + 1;
  }
  if (decoder.decode() !== '') offsets[count++] = pendingSince;
  if (count !== length) throw new Error(`it is not valid ${encoding}`);
  return offsets;
}

export class SpliceableText {
  readonly text: string;
  readonly #bytes: Buffer;
  readonly #encoding: string;

  constructor(bytes: Buffer, encoding = UNKNOWN_ENCODING) {
    // Invalid UTF-8 is decoded byte by byte, like text in an unknown encoding.
    this.text = createDecoder(encoding === 'utf-8' && !isUtf8(bytes) ? UNKNOWN_ENCODING : encoding).decode(bytes);
    this.#bytes = bytes;
    this.#encoding = encoding;
  }

  /** An edit that starts inside another is dropped, such as an edit to a child of a removed element. */
  applyEdits(edits: readonly TextEdit[]): Buffer {
    const bytesOf = this.#createSlicer();
    const inOrder = edits.toSorted((a, b) => a.range[0] - b.range[0] || a.range[1] - b.range[1]);
    const chunks: Uint8Array[] = [];
    let copiedUpTo = 0;
    for (const { range, parts } of inOrder) {
      if (range[0] < copiedUpTo) continue;
      chunks.push(bytesOf([copiedUpTo, range[0]]));
      for (const part of parts) chunks.push(typeof part === 'string' ? encode(part, this.#encoding) : bytesOf(part));
      copiedUpTo = range[1];
    }
    chunks.push(bytesOf([copiedUpTo, this.text.length]));
    const size = chunks.reduce((sum, { length }) => sum + length, 0);
    if (size > MAX_RESULT_BYTES) throw new Error(`its result is larger than ${MAX_RESULT_BYTES} bytes`);
    return Buffer.concat(chunks);
  }

  #createSlicer(): (range: TextRange) => Buffer {
    const { text } = this;
    const bytes = this.#bytes;
    if (text.length === bytes.length) return ([start, end]) => bytes.subarray(start, end);
    if (this.#encoding === 'utf-8') return ([start, end]) => Buffer.from(text.slice(start, end));
    const offsets = computeByteOffsets(bytes, this.#encoding, text.length);
    return ([start, end]) => bytes.subarray(offsets[start], offsets[end]);
  }
}
