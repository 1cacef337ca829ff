// The stored form of a response, its revalidation, and the responses that are generated from it.
import { HeaderList } from '../../base/http/headers.ts';
import type { OriginRequest, Reply } from '../../base/http/message.ts';
import type { StoreEntry } from '../stores/store.ts';
import { cacheControlOf } from './cache-control.ts';
import type { Cacheability } from './cacheability.ts';
import { ageMsOf, correctDateHeader, parseHttpDate } from './dates.ts';
import { applyRange, type BufferedReply } from './ranges.ts';

const UNSTORED_HEADERS = ['set-cookie', 'set-cookie2', 'authentication-info', 'proxy-authentication-info', 'age'];
/** These describe the stored body, which a 304 does not change (RFC 9111, section 3.2). */
const HEADERS_NOT_UPDATED_BY_304 = [
  'content-length',
  'content-encoding',
  'content-range',
  'content-md5',
  'content-digest',
  'etag',
];
const REPRESENTATION_HEADERS = ['content-length', 'content-type', 'content-encoding', 'content-language'];

export interface StoredHead {
  readonly status: number;
  readonly statusText?: string;
  readonly headers: string[];
  /** The time at which the response's age was 0, by this machine's clock. */
  readonly bornAt: number;
  /** When the origin last sent or revalidated the response. */
  readonly checkedAt: number;
}

export type StoredResponse = StoreEntry<StoredHead & Cacheability>;

/** `requestedAt` is when the request was sent. The response's age counts from then (RFC 9111, section 4.2.3). */
export function createStoredHead(
  { status, statusText, headers }: Omit<Reply, 'body'>,
  requestedAt: number,
  now: number,
): StoredHead {
  const storedHeaders = headers.clone();
  correctDateHeader(storedHeaders, now);
  // `Date` is truncated to whole seconds. Without the 999 ms, every lifetime would be up to a second too short.
  const bornAt = Math.min(
    (parseHttpDate(storedHeaders.get('date')) ?? now) + 999,
    requestedAt - ageMsOf(storedHeaders),
  );
  const noCacheHeaders = cacheControlOf(storedHeaders).get('no-cache')?.split(',') ?? [];
  storedHeaders.delete(...UNSTORED_HEADERS, ...noCacheHeaders.map((name) => name.trim()));
  return { status, statusText, headers: storedHeaders.toRaw(), bornAt, checkedAt: now };
}

/** The stored headers, updated with the headers of a 304. */
export function mergeNotModifiedHeaders({ meta }: StoredResponse, notModified: HeaderList): HeaderList {
  const updates = notModified.clone().delete(...HEADERS_NOT_UPDATED_BY_304);
  const storedHeaders = HeaderList.fromRaw(meta.headers).deleteWhere((key) => key === 'date' || updates.has(key));
  return HeaderList.fromRaw([...storedHeaders.toRaw(), ...updates.toRaw()]);
}

/** The conditional request that revalidates a stored response, or undefined if the response has no validator. */
export function createConditionalRequest(request: OriginRequest, { meta }: StoredResponse): OriginRequest | undefined {
  const storedHeaders = HeaderList.fromRaw(meta.headers);
  const conditions = HeaderList.of({
    'If-None-Match': storedHeaders.get('etag'),
    'If-Modified-Since': storedHeaders.get('last-modified'),
  }).toRaw();
  if (conditions.length === 0) return undefined;
  const others = request.headers.clone().delete('if-none-match', 'if-modified-since');
  return { ...request, headers: HeaderList.fromRaw([...others.toRaw(), ...conditions]) };
}

/** Whether a request's conditional headers show that the client already has this response. */
export function isNotModified(request: HeaderList, response: HeaderList): boolean {
  const opaqueTag = (tag: string | undefined): string | undefined => tag?.trim().replace(/^W\//, '');
  const tags = request.get('if-none-match')?.match(/(?:W\/)?"[^"]*"|[^\s,]+/g);
  if (tags) return tags.includes('*') || tags.map(opaqueTag).includes(opaqueTag(response.get('etag')));
  const since = request.has('if-modified-since') ? parseHttpDate(request.get('if-modified-since')) : undefined;
  if (since === undefined) return false;
  const modified = parseHttpDate(response.get('last-modified') ?? response.get('date'));
  return modified !== undefined && modified <= since;
}

/** Generates the response to a request from a complete one: the full body, a range of it, or a 304. */
export function replyFromBuffered(buffered: BufferedReply, request: OriginRequest): Reply {
  const { status, headers, body } = buffered;
  const emptyBody = Buffer.alloc(0);
  if (status < 300 && isNotModified(request.headers, headers))
    return { status: 304, headers: headers.delete(...REPRESENTATION_HEADERS), body: emptyBody };
  if (status !== 204 && !headers.has('content-length')) headers.add('Content-Length', String(body.length));
  return request.method === 'HEAD' ? { ...buffered, body: emptyBody } : applyRange(buffered, request.headers);
}

export function replyFromStored({ meta, body }: StoredResponse, request: OriginRequest, now: number): Reply {
  const headers = HeaderList.fromRaw(meta.headers).add(
    'Age',
    String(Math.max(0, Math.floor((now - meta.bornAt) / 1000))),
  );
  return replyFromBuffered({ status: meta.status, statusText: meta.statusText, headers, body }, request);
}
