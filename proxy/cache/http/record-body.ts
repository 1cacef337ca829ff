import { finished, Readable } from 'node:stream';
import type { Reply } from '../../base/http/message.ts';
import type { MemoryBudget, Reservation } from '../../base/memory-budget.ts';

/** A body that is dropped without being closed must not keep its part of the budget for ever. */
const MAX_UNREAD_MS = 10 * 60_000;

/**
 * Passes a body through while keeping a copy. `onEnd` receives the copy, or undefined if the body was truncated,
 * aborted, larger than `maxBytes` or outgrew `reservation`. Backpressure is ignored while recording, because other requests may be waiting for
 * the copy and this client may be slow.
 */
function recordBody(
  { body, headers, trailers }: Reply,
  maxBytes: number,
  reservation: Reservation,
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
    if (chunks && (size > maxBytes || !reservation.growTo(size))) stopRecording();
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

function waitUntilClosed(body: Readable): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, MAX_UNREAD_MS).unref();
    body.once('close', () => resolve(clearTimeout(timer)));
  });
}

/**
 * Records a body and calls `store` with the copy. It counts towards the budget until it is stored and has been read.
 * Returns undefined if there is no room for it.
 */
export function recordWithinBudget(
  reply: Reply,
  maxBytes: number,
  budget: MemoryBudget,
  store: (copy?: Buffer) => Promise<void>,
): { body: Reply['body']; whenStored: Promise<void> } | undefined {
  let recording: ReturnType<typeof recordWithinBudget>;
  void budget.run(async (memory) => {
    const reservation = memory.reserve();
    let { body } = reply;
    if (!Buffer.isBuffer(body) && !reservation.growTo(Number(reply.headers.get('content-length')) || 0)) return;
    const whenStored = new Promise<void>((resolve) => {
      body = recordBody(reply, maxBytes, reservation, (copy) => resolve(store(copy)));
    });
    recording = { body, whenStored };
    await whenStored.catch(() => {});
    if (!Buffer.isBuffer(body) && !body.destroyed) await waitUntilClosed(body);
  });
  return recording;
}
