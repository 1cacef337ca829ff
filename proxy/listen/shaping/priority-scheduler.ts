// HTTP/2 prioritization for a shaped network. Node's HTTP/2 ignores priorities and writes all available data at once. A
// stylesheet would then queue behind megabytes of photos, making the heavier arm look slower than it would be on a good
// server. So bodies are written no faster than the link drains, the most urgent first (RFC 9218).
import { pipeline, Transform } from 'node:stream';
import { LRUCache } from 'lru-cache';
import { toStream } from '../../base/http/body.ts';
import type { Reply, Request } from '../../base/http/message.ts';
import { parseUrgency } from './priority-frames.ts';

/** The transmission time of one slice of a body, and how far ahead to send so that a late timer leaves no gap. */
const SLICE_MS = 20;
const SEND_AHEAD_MS = 30;

interface QueuedSlice {
  /** A function, because the urgency can change while the slice is queued. */
  readonly urgency: () => number;
  readonly serial: number;
  readonly bytes: number;
  readonly resolve: () => void;
}

/** Schedules the response bodies of one connection. */
export class PriorityScheduler {
  readonly #bytesPerMs: number;
  readonly #queue: QueuedSlice[] = [];
  readonly #updatedUrgencies = new LRUCache<number, number>({ max: 1000 });
  #serial = 0;
  #freeAt = 0;
  #isRunning = false;

  constructor(downKbps: number) {
    this.#bytesPerMs = downKbps / 8;
  }

  updateUrgency(streamId: number, urgency: number): void {
    this.#updatedUrgencies.set(streamId, urgency);
  }

  schedule(request: Pick<Request, 'headers'>, reply: Reply, streamId = 0): Reply {
    const { body, headers } = reply;
    if (Buffer.isBuffer(body) && body.length === 0) return reply;
    if (Buffer.isBuffer(body)) headers.set('Content-Length', String(body.length));

    const priority = request.headers.tokens('priority');
    const initialUrgency = parseUrgency(request.headers.get('priority'));
    const urgency = (): number => this.#updatedUrgencies.get(streamId) ?? initialUrgency;
    const responseSerial = this.#serial++;
    const sliceBytes = Math.ceil(this.#bytesPerMs * SLICE_MS);
    const feed = async (chunk: Buffer): Promise<void> => {
      for (let start = 0; start < chunk.length && !paced.destroyed; start += sliceBytes) {
        const slice = chunk.subarray(start, start + sliceBytes);
        // Incremental responses are interleaved. The others are sent one after another, in order of arrival.
        await this.#waitForTurn(urgency, priority.includes('i') ? this.#serial++ : responseSerial, slice.length);
        paced.push(slice);
      }
    };
    const paced: Transform = new Transform({
      transform: (chunk: Buffer, _encoding, done) => void feed(chunk).then(() => done(), done),
    });
    return { ...reply, body: pipeline(toStream(body), paced, () => {}) };
  }

  #waitForTurn(urgency: () => number, serial: number, bytes: number): Promise<void> {
    return new Promise((resolve) => {
      this.#queue.push({ urgency, serial, bytes, resolve });
      if (!this.#isRunning) this.#sendNext();
    });
  }

  #sendNext(): void {
    this.#isRunning = this.#queue.length > 0;
    if (!this.#isRunning) return;
    const earlyMs = this.#freeAt - performance.now() - SEND_AHEAD_MS;
    if (earlyMs > 0) {
      setTimeout(() => this.#sendNext(), earlyMs);
      return;
    }
    this.#queue.sort((first, second) => first.urgency() - second.urgency() || first.serial - second.serial);
    const next = this.#queue.shift();
    this.#freeAt = Math.max(this.#freeAt, performance.now()) + (next?.bytes ?? 0) / this.#bytesPerMs;
    next?.resolve();
    // Give the response that has just sent a slice time to queue its next one before choosing again.
    setImmediate(() => this.#sendNext());
  }
}
