import { finished, Readable } from 'node:stream';
import type { Reply } from '../../base/http/message.ts';

/**
 * Passes a body through while keeping a copy. `onEnd` receives the copy, or undefined if the body was truncated,
 * aborted or larger than `maxBytes`. Backpressure is ignored while recording, because other requests may be waiting for
 * the copy and this client may be slow.
 */
export function recordBody(
  { body, headers, trailers }: Reply,
  maxBytes: number,
  onEnd: (copy?: Buffer) => void,
): Reply['body'] {
  if (Buffer.isBuffer(body)) {
    onEnd(body.length <= maxBytes ? body : undefined);
    return body;
  }
  let chunks: Buffer[] | undefined = [];
  let size = 0;
  const stopRecording = (copy?: Buffer): void => {
    if (chunks) onEnd(copy);
    chunks = undefined;
  };
  const output = new Readable({
    read: () => body.resume(),
    destroy(error, done): void {
      body.destroy();
      done(error);
    },
  });
  // The body may fail before it has a reader. The reader then sees the error in the stream's state.
  output.on('error', () => {});

  body.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (size > maxBytes) stopRecording();
    chunks?.push(chunk);
    if (!output.push(chunk) && !chunks) body.pause();
  });
  finished(body, (error) => {
    const isComplete = !error && size === Number(headers.get('content-length') ?? size) && !trailers?.().toRaw().length;
    stopRecording(isComplete && chunks ? Buffer.concat(chunks) : undefined);
    if (error) output.destroy(error);
    else output.push(null);
  });
  return output;
}
