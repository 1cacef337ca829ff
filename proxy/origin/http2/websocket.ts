// Converts a client's HTTP/1.1 WebSocket handshake to an extended CONNECT request (RFC 8441), and the response back.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import type { Duplex } from 'node:stream';
import type { HeaderList } from '../../base/http/headers.ts';
import { HttpError } from '../../base/http/http-error.ts';
import type { Reply } from '../../base/http/message.ts';
import { type Http2Exchange, receiveHead, toRequestHeaders } from './exchange.ts';
import type { Http2Connection } from './pool.ts';

/** RFC 6455, section 1.3. */
const ACCEPT_GUID = '258EAFA5-E914-47DA-95CA-C5AB0DC85B11';

/** Takes a new connection. Returns the stream and the headers of a 101 response, or the origin's refusal. */
export async function upgradeOverHttp2(
  connection: Http2Connection,
  protocol: string,
  exchange: Http2Exchange,
): Promise<{ stream: Duplex; headers: HeaderList } | Reply> {
  const signal = AbortSignal.timeout(exchange.timeoutMs);
  const [{ enableConnectProtocol }] = await once(connection.session, 'remoteSettings', { signal });
  if (!enableConnectProtocol || protocol.toLowerCase() !== 'websocket') {
    const cause = `${exchange.host} speaks only HTTP/2, and does not offer ${protocol} over it.`;
    throw new HttpError(502, cause, 'Enable HTTP/1.1 on the server.');
  }
  const { 'sec-websocket-key': key, ...fields } = toRequestHeaders('CONNECT', exchange);
  const stream = connection.request({ ':protocol': 'websocket', ...fields }, false);
  const { status, headers } = await receiveHead(stream, { ...exchange, isTunnel: true });
  if (status >= 300) return { status, headers, body: stream.end() };

  const accept = createHash('sha1').update(`${key}${ACCEPT_GUID}`).digest('base64');
  headers.set('Connection', 'Upgrade').set('Upgrade', 'websocket').set('Sec-WebSocket-Accept', accept);
  return { stream, headers };
}
