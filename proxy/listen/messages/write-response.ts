// Writes a Reply to the client over HTTP/1.1 or HTTP/2.
import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { Http2ServerResponse } from 'node:http2';
import type { Duplex, Readable, Writable } from 'node:stream';
import { discardBody } from '../../base/http/body.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import { HttpError } from '../../base/http/http-error.ts';
import type { Reply } from '../../base/http/message.ts';

export type NodeResponse = ServerResponse | Http2ServerResponse;

const MULTI_VALUE_HEADERS = new Set(['set-cookie', 'www-authenticate']);
const SINGLE_VALUE_HEADERS = new Set(['age', 'date', 'etag', 'expires', 'last-modified', 'location']);

/** Node's HTTP/2 throws if a single-value header is repeated, so repeated values are joined or dropped. */
function toHttp2Headers(headers: HeaderList): OutgoingHttpHeaders {
  const merged: Record<string, string | string[]> = Object.create(null);
  for (const [name, value] of headers.pairs()) {
    const key = name.toLowerCase();
    const earlier = merged[key];
    if (earlier === undefined) merged[key] = value;
    else if (MULTI_VALUE_HEADERS.has(key)) merged[key] = [earlier, value].flat();
    else if (!SINGLE_VALUE_HEADERS.has(key) && earlier !== value) merged[key] = `${earlier}, ${value}`;
  }
  return merged;
}

export function writeEarlyHints(outgoing: NodeResponse, headers: HeaderList): void {
  if (outgoing.headersSent) return;
  if (outgoing instanceof Http2ServerResponse) {
    const { stream } = outgoing;
    if (!stream.closed && !stream.destroyed) stream.additionalHeaders({ ...toHttp2Headers(headers), ':status': 103 });
  } else if (outgoing.req.httpVersion === '1.1') {
    outgoing.socket?.write(headers.toMessageHead('HTTP/1.1 103 Early Hints'));
  }
}

function writeHead(outgoing: NodeResponse, { status, statusText, headers }: Reply): void {
  outgoing.sendDate = false;
  if (outgoing instanceof Http2ServerResponse) {
    if (status < 200 || status > 599) {
      throw new HttpError(
        502,
        `The site answered with status ${status}, which HTTP/2 cannot carry.`,
        'Send the request over HTTP/1.1.',
      );
    }
    if (status === 204 || status === 205) headers.delete('content-length');
    outgoing.writeHead(status, toHttp2Headers(headers));
    return;
  }
  // Node throws on a `Trailer` header in a response that is not chunked.
  const chunked = !headers.has('content-length') && outgoing.req.httpVersion === '1.1' && hasBody(outgoing, status);
  if (!chunked) headers.delete('trailer');
  // Node corrupts a non-ASCII file name in `Content-Disposition` if that header follows `Content-Length`.
  const length = headers.has('content-disposition') && headers.get('content-length');
  if (length) headers.delete('content-length').add('Content-Length', length);
  outgoing.writeHead(status, statusText, headers.toRaw());
}

function hasBody(outgoing: NodeResponse, status: number): boolean {
  return outgoing.req.method !== 'HEAD' && status !== 204 && status !== 304;
}

/** Ends a response in a way that lets the client detect that it is incomplete. */
export function abortResponse(outgoing: NodeResponse): void {
  if (outgoing instanceof Http2ServerResponse) outgoing.stream.destroy(new Error('the body was cut off'));
  else outgoing.destroy();
}

function streamBody(outgoing: NodeResponse, reply: Reply, body: Readable): void {
  const sink: Writable = outgoing;
  // Send the headers now, since the first event may take long. `flushHeaders` would corrupt non-ASCII bytes.
  const hasUnknownLength = !(outgoing instanceof Http2ServerResponse) && !reply.headers.has('content-length');
  if (hasUnknownLength && body.readableLength === 0) sink.write(Buffer.alloc(0));

  body.pipe(sink, { end: false });
  body.on('end', () => {
    const trailers = reply.trailers?.().deleteHopByHop();
    if (trailers && outgoing instanceof Http2ServerResponse) outgoing.addTrailers(toHttp2Headers(trailers));
    else if (trailers) (outgoing as ServerResponse).addTrailers(trailers.pairs());
    sink.end();
  });
  body.on('error', () => abortResponse(outgoing));
  body.on('close', () => body.readableEnded || abortResponse(outgoing));
  outgoing.on('close', () => body.destroy());
}

export function writeResponse(outgoing: NodeResponse, reply: Reply): void {
  const { body, status, headers } = reply;
  if (!Buffer.isBuffer(body) && body.destroyed) {
    abortResponse(outgoing);
    return;
  }
  if (Buffer.isBuffer(body) && (body.length > 0 || hasBody(outgoing, status))) {
    // A correct `Content-Length` header is left alone, which preserves the letter case of its name.
    const length = String(body.length);
    if (headers.get('content-length') !== length) headers.set('Content-Length', length);
  }
  try {
    writeHead(outgoing, reply);
  } catch (error) {
    discardBody(body);
    throw error;
  }
  if (Buffer.isBuffer(body)) (outgoing as Writable).end(body);
  else if (outgoing instanceof Http2ServerResponse && status === 205) discardBody(body);
  else streamBody(outgoing, reply, body);
}

/** Responds on a socket that Node's HTTP server has released (after CONNECT or an upgrade), and closes it. */
export function writeRawResponse(socket: Duplex, { status, statusText = 'Refused', headers, body }: Reply): void {
  const content = Buffer.isBuffer(body) ? body : Buffer.alloc(0);
  headers.set('Content-Length', String(content.length)).set('Connection', 'close');
  socket.resume();
  socket.end(Buffer.concat([headers.toMessageHead(`HTTP/1.1 ${status} ${statusText}`), content]), () =>
    socket.destroy(),
  );
}
