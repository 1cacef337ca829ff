// Handles one HTTP exchange: converts Node's request object into a Request, and sends the Reply to the client.

import type { IncomingMessage } from 'node:http';
import { Http2ServerRequest } from 'node:http2';
import { discardBody } from '../../base/http/body.ts';
import { HeaderList } from '../../base/http/headers.ts';
import { createErrorReply, HttpError, NoResponseError } from '../../base/http/http-error.ts';
import type { ExchangeResult, Reply, Request, Site } from '../../base/http/message.ts';
import { memoize } from '../../base/memoize.ts';
import { withConnectionLogin } from './connection-logins.ts';
import type { ForwardedHeaders } from './forwarded-headers.ts';
import { abortResponse, type NodeResponse, writeEarlyHints, writeResponse } from './write-response.ts';

export type NodeRequest = IncomingMessage | Http2ServerRequest;

/** What the listener knows about a request apart from its headers. */
export interface ConnectionInfo {
  readonly scheme: 'http' | 'https';
  readonly peer: string;
  /** The host and port of an absolute-form request target, which override `Host` (RFC 9112, section 3.2.2). */
  readonly authority?: string;
  /** The upstream origin, if Wax is a reverse proxy. */
  readonly upstream?: string;
}

function readHeaders(incoming: NodeRequest): HeaderList {
  const { rawHeaders } = incoming;
  // Node has already responded to `Expect: 100-continue`.
  if (!(incoming instanceof Http2ServerRequest))
    return HeaderList.fromRaw(rawHeaders).deleteHopByHop().delete('expect');

  const headers = new HeaderList().add('Host', incoming.authority ?? '');
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const name = rawHeaders[index] ?? '';
    if (!name.startsWith(':') && name !== 'host') headers.add(name, rawHeaders[index + 1] ?? '');
  }
  const cookies = headers.all('cookie');
  if (cookies.length > 1) headers.set('cookie', cookies.join('; '));
  return headers.deleteHopByHop();
}

export function hasRequestBody(incoming: NodeRequest): boolean {
  if (incoming instanceof Http2ServerRequest) return !incoming.stream.endAfterHeaders;
  return incoming.headers['transfer-encoding'] !== undefined || Number(incoming.headers['content-length']) > 0;
}

const normalizeOrigin = memoize((address) => URL.parse(address)?.origin);

function parseOrigin(scheme: string, host: string): string {
  const origin = /^[^\s/\\?#@]+$/.test(host) ? normalizeOrigin(`${scheme}://${host}`) : undefined;
  if (!origin) throw new HttpError(400, `"${host}" is not a host name.`, 'Check the Host header.');
  return origin;
}

function resolveSite(headers: HeaderList, connectionInfo: ConnectionInfo, forwardedHeaders: ForwardedHeaders): Site {
  // A load balancer's health check may use HTTP/1.0 and send no `Host`.
  const host = connectionInfo.authority ?? headers.get('host') ?? (connectionInfo.upstream ? 'localhost' : '');
  const direct = parseOrigin(connectionInfo.scheme, host);
  const scheme = forwardedHeaders.schemeOf(headers, connectionInfo.peer) ?? connectionInfo.scheme;
  return {
    origin: scheme === connectionInfo.scheme ? direct : parseOrigin(scheme, host),
    upstream: connectionInfo.upstream ?? direct,
  };
}

export function readRequest(
  incoming: NodeRequest,
  connectionInfo: ConnectionInfo,
  forwardedHeaders: ForwardedHeaders,
): Request {
  const { method = 'GET', url: target = '/' } = incoming;
  if (!target.startsWith('/') && target !== '*') {
    throw new HttpError(400, `Wax cannot fetch ${target.slice(0, 200)}.`, 'Ask for an http:// URL, or use CONNECT.');
  }
  const headers = readHeaders(incoming);
  const site = resolveSite(headers, connectionInfo, forwardedHeaders);
  const client = forwardedHeaders.clientOf(headers, connectionInfo.peer);
  forwardedHeaders.setForwardedFor(headers, connectionInfo.peer);
  forwardedHeaders.markConfiguredLogins(headers);
  const request = {
    method,
    site,
    target,
    headers,
    client,
    http2: incoming instanceof Http2ServerRequest,
    body: hasRequestBody(incoming) ? incoming : undefined,
    trailers: () => HeaderList.fromRaw(incoming.rawTrailers),
  };
  return incoming instanceof Http2ServerRequest ? request : withConnectionLogin(request, incoming.socket);
}

/** Starts sending a response. Returns a function that reports how much of it has been sent. */
function sendReply(outgoing: NodeResponse, reply: Reply, isAborted: () => boolean): () => ExchangeResult {
  const { body } = reply;
  if (Buffer.isBuffer(body)) {
    writeResponse(outgoing, reply);
    return () => ({ reply, bytes: outgoing.req.method === 'HEAD' ? 0 : body.length, isComplete: true });
  }
  let bytes = 0;
  let bodyError: unknown = body.errored ?? undefined;
  body.on('error', (error) => {
    if (!isAborted()) bodyError = error;
  });
  writeResponse(outgoing, reply);
  body.on('data', (chunk: Buffer) => {
    bytes += chunk.length;
  });
  return () => ({ reply, bytes, isComplete: body.readableEnded, bodyError });
}

/** Serves one request. Never rejects: an error becomes an error page, or aborts the response. */
export async function handleExchange(
  incoming: NodeRequest,
  outgoing: NodeResponse,
  read: () => Request,
  handle: (request: Request) => Promise<Reply>,
): Promise<void> {
  const abortCallbacks: (() => void)[] = [];
  const endListeners: ((getResult: ExchangeResult) => void)[] = [];
  let aborted = false;
  const ended = new Promise<void>((resolve) => {
    const abort = (): void => {
      aborted = true;
      for (const cancel of abortCallbacks.splice(0)) cancel();
      resolve();
    };
    // Over HTTP/2 a reset upload ends like a complete one. Only `aborted`, which fires first, distinguishes them.
    incoming.on('aborted', abort);
    incoming.on('error', abort);
    outgoing.on('error', abort);
    outgoing.on('close', () => (outgoing.writableEnded ? resolve() : abort()));
  });

  let getResult = (): ExchangeResult => ({ bytes: 0, isComplete: false });
  try {
    const reply = await handle({
      onAbort: (cancel) => (aborted ? cancel() : abortCallbacks.push(cancel)),
      onEnd: (listener) => endListeners.push(listener),
      sendEarlyHints: (headers) => writeEarlyHints(outgoing, headers),
      // Keep the spread last: on Node 20, adding a key after a spread costs ten times as much, and slows every later
      // read of the object.
      ...read(),
    });
    if (aborted) discardBody(reply.body);
    else getResult = sendReply(outgoing, reply, () => aborted);
  } catch (error) {
    try {
      if (aborted || outgoing.headersSent || error instanceof NoResponseError) abortResponse(outgoing);
      else getResult = sendReply(outgoing, createErrorReply(error), () => aborted);
    } catch {
      // After Node has rejected the headers, no other response can be written.
      abortResponse(outgoing);
    }
  }
  await ended;
  for (const listener of endListeners) listener(getResult());
}
