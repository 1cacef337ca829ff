// Builds the list of a page's requests from Chrome's DevTools network events.
import type { BrowserContext, CDPSession, Request } from 'playwright-core';
import { kindOfType } from '../../../base/http/media-type.ts';
import type { RequestEntry } from '../../report.ts';

const KINDS = new Map<string, RequestEntry['kind']>([
  ['Document', 'page'],
  ['Stylesheet', 'style'],
  ['Script', 'script'],
  ['Image', 'image'],
  ['Font', 'font'],
]);

type CdpHeaders = Readonly<Record<string, string>>;

/** Milliseconds since `requestTime`, which is in seconds. -1 for a phase that did not happen. */
type CdpTiming = Readonly<
  Record<'requestTime' | 'connectStart' | 'connectEnd' | 'sslStart' | 'sslEnd' | 'sendStart' | 'sendEnd', number>
> & { readonly receiveHeadersEnd: number };

interface CdpResponse {
  readonly status: number;
  readonly statusText: string;
  readonly headers: CdpHeaders;
  readonly mimeType: string;
  readonly protocol?: string;
  readonly encodedDataLength: number;
  readonly fromDiskCache?: boolean;
  readonly fromServiceWorker?: boolean;
  readonly fromPrefetchCache?: boolean;
  readonly fromEarlyHints?: boolean;
  /** When the response was received from the network, as an epoch time. */
  readonly responseTime?: number;
  readonly timing?: CdpTiming;
}

/** All times are in milliseconds since the epoch. */
interface Exchange {
  readonly url: string;
  readonly method: string;
  readonly type: string;
  readonly headers: CdpHeaders;
  readonly start: number;
  response?: CdpResponse;
  wireStatus?: number;
  responded?: number;
  ended?: number;
  wireBytes: number;
  contentBytes: number;
  fromMemory?: boolean;
  failure?: string;
}

function toHeaderEntries(headers: CdpHeaders = {}): RequestEntry['requestHeaders'] {
  return Object.entries(headers).flatMap(([name, values]) => values.split('\n').map((value) => ({ name, value })));
}

function toRequestTimings(phases: CdpTiming | undefined, toResponse: number, receive: number): RequestEntry['timings'] {
  const span = (from = -1, to = -1): number => (from < 0 || to < from ? -1 : to - from);
  const connect = span(phases?.connectStart, phases?.connectEnd);
  const send = Math.max(0, span(phases?.sendStart, phases?.sendEnd));
  const wait = phases ? Math.max(0, span(phases.sendEnd, phases.receiveHeadersEnd)) : toResponse;
  const blocked = Math.max(0, toResponse - Math.max(0, connect) - send - wait);
  return { blocked, dns: -1, connect, ssl: span(phases?.sslStart, phases?.sslEnd), send, wait, receive };
}

/**
 * The transfer size of a resource preloaded by a 103 Early Hints response. Chrome fetches it separately, and reports
 * the page's request for it as a cache hit.
 */
function earlyHintBytesOf({ response, contentBytes }: Exchange, timeOrigin: number): number | undefined {
  if (!response?.fromEarlyHints || (response.responseTime ?? timeOrigin) < timeOrigin) return undefined;
  const length = toHeaderEntries(response.headers).find(({ name }) => name.toLowerCase() === 'content-length');
  return length ? Number(length.value) : contentBytes;
}

function toRequestEntry(exchange: Exchange, timeOrigin: number, now: number): RequestEntry {
  const { url, method, response, start, failure } = exchange;
  const ended = Math.max(start, exchange.ended ?? now);
  const responded = Math.min(Math.max(start, exchange.responded ?? ended), ended);
  const isStored = response?.fromDiskCache || response?.fromServiceWorker || response?.fromPrefetchCache;
  const isRevalidated = exchange.wireStatus === 304;
  const hinted = earlyHintBytesOf(exchange, timeOrigin);
  const fromCache = !isRevalidated && hinted === undefined && Boolean(exchange.fromMemory || isStored);
  return {
    url,
    method,
    kind: KINDS.get(exchange.type) ?? (exchange.type === 'Worker' ? kindOfType(response?.mimeType ?? '') : 'other'),
    status: isRevalidated ? 304 : (response?.status ?? 0),
    statusText: isRevalidated ? 'Not Modified' : (response?.statusText ?? ''),
    protocol: response?.protocol ?? '',
    mimeType: response?.mimeType ?? '',
    requestHeaders: toHeaderEntries(exchange.headers),
    responseHeaders: toHeaderEntries(response?.headers),
    startMs: start - timeOrigin,
    responseMs: responded - timeOrigin,
    endMs: ended - timeOrigin,
    timings: toRequestTimings(fromCache ? undefined : response?.timing, responded - start, ended - responded),
    transferBytes: hinted ?? (fromCache ? 0 : exchange.wireBytes),
    contentBytes: exchange.contentBytes,
    fromCache,
    failure,
  };
}

async function readWorkerExchange(request: Request): Promise<Exchange | undefined> {
  const [response, sizes] = await Promise.all([request.response(), request.sizes()]);
  if (!response || sizes.responseBodySize <= 0) return undefined;
  const { startTime: start, responseStart, responseEnd } = request.timing();
  const headers = response.headers();
  const mimeType = headers['content-type']?.split(';', 1)[0] ?? '';
  const decoded = headers['content-encoding'] ? await response.body().catch(() => undefined) : undefined;
  const wireBytes = sizes.responseBodySize + sizes.responseHeadersSize;
  return {
    url: request.url(),
    method: request.method(),
    type: 'Worker',
    headers: request.headers(),
    start,
    response: { status: response.status(), statusText: '', headers, mimeType, encodedDataLength: wireBytes },
    responded: start + responseStart,
    ended: start + responseEnd,
    wireBytes,
    contentBytes: decoded?.length ?? sizes.responseBodySize,
  };
}

export class NetworkLog {
  readonly #exchanges: Exchange[] = [];
  readonly #open = new Map<string, Exchange>();
  /**
   * The status codes received from the network, since Chrome reports a revalidated resource with its cached status.
   * They come from another Chrome process, and so may arrive before the request event.
   */
  readonly #wireStatuses = new Map<string, number>();
  readonly #workerRequests: Request[] = [];
  /** The offset from Chrome's monotonic clock to the epoch, in seconds. */
  #clockOffset = 0;

  /** A service worker's fetches are reported to the browser context instead of the page, so both are watched. */
  async watch(session: CDPSession, context: BrowserContext): Promise<void> {
    const update = (id: string, fields: Partial<Exchange>): unknown => Object.assign(this.#open.get(id) ?? {}, fields);
    session.on('Network.requestWillBeSent', ({ requestId, request, type = '', redirectResponse, ...times }) => {
      this.#clockOffset ||= times.wallTime - times.timestamp;
      const start = this.#toEpochMs(times.timestamp);
      if (redirectResponse)
        update(requestId, { ...this.#responseFieldsOf(redirectResponse, times.timestamp), ended: start });
      const { url, method, headers } = request;
      const exchange = { url, method, headers, type, start, wireBytes: 0, contentBytes: 0 };
      this.#open.set(requestId, exchange);
      this.#exchanges.push(exchange);
    });
    session.on('Network.requestServedFromCache', ({ requestId }) => update(requestId, { fromMemory: true }));
    session.on('Network.responseReceivedExtraInfo', ({ requestId, statusCode }) => {
      this.#wireStatuses.set(requestId, statusCode);
    });
    session.on('Network.responseReceived', ({ requestId, response, timestamp }) => {
      update(requestId, this.#responseFieldsOf(response, timestamp));
    });
    session.on('Network.dataReceived', ({ requestId, dataLength }) => {
      update(requestId, { contentBytes: (this.#open.get(requestId)?.contentBytes ?? 0) + dataLength });
    });
    session.on('Network.loadingFinished', ({ requestId, timestamp, encodedDataLength }) => {
      update(requestId, { ended: this.#toEpochMs(timestamp), wireBytes: encodedDataLength });
    });
    session.on('Network.loadingFailed', ({ requestId, timestamp, errorText }) => {
      update(requestId, { ended: this.#toEpochMs(timestamp), failure: errorText });
    });
    context.on('requestfinished', (request) => request.serviceWorker() && this.#workerRequests.push(request));
    await session.send('Network.enable');
  }

  /** When the first request started, as an epoch time. */
  get startedAt(): number | undefined {
    return this.#exchanges[0]?.start;
  }

  /** The requests, with times relative to `timeOrigin`. */
  async entries(timeOrigin: number): Promise<RequestEntry[]> {
    for (const [id, exchange] of this.#open) exchange.wireStatus = this.#wireStatuses.get(id);
    const workerExchanges = await Promise.all(
      this.#workerRequests.map((request) => readWorkerExchange(request).catch(() => {})),
    );
    return [...this.#exchanges, ...workerExchanges.filter((exchange) => exchange !== undefined)]
      .filter(({ url }) => url.startsWith('http'))
      .map((exchange) => toRequestEntry(exchange, timeOrigin, Date.now()))
      .sort((first, second) => first.startMs - second.startMs);
  }

  #toEpochMs(timestamp: number): number {
    return (timestamp + this.#clockOffset) * 1000;
  }

  #responseFieldsOf(response: CdpResponse, timestamp: number): Partial<Exchange> {
    const { timing } = response;
    // The event's own timestamp is when the page processed the response, which can be later than its arrival.
    const arrival = timing ? timing.requestTime + timing.receiveHeadersEnd / 1000 : timestamp;
    return { response, responded: this.#toEpochMs(arrival), wireBytes: response.encodedDataLength };
  }
}
