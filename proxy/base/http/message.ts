// The HTTP request and response types that all parts of the proxy share.

import type { Readable } from 'node:stream';
import type { MemoryLease } from '../memory-budget.ts';
import { HeaderList } from './headers.ts';

/** A site's public origin, and the upstream origin that Wax fetches it from. */
export interface Site {
  /** The origin that the browser sees, such as `https://shop.example`. Page URLs, cache keys and cookies use it. */
  readonly origin: string;
  /** Differs from `origin` in a reverse proxy, and when `X-Forwarded-Proto` is respected. */
  readonly upstream: string;
}

/** A request that can be sent to an origin. */
export interface OriginRequest {
  readonly method: string;
  readonly site: Site;
  /** The path and query exactly as the client sent them. Parsing them as a URL would normalize the bytes. */
  readonly target: string;
  readonly headers: HeaderList;
  readonly body?: Readable;
  /** Available once the body has ended. */
  readonly trailers?: () => HeaderList;
  /** Registers a callback for when the client aborts the request. */
  readonly onAbort?: (cancel: () => void) => void;
  /** Registers a callback for when the client's connection closes. Set only if that connection is signed in. */
  readonly onConnectionClose?: (listener: () => void) => void;
  /** The request's part of the memory budget, which it holds until its response has been sent. */
  readonly memory?: MemoryLease;
  /** Forwards a 103 Early Hints response to the client. */
  readonly sendEarlyHints?: (headers: HeaderList) => void;
}

/** A client's request as the listener passes it on, without hop-by-hop headers. */
export interface Request extends OriginRequest {
  readonly http2: boolean;
  readonly client?: ClientInfo;
  /** Registers a callback for when the exchange ends, successfully or not. */
  readonly onEnd?: (listener: (result: ExchangeResult) => void) => void;
}

export interface ClientInfo {
  readonly address: string;
  /** True if `address` belongs to an untrusted forwarder, so that the visitor's own address is unknown. */
  readonly isForwarder: boolean;
}

/** How an exchange with a client ended. */
export interface ExchangeResult {
  /** Absent if the client disconnected before there was a response. */
  readonly reply?: Reply;
  /** The number of body bytes sent. */
  readonly bytes: number;
  readonly isComplete: boolean;
  /** The error that truncated the body, unless the client caused it. */
  readonly bodyError?: unknown;
}

export interface Reply {
  readonly status: number;
  readonly statusText?: string;
  readonly headers: HeaderList;
  /** A truncated stream emits `error`, never `end`. */
  readonly body: Buffer | Readable;
  /** Available once the body has ended. */
  readonly trailers?: () => HeaderList;
}

export type Fetch = (request: OriginRequest) => Promise<Reply>;

export function urlOf({ site, target }: Pick<OriginRequest, 'site' | 'target'>): URL {
  return new URL(site.origin + (target.startsWith('/') ? target : '/'));
}

export function targetOf(url: URL): string {
  return url.pathname + url.search;
}

/** Creates an uncacheable response that Wax generates itself. */
export function createReply(status: number, type: string, text: string | Buffer): Reply {
  const headers = HeaderList.of({
    'Content-Type': `${type}; charset=utf-8`,
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
  });
  return { status, headers, body: Buffer.from(text) };
}
