// Sends a WebSocket handshake or another upgrade request on a connection of its own.
import { request as httpRequest } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { HeaderList } from '../base/http/headers.ts';
import type { Reply } from '../base/http/message.ts';
import { protocolOf } from './connections/dialer.ts';
import { createTimeoutError } from './errors.ts';
import type { Http2Exchange } from './http2/exchange.ts';
import { Http2Connection } from './http2/pool.ts';
import { upgradeOverHttp2 } from './http2/websocket.ts';
import { PARSER_OPTIONS, sanitizeHeaders, toReply } from './read-response.ts';

/** The upgraded connection with the headers of its 101 response, or the origin's response if it declines. */
export type UpgradeResult = { readonly stream: Duplex; readonly headers: HeaderList } | Reply;

export function sendUpgrade(socket: Socket, method: string, exchange: Http2Exchange): Promise<UpgradeResult> {
  const { target, headers, host, timeoutMs } = exchange;
  if (protocolOf(socket) === 'h2')
    return upgradeOverHttp2(new Http2Connection(socket), headers.get('upgrade') ?? '', exchange);

  const options = { method, path: target, headers: headers.toRaw(), ...PARSER_OPTIONS };
  const outgoing = httpRequest({ ...options, createConnection: () => socket });
  const timer = setTimeout(() => outgoing.destroy(createTimeoutError(host, timeoutMs)), timeoutMs);
  return new Promise<UpgradeResult>((resolve, reject) => {
    outgoing.on('error', reject);
    outgoing.on('response', (message) => resolve(toReply(message)));
    outgoing.on('upgrade', ({ rawHeaders }, _socket, rest) => {
      socket.unshift(rest);
      resolve({ stream: socket, headers: sanitizeHeaders(rawHeaders) });
    });
    outgoing.end();
  }).finally(() => clearTimeout(timer));
}
