// Content codings (compression). zlib runs on the thread pool, so none of this blocks the event loop.

import { pipeline, type Readable, Transform } from 'node:stream';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { memoize } from '../memoize.ts';
import { type MemoryLease, NO_MEMORY } from '../memory-budget.ts';
import { bufferBody, toStream } from './body.ts';
import type { HeaderList } from './headers.ts';

export type ContentCoding = 'br' | 'gzip' | 'deflate';

const DECODERS = new Map<string, () => Transform>([
  ['br', zlib.createBrotliDecompress],
  ['gzip', zlib.createGunzip],
  ['x-gzip', zlib.createGunzip],
]);

const { BROTLI_PARAM_QUALITY, BROTLI_OPERATION_FLUSH, Z_SYNC_FLUSH } = zlib.constants;
const FAST_BROTLI_QUALITY = 5;
const BEST_BROTLI_QUALITY = 11;

/** The lower-cased values of an `Accept` or `Accept-Encoding` header, excluding those with `q=0`. */
export const parseAcceptHeader = memoize((header): readonly string[] => {
  const offered = header
    .toLowerCase()
    .split(',')
    .filter((offer) => !/;\s*q=0(?:\.0*)?\s*$/.test(offer));
  return offered.map((offer) => offer.split(';', 1)[0]?.trim() ?? '');
});

/** Returns those of `codings` that the client accepts. The default is the codings that Wax can decode, best first. */
export function acceptedCodings(
  request: HeaderList,
  codings: readonly ContentCoding[] = ['br', 'gzip'],
): ContentCoding[] {
  const names = parseAcceptHeader(request.get('accept-encoding') ?? '');
  return codings.filter((coding) => names.includes(coding));
}

export function contentCodingOf(response: HeaderList): string {
  return response.get('content-encoding')?.trim().toLowerCase() || 'identity';
}

export function canDecode(coding: string): boolean {
  return coding === 'identity' || DECODERS.has(coding);
}

/** Pipes one stream into another so that an error in either destroys both, and reaches the reader of the result. */
function pipeThrough(source: Readable, transform: Transform): Readable {
  return pipeline(source, transform, () => {});
}

export function decodeStream(body: Buffer | Readable, coding: string): Readable {
  const decoder = DECODERS.get(coding);
  return decoder ? pipeThrough(toStream(body), decoder()) : toStream(body);
}

/** Rejects if the body is corrupt, or decompresses to more than `maxBytes` or than `memory` has room for. */
export async function decodeBody(
  body: Buffer,
  coding: string,
  maxBytes: number,
  memory?: MemoryLease,
): Promise<Buffer> {
  if (coding === 'identity') return body;
  if (!canDecode(coding)) throw new Error(`Wax cannot decode the content coding ${coding}`);
  const decoded = await bufferBody(decodeStream(body, coding), maxBytes, 0, memory?.reserve());
  if (Buffer.isBuffer(decoded)) return decoded;
  const isTooLarge = decoded.readableLength > maxBytes || !memory?.wasRefused;
  decoded.destroy();
  throw new Error(isTooLarge ? `it unpacks to more than ${maxBytes} bytes` : NO_MEMORY);
}

/** Compresses a stream, flushing after every chunk so that bytes from the origin are not delayed. */
export function encodeStream(body: Readable, coding: ContentCoding): Readable {
  const encoder =
    coding === 'br'
      ? zlib.createBrotliCompress({
          flush: BROTLI_OPERATION_FLUSH,
          params: { [BROTLI_PARAM_QUALITY]: FAST_BROTLI_QUALITY },
        })
      : (coding === 'gzip' ? zlib.createGzip : zlib.createDeflate)({ flush: Z_SYNC_FLUSH });
  return pipeThrough(body, encoder);
}

export function encodeBody(body: Buffer, coding: ContentCoding, effort: 'quick' | 'best'): Promise<Buffer> {
  if (coding !== 'br') return promisify(zlib[coding])(body);
  const quality = effort === 'best' ? BEST_BROTLI_QUALITY : FAST_BROTLI_QUALITY;
  return promisify(zlib.brotliCompress)(body, { params: { [BROTLI_PARAM_QUALITY]: quality } });
}

/** Passes a stream through, and calls `onEnd` with its size when it ends. */
export function countBytes(body: Readable, onEnd: (bytes: number) => void): Readable {
  let bytes = 0;
  const counter = new Transform({
    transform(chunk: Buffer, _encoding, done): void {
      bytes += chunk.length;
      done(null, chunk);
    },
    flush(done): void {
      onEnd(bytes);
      done();
    },
  });
  return pipeThrough(body, counter);
}
