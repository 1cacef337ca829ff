// Sends one request on an HTTP/2 connection, and converts the response to the Reply that HTTP/1.1 would give.
import type { ClientHttp2Stream, OutgoingHttpHeaders } from 'node:http2';
import { PassThrough, type Readable } from 'node:stream';
import { HeaderList } from '../../base/http/headers.ts';
import type { OriginRequest, Reply } from '../../base/http/message.ts';
import { sanitizeHeaders } from '../read-response.ts';
import { watchForStall } from '../send-request.ts';
import type { Http2Connection } from './pool.ts';

export interface Http2Exchange {
  readonly target: string;
  readonly headers: HeaderList;
  /** The origin's host and port, for error messages. */
  readonly host: string;
  readonly timeoutMs: number;
  /** The request has no end, so the timeout does not wait for one. */
  readonly isTunnel?: boolean;
  readonly onInformation?: (status: number, rawHeaders: string[]) => void;
}

/** Node throws on a connection-specific field, and on a repeated one that it knows to have a single value. */
function toFields(headers: HeaderList): OutgoingHttpHeaders {
  const fields = headers.clone().deleteHopByHop().delete('host');
  const keys = fields.pairs().map(([name]) => name.toLowerCase());
  return Object.fromEntries(keys.map((key) => [key, fields.all(key).join(key === 'cookie' ? '; ' : ', ')]));
}

export function toRequestHeaders(method: string, { target, headers }: Http2Exchange): OutgoingHttpHeaders {
  const pseudoHeaders = { ':method': method, ':authority': headers.get('host'), ':scheme': 'https', ':path': target };
  return { ...pseudoHeaders, ...toFields(headers) };
}

/**
 * Node ends a stream normally when it is reset or its connection closes. Only the order tells a complete body from a
 * truncated one: the END_STREAM flag pushes `null` while the stream is still open.
 */
function readBody(stream: ClientHttp2Stream): Readable {
  const body = new PassThrough();
  const push = stream.push.bind(stream);
  let isComplete = false;
  stream.push = (chunk: Buffer | null): boolean => {
    if (chunk === null && !stream.closed && !stream.destroyed) isComplete = true;
    return push(chunk);
  };
  const finish = (): void => {
    if (body.writableEnded) return;
    // A stream that is destroyed with its connection keeps the bytes that were not read yet, but no longer emits them.
    const unread: Buffer | null = isComplete ? stream.unpipe(body).read() : null;
    if (isComplete && stream.readableLength === 0) body.end(unread ?? undefined);
    else body.destroy(new Error('the origin reset the HTTP/2 stream'));
  };
  stream.on('end', finish).on('close', finish).pipe(body, { end: false });
  // The consumer sees an error through `body.errored` if it starts to listen late.
  return body.on('error', () => {}).on('close', () => stream.destroy());
}

/** Resolves with the response's status and headers. */
export function receiveHead(stream: ClientHttp2Stream, exchange: Http2Exchange): Promise<Omit<Reply, 'body'>> {
  const stopWatching = watchForStall(stream, exchange.host, exchange.timeoutMs, exchange.isTunnel);
  return new Promise<Omit<Reply, 'body'>>((resolve, reject) => {
    stream.on('headers', (head, _flags, raw: string[] = []) => exchange.onInformation?.(Number(head[':status']), raw));
    stream.on('response', (head, _flags, raw: string[] = []) =>
      resolve({ status: Number(head[':status']), headers: sanitizeHeaders(raw).deleteHopByHop() }),
    );
    stream.on('error', reject);
    stream.on('close', () => reject(new Error('the HTTP/2 stream closed before a response arrived')));
  }).finally(stopWatching);
}

async function receiveReply(stream: ClientHttp2Stream, head: Promise<Omit<Reply, 'body'>>): Promise<Reply> {
  let trailers = new HeaderList();
  stream.on('trailers', (_trailers, _flags, raw: string[] = []) => {
    trailers = sanitizeHeaders(raw);
  });
  const body = readBody(stream);
  return { ...(await head), body, trailers: () => trailers };
}

export function sendHttp2Request(
  connection: Http2Connection,
  request: OriginRequest,
  exchange: Http2Exchange,
): Promise<Reply> {
  const { body } = request;
  const stream = connection.request(toRequestHeaders(request.method, exchange), !body);
  const reply = receiveReply(stream, receiveHead(stream, exchange));
  request.onAbort?.(() => stream.destroy(new Error('the client disconnected')));
  if (!body) return reply;

  stream.on('wantTrailers', () => stream.sendTrailers(toFields(request.trailers?.() ?? new HeaderList())));
  // An origin may respond before reading the whole upload. Drain the rest, or the client never reads the response.
  stream.on('close', () => body.unpipe(stream).resume());
  body.on('error', (error) => stream.destroy(error)).pipe(stream);
  return reply;
}
