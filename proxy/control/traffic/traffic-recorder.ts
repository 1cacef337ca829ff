import type { Note } from '../../../shared/api/control.ts';
import type { AccessLogEntry, TrafficTotals } from '../../../shared/api/dashboard.ts';
import { HeaderList } from '../../base/http/headers.ts';
import type { ExchangeResult, Request } from '../../base/http/message.ts';
import type { Logs } from '../logs/logs.ts';
import { TrafficCounters } from './counters.ts';
import { RequestObserver } from './request-observer.ts';

const MAX_RECENT = 1000;

/** A recent request. Its headers still contain secrets, which are redacted only on export. */
export interface RecentRequest {
  readonly entry: AccessLogEntry;
  readonly http2: boolean;
  readonly requestHeaders: HeaderList;
  readonly responseHeaders?: HeaderList;
}

export interface FinishedRequest extends RecentRequest {
  readonly site: string;
  readonly notes: readonly Note[];
}

/**
 * Holds each header list as one string, because the garbage collector copies every object that a retained request has.
 */
interface PackedRequest extends Pick<RecentRequest, 'entry' | 'http2'> {
  readonly request: string;
  readonly response?: string;
}

function packHeaders(headers: HeaderList): string {
  return headers.toRaw().join('\n');
}

function unpackHeaders(text: string): HeaderList {
  return HeaderList.fromRaw(text ? text.split('\n') : []);
}

/** Counts and logs every request for an intercepted site, and retains the most recent ones. */
export class TrafficRecorder {
  activeRequests = 0;
  /** Set in a worker process, whose requests are recorded by the primary. */
  forwardToPrimary?: (finished: FinishedRequest) => void;
  readonly #logs: Logs;
  readonly #now: () => number;
  readonly #counters: TrafficCounters;
  readonly #ringBuffer: PackedRequest[] = [];
  #serial = 0;

  constructor(logs: Logs, now: () => number) {
    this.#logs = logs;
    this.#now = now;
    this.#counters = new TrafficCounters(now);
  }

  observe(request: Request): RequestObserver {
    const observer = new RequestObserver(request, this.#logs, this.#now());
    this.activeRequests++;
    request.onEnd?.((result) => this.#onRequestEnd(observer, result));
    return observer;
  }

  /** Access log entries, in the order in which the requests ended. */
  entriesAfter(afterSerial: number): AccessLogEntry[] {
    const entries = this.#ringBuffer.map(({ entry }) => entry);
    return entries.filter(({ serial }) => serial > afterSerial).sort((a, b) => a.serial - b.serial);
  }

  /** The recent requests with their headers, in the order in which they ended. */
  recent(): RecentRequest[] {
    const inOrder = this.#ringBuffer.toSorted((a, b) => a.entry.serial - b.entry.serial);
    return inOrder.map(({ entry, http2, request, response }) => ({
      entry,
      http2,
      requestHeaders: unpackHeaders(request),
      responseHeaders: response === undefined ? undefined : unpackHeaders(response),
    }));
  }

  totals(): TrafficTotals {
    return { ...this.#counters.totals(), errors: this.#logs.counts };
  }

  record({ site, notes, http2, requestHeaders, responseHeaders, entry: unnumbered }: FinishedRequest): void {
    const index = this.#serial % MAX_RECENT;
    const entry = { ...unnumbered, serial: ++this.#serial };
    this.#ringBuffer[index] = {
      entry,
      http2,
      request: packHeaders(requestHeaders),
      response: responseHeaders && packHeaders(responseHeaders),
    };
    this.#counters.count(site, entry, notes);
    this.#logs.logRequest(entry);
  }

  #onRequestEnd(observer: RequestObserver, result: ExchangeResult): void {
    const { site, http2, headers } = observer.request;
    const { entry, notes } = observer.finish(this.#serial + 1, result);
    const responseHeaders = result.reply?.headers;
    const finished = { entry, notes, site: site.origin, http2, requestHeaders: headers, responseHeaders };
    this.activeRequests--;
    if (this.forwardToPrimary) this.forwardToPrimary(finished);
    else this.record(finished);
  }
}
