// Handles `Upgrade` requests, such as WebSocket handshakes.
import type { IncomingMessage } from 'node:http';
import { Duplex } from 'node:stream';
import { bufferBody, discardBody } from '../../base/http/body.ts';
import { HeaderList } from '../../base/http/headers.ts';
import { createErrorReply } from '../../base/http/http-error.ts';
import type { Reply } from '../../base/http/message.ts';
import { hasRequestBody } from '../messages/exchange.ts';
import { writeRawResponse } from '../messages/write-response.ts';
import { spliceSockets } from './sockets.ts';

const MAX_DECLINED_BODY_BYTES = 1024 * 1024;
const DECLINED_BODY_TIMEOUT_MS = 10_000;

/** `curl --http2` offers h2c with every plain HTTP request. A server may ignore an upgrade (RFC 9110, section 7.8). */
export function shouldIgnoreUpgrade(incoming: IncomingMessage): boolean {
  return /^h2c?$/i.test(incoming.headers.upgrade ?? '') || hasRequestBody(incoming);
}

/**
 * Node has released the socket. This pushes the request back onto it without `Upgrade`, so that it can be parsed again.
 */
export function unshiftWithoutUpgrade({ method, url, httpVersion, rawHeaders }: IncomingMessage, socket: Duplex): void {
  socket.unshift(
    HeaderList.fromRaw(rawHeaders).delete('upgrade').toMessageHead(`${method} ${url} HTTP/${httpVersion}`),
  );
}

/**
 * If the origin accepts the upgrade, relays the connection untouched. Otherwise sends the origin's response and closes.
 */
export async function relayUpgrade(socket: Duplex, requestUpgrade: () => Promise<Duplex | Reply>): Promise<void> {
  socket.on('error', () => socket.destroy());
  try {
    const result = await requestUpgrade();
    if (result instanceof Duplex) return spliceSockets(socket, result);
    const body = await bufferBody(result.body, MAX_DECLINED_BODY_BYTES, DECLINED_BODY_TIMEOUT_MS);
    discardBody(body);
    writeRawResponse(socket, { ...result, body });
  } catch (error) {
    writeRawResponse(socket, createErrorReply(error));
  }
}
