// Message bodies, which are either a buffer or a stream.

import { Readable } from 'node:stream';
import type { MemoryLease, Reservation } from '../memory-budget.ts';
import type { Reply } from './message.ts';

export function toStream(body: Buffer | Readable): Readable {
  return Buffer.isBuffer(body) ? Readable.from([body], { objectMode: false }) : body;
}

export function discardBody(body: Buffer | Readable): void {
  if (!Buffer.isBuffer(body)) body.destroy();
}

/**
 * Reads a body into memory. If it is larger than `maxBytes`, has not ended after `maxMs`, or outgrows `reservation`, returns a stream of the
 * complete body instead. Rejects if the body is truncated.
 */
export function bufferBody(
  body: Buffer | Readable,
  maxBytes: number,
  maxMs = 0,
  reservation?: Reservation,
): Promise<Buffer | Readable> {
  if (Buffer.isBuffer(body)) return Promise.resolve(body.length > maxBytes ? toStream(body) : body);
  if (body.destroyed) return Promise.reject(body.errored ?? new Error('the body was cut off'));

  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const onData = (chunk: Buffer): void => {
      chunks.push(chunk);
      size += chunk.length;
      if (size > maxBytes || reservation?.growTo(size) === false) returnAsStream();
    };
    const onEnd = (): void => {
      const complete = Buffer.concat(chunks.splice(0));
      reservation?.settle(complete);
      resolve(complete);
    };
    const returnAsStream = (): void => {
      body.pause().off('data', onData).off('end', onEnd);
      body.unshift(Buffer.concat(chunks.splice(0)));
      resolve(body);
      clearTimeout(timer);
    };
    const timer = maxMs > 0 ? setTimeout(returnAsStream, maxMs) : undefined;
    body.on('data', onData).on('end', onEnd).on('error', reject);
    body.on('close', () => {
      clearTimeout(timer);
      reject(new Error('the body was cut off'));
    });
    body.resume();
  });
}

/** Like `bufferBody`, but returns a stream if the memory budget has no room for the body. */
export async function bufferWithinBudget(
  { body, headers }: Reply,
  memory: MemoryLease | undefined,
  maxBytes: number,
  maxMs: number,
): Promise<Buffer | Readable> {
  if (!memory) return bufferBody(body, maxBytes, maxMs);
  if (Buffer.isBuffer(body)) return body.length <= maxBytes && memory.tryRetain(body) ? body : toStream(body);
  const length = Number(headers.get('content-length') ?? 0) || 0;
  const reservation = memory.reserve();
  if (length > maxBytes || !reservation.growTo(length)) return body;
  return bufferBody(body, maxBytes, maxMs, reservation);
}
