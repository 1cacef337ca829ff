// Record and replay of origin traffic. Each request goes to the origin once, and its response is replayed to the
// browser and to Wax in every run.
import { buffer } from 'node:stream/consumers';
import { ConcurrencyLimiter } from '../../../base/concurrency.ts';
import { bufferBody, toStream } from '../../../base/http/body.ts';
import { acceptedCodings } from '../../../base/http/content-coding.ts';
import { HeaderList } from '../../../base/http/headers.ts';
import { mediaTypeOf } from '../../../base/http/media-type.ts';
import { type Fetch, type OriginRequest, type Reply, urlOf } from '../../../base/http/message.ts';
import { hasValidator } from '../../../cache/http/freshness.ts';
import { digest } from '../../../cache/stores/store.ts';
import { withReadableCodings } from '../../../serve/headers/new-body.ts';
import { withoutConditions } from '../../../serve/headers/validators.ts';
import { playExchange } from './playback.ts';
import {
  isStaticExchange,
  type RecordedExchange,
  Recording,
  type RecordingPhase,
  type ReplayRequest,
  type ReplayResponse,
} from './recording.ts';

const MAX_BODY_BYTES = 32 * 1024 * 1024;
const MAX_BODY_MS = 30_000;
const MAX_RECORDED_BYTES = 1024 * 1024 * 1024;
/** A latency below this cannot include a connection setup that is long enough to matter. */
const RETIME_ABOVE_MS = 30;
const RETIME_CONCURRENCY = 4;

/**
 * `record` fetches from the site whatever the current phase has not recorded yet. `replay` falls back to the closest
 * recorded response. `timed` is `replay` with the recorded latency.
 */
export type ReplayMode = 'record' | 'replay' | 'timed';

/**
 * Makes the request unconditional, and accepts only codings that Wax can decode, so that one response suits every
 * client.
 */
function toRecordableRequest(request: OriginRequest): OriginRequest {
  return withReadableCodings(withoutConditions({ ...request, http2: false }), acceptedCodings(request.headers));
}

export class OriginReplay {
  readonly recording = new Recording();
  /** URLs that a timed run had to fetch from the site. */
  readonly missedUrls = new Set<string>();
  /** URLs whose body was too large or never ended. Trying to record them again would delay every run. */
  readonly #unrecordableUrls = new Set<string>();
  readonly #retimings: (() => Promise<void>)[] = [];
  #mode: ReplayMode = 'record';

  enterPhase(phase: RecordingPhase, mode: ReplayMode): void {
    this.recording.enterPhase(phase);
    this.#mode = mode;
  }

  /** The origin's recorded latency for this URL. 0 outside timed runs. */
  latencyOf(url: string): number {
    return this.#mode === 'timed' ? (this.recording.exchangesFor('GET', url)[0]?.latencyMs ?? 0) : 0;
  }

  async fetch(request: OriginRequest, fetchLive: Fetch): Promise<Reply> {
    const upload = request.body && (await buffer(request.body));
    const { method, headers } = request;
    const recordedRequest = { method, headers, url: urlOf(request).href, bodyHash: upload ? digest(upload) : '' };
    const exchange = this.recording.find(recordedRequest, this.#mode === 'record');
    if (exchange) return playExchange(exchange, request, this.#mode === 'timed');

    if (this.#mode === 'timed') this.missedUrls.add(recordedRequest.url);
    const originRequest = { ...request, body: upload && toStream(upload) };
    const isRecordable = !this.#unrecordableUrls.has(recordedRequest.url) && this.recording.bytes < MAX_RECORDED_BYTES;
    return isRecordable ? this.#record(recordedRequest, originRequest, fetchLive) : fetchLive(originRequest);
  }

  /**
   * Measures latencies again. A page and its resources are each recorded on a new connection, so their latencies
   * include handshakes that a browser would not make, which would favour the variant with fewer requests. Each is
   * requested once more over the open connections, and keeps the lower latency.
   */
  async retime(): Promise<void> {
    const queue = new ConcurrencyLimiter(RETIME_CONCURRENCY);
    await Promise.allSettled(this.#retimings.splice(0).map((retiming) => queue.run(retiming)));
  }

  async #record(recordedRequest: ReplayRequest, request: OriginRequest, fetchLive: Fetch): Promise<Reply> {
    const { phase } = this.recording;
    const startedAt = performance.now();
    const hints: ReplayResponse['hints'][number][] = [];
    const sendEarlyHints = (headers: HeaderList): void => {
      hints.push({ atMs: performance.now() - startedAt, headers });
    };
    let isAborted = false;
    request.onAbort?.(() => {
      isAborted = true;
    });
    const createExchange = (outcome: RecordedExchange['outcome'], latencyMs: number): RecordedExchange => ({
      phase,
      request: recordedRequest,
      outcome,
      latencyMs,
      recordedAt: Date.now(),
    });

    const recordableRequest = toRecordableRequest(request);
    const reply = await fetchLive({ ...recordableRequest, sendEarlyHints }).catch((error: Error) => {
      if (!isAborted) this.recording.add(createExchange(error, performance.now() - startedAt));
      throw error;
    });
    const latencyMs = performance.now() - startedAt;
    if (mediaTypeOf(reply.headers).essence === 'text/event-stream') return reply;

    const { body, chunkTimings } = await this.#readBody(recordedRequest.url, reply);
    if (!Buffer.isBuffer(body)) return { ...reply, body };
    const exchange = createExchange(
      { ...reply, body, hints, chunkTimings, trailers: reply.trailers?.() ?? new HeaderList() },
      latencyMs,
    );
    this.recording.add(exchange);
    const isPage =
      recordedRequest.method === 'GET' && reply.status === 200 && mediaTypeOf(reply.headers).essence === 'text/html';
    // Requesting a tracking pixel twice would count twice. Such responses have no validator.
    if (latencyMs > RETIME_ABOVE_MS && (isStaticExchange(exchange) || isPage) && hasValidator(reply.headers))
      this.#retimings.push(() => remeasureLatency(exchange, recordableRequest, fetchLive));
    return playExchange(exchange, request, false);
  }

  async #readBody(url: string, reply: Reply): Promise<Pick<Reply, 'body'> & Pick<ReplayResponse, 'chunkTimings'>> {
    const startedAt = performance.now();
    const chunkTimings: ReplayResponse['chunkTimings'][number][] = [];
    const onChunk = (chunk: Buffer): void => {
      chunkTimings.push({
        atMs: performance.now() - startedAt,
        bytes: (chunkTimings.at(-1)?.bytes ?? 0) + chunk.length,
      });
    };
    const stream = toStream(reply.body).on('data', onChunk);
    if (!reply.headers.has('content-length')) this.#unrecordableUrls.add(url);

    const body = await bufferBody(stream, MAX_BODY_BYTES, MAX_BODY_MS);
    stream.off('data', onChunk);
    if (Buffer.isBuffer(body)) this.#unrecordableUrls.delete(url);
    else this.#unrecordableUrls.add(url);
    return { body, chunkTimings };
  }
}

async function remeasureLatency(
  exchange: RecordedExchange,
  { method, site, target, headers }: OriginRequest,
  fetchLive: Fetch,
): Promise<void> {
  const startedAt = performance.now();
  const { status, body } = await fetchLive({ method, site, target, headers });
  if (status === 200) exchange.latencyMs = Math.min(exchange.latencyMs, performance.now() - startedAt);
  await buffer(toStream(body));
}
