// Parses JPEG, PNG and WebP files into chunks, to read what sharp does not report and to strip metadata without
// re-encoding.
import type { ImageSourceFormat } from './options.ts';

export interface ImageChunk {
  readonly type: string;
  readonly start: number;
  readonly end: number;
  readonly data: Buffer;
}

const START_OF_SCAN = 0xda;
const JPEG_TYPES = new Map([
  [0xe1, 'APP1'],
  [0xe2, 'APP2'],
  [0xed, 'APP13'],
  [0xfe, 'COM'],
]);
const METADATA = ['APP1', 'APP13', 'COM', 'tEXt', 'zTXt', 'iTXt', 'tIME', 'eXIf'];

function* readJpegSegments(file: Buffer): Generator<ImageChunk> {
  for (let start = 2; start + 4 <= file.length && file[start] === 0xff; ) {
    const marker = file.readUInt8(start + 1);
    // 0xff is padding, which has no length.
    if (marker === START_OF_SCAN || marker === 0xff) return;
    const end = start + 2 + file.readUInt16BE(start + 2);
    yield { type: JPEG_TYPES.get(marker) ?? '', start, end, data: file.subarray(start + 4, end) };
    start = end;
  }
}

function* readPngChunks(file: Buffer): Generator<ImageChunk> {
  for (let start = 8; start + 12 <= file.length; ) {
    const end = start + 12 + file.readUInt32BE(start);
    yield { type: file.toString('latin1', start + 4, start + 8), start, end, data: file.subarray(start + 8, end - 4) };
    start = end;
  }
}

function* readWebpChunks(file: Buffer): Generator<ImageChunk> {
  for (let start = 12; start + 8 <= file.length; ) {
    const length = file.readUInt32LE(start + 4);
    const end = start + 8 + length + (length % 2);
    yield { type: file.toString('latin1', start, start + 4), start, end, data: file.subarray(start + 8, end) };
    start = end;
  }
}

export function readImageChunks(file: Buffer, format: ImageSourceFormat): ImageChunk[] {
  if (format === 'jpeg') return [...readJpegSegments(file)];
  if (format === 'png') return [...readPngChunks(file)];
  return format === 'webp' ? [...readWebpChunks(file)] : [];
}

export function isMetadataChunk({ type }: ImageChunk): boolean {
  return METADATA.includes(type);
}

export function isExifChunk({ type, data }: ImageChunk): boolean {
  return type === 'eXIf' || (type === 'APP1' && data.toString('latin1', 0, 4) === 'Exif');
}

export function isIccProfileChunk({ type, data }: ImageChunk): boolean {
  return type === 'iCCP' || (type === 'APP2' && data.toString('latin1', 0, 11) === 'ICC_PROFILE');
}

/** `chunks` must be in file order. */
export function removeChunks(file: Buffer, chunks: readonly ImageChunk[]): Buffer {
  const remaining = chunks.map(({ start }, index) => file.subarray(chunks[index - 1]?.end ?? 0, start));
  return Buffer.concat([...remaining, file.subarray(chunks.at(-1)?.end ?? 0)]);
}
