import type { Readable } from 'node:stream';

/** Chunks that arrive within this time are one flush: the network split them, not the origin. */
const COALESCE_MS = 10;
/** Long enough for the second TCP round trip of a page that the origin sent in one write. */
const READ_AHEAD_MS = 100;
const MAX_FLUSH_BYTES = 256 * 1024;
const MAX_WHOLE_BYTES = 8 * 1024 * 1024;

export interface Flush {
  readonly bytes: Buffer;
  readonly isLast: boolean;
}

/** Reads a body in the parts in which the origin flushed it. Throws when the body is truncated. */
export async function* readFlushes(body: Readable, readsAhead = false): AsyncGenerator<Flush> {
  const chunks = body[Symbol.asyncIterator]() as AsyncIterator<Buffer>;
  let nextChunk = chunks.next();
  let coalesceMs = readsAhead ? READ_AHEAD_MS : COALESCE_MS;
  try {
    for (let isLast = false; !isLast; ) {
      const gathered: Buffer[] = [];
      let size = 0;
      let next: IteratorResult<Buffer> | undefined = await nextChunk;
      let timer: NodeJS.Timeout | undefined;
      const pause = new Promise<undefined>((resolve) => {
        timer = setTimeout(resolve, coalesceMs, undefined);
      });
      while (next && !next.done) {
        gathered.push(next.value);
        size += next.value.length;
        nextChunk = chunks.next();
        // It may reject while this flush is being rewritten, before anything awaits it.
        nextChunk.catch(() => {});
        next = size < MAX_FLUSH_BYTES ? await Promise.race([nextChunk, pause]) : undefined;
      }
      clearTimeout(timer);
      coalesceMs = COALESCE_MS;
      isLast = next?.done === true;
      yield { bytes: Buffer.concat(gathered), isLast };
    }
  } finally {
    body.destroy();
  }
}

/** Reads a body as a single flush. Past a size limit, the rest follows as the origin flushes it. */
export async function* readWhole(body: Readable): AsyncGenerator<Flush> {
  const buffered: Buffer[] = [];
  let size = 0;
  for await (const { bytes, isLast } of readFlushes(body)) {
    buffered.push(bytes);
    size += bytes.length;
    if (isLast || size > MAX_WHOLE_BYTES) yield { bytes: Buffer.concat(buffered.splice(0)), isLast };
  }
}
