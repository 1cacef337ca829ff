// Message bodies, which are either a buffer or a stream.
import { Readable } from 'node:stream';

export function toStream(body: Buffer | Readable): Readable {
  return Buffer.isBuffer(body) ? Readable.from([body], { objectMode: false }) : body;
}

export function discardBody(body: Buffer | Readable): void {
  if (!Buffer.isBuffer(body)) body.destroy();
}

/**
 * Reads a body into memory. If it is larger than `maxBytes`, or has not ended after `maxMs`, returns a stream of the
 * complete body instead. Rejects if the body is truncated.
 */
export function bufferBody(body: Buffer | Readable, maxBytes: number, maxMs = 0): Promise<Buffer | Readable> {
  if (Buffer.isBuffer(body)) return Promise.resolve(body.length > maxBytes ? toStream(body) : body);
  if (body.destroyed) return Promise.reject(body.errored ?? new Error('the body was cut off'));

  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const onData = (chunk: Buffer): void => {
      chunks.push(chunk);
      size += chunk.length;
      if (size > maxBytes) returnAsStream();
    };
    const onEnd = (): void => resolve(Buffer.concat(chunks));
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
