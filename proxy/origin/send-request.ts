// Sends one request to an origin, and waits for the response headers.
import type { ClientRequest, IncomingMessage } from 'node:http';
import type { Writable } from 'node:stream';
import type { OriginRequest } from '../base/http/message.ts';
import { createTimeoutError } from './errors.ts';

function sendBody({ body, trailers }: OriginRequest, outgoing: ClientRequest): void {
  if (!body) {
    outgoing.end();
    return;
  }
  body.pipe(outgoing, { end: false });
  body.on('end', () => {
    outgoing.addTrailers(trailers?.().pairs() ?? []);
    outgoing.end();
  });
  body.on('error', (error) => outgoing.destroy(error));
  // An origin may respond before reading the whole upload. Drain the rest, or the client never reads the response.
  outgoing.on('close', () => body.resume());
}

/** Destroys a request when `host` has made no progress for `timeoutMs`. Returns a function that stops watching. */
export function watchForStall(outgoing: Writable, host: string, timeoutMs: number, isTunnel = false): () => void {
  // A slow upload does not count as an origin timeout, unless the origin has stopped reading.
  const timer = setTimeout(() => {
    const isWaitingForClient = !isTunnel && !outgoing.writableEnded && !outgoing.writableNeedDrain;
    if (isWaitingForClient) timer.refresh();
    else outgoing.destroy(createTimeoutError(host, timeoutMs));
  }, timeoutMs);
  let isWatching = true;
  const resetTimeout = (): unknown => isWatching && timer.refresh();
  outgoing.on('drain', resetTimeout).on('finish', resetTimeout);
  return () => {
    isWatching = false;
    clearTimeout(timer);
  };
}

/** Rejects if the connection fails, the client aborts, or `host` makes no progress for `timeoutMs`. */
export function sendRequest(
  request: OriginRequest,
  outgoing: ClientRequest,
  host: string,
  timeoutMs: number,
): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const stopWatching = watchForStall(outgoing, host, timeoutMs);
    let isSettled = false;
    const settle = (): void => {
      isSettled = true;
      stopWatching();
    };

    outgoing.on('response', (message) => {
      settle();
      // For a body with neither `Content-Length` nor chunks, Node signals a normal end even when the connection fails.
      outgoing.on('error', (error) => message.complete || message.destroy(error));
      resolve(message);
    });
    outgoing.on('error', (error) => {
      settle();
      reject(error);
    });
    outgoing.on('close', () => {
      if (!isSettled) reject(new Error('the connection closed before a response arrived'));
      settle();
    });

    request.onAbort?.(() => outgoing.destroy(new Error('the client disconnected')));
    sendBody(request, outgoing);
  });
}
