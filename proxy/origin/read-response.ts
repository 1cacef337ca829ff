// Reads an origin's response as leniently as a browser does, and passes on only valid HTTP.
import type { IncomingMessage } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { decodeStream } from '../base/http/content-coding.ts';
import { HeaderList } from '../base/http/headers.ts';
import type { Reply } from '../base/http/message.ts';

/** How many bytes of a connection are buffered before anything reads them. */
export const READ_AHEAD = { highWaterMark: 64 * 1024 };
export const MAX_HEADER_BYTES = 256 * 1024;
/** Browsers accept bare line feeds, folded headers and the like. `toReply` turns such a response into valid HTTP. */
export const PARSER_OPTIONS = { maxHeaderSize: MAX_HEADER_BYTES, insecureHTTPParser: true };
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const CONTROL_BYTES = /[^\t -~\x80-\xff]/g;

export function sanitizeHeaders(raw: readonly string[]): HeaderList {
  const headers = new HeaderList();
  for (let index = 0; index < raw.length; index += 2) {
    const name = raw[index]?.trim() ?? '';
    if (TOKEN.test(name)) headers.add(name, raw[index + 1]?.replace(CONTROL_BYTES, ' ') ?? '');
  }
  return headers;
}

export function toReply(message: IncomingMessage): Reply {
  const headers = sanitizeHeaders(message.rawHeaders);
  const [transferCoding] = headers.tokens('transfer-encoding');
  // `Transfer-Encoding` overrides `Content-Length` (RFC 9112, section 6.3), and a client must never receive both.
  if (transferCoding) headers.delete('content-length');
  return {
    status: message.statusCode ?? 502,
    statusText: message.statusMessage?.replace(CONTROL_BYTES, ' '),
    headers: headers.deleteHopByHop(),
    body: decodeStream(message, transferCoding ?? 'identity'),
    trailers: () => sanitizeHeaders(message.rawTrailers),
  };
}

/**
 * Most small bodies arrive together with their headers. Such a body is returned as a buffer, which needs no stream and
 * is sent in one write. Any other body is delayed by at most the rest of this turn of the event loop.
 */
export function bufferIfAlreadyReceived(reply: Reply, message: IncomingMessage): Reply | Promise<Reply> {
  const length = Number(reply.headers.get('content-length'));
  if (!(length > 0 && length < READ_AHEAD.highWaterMark)) return reply;
  return nextTurn().then(() => {
    if (!message.complete || message.readableLength !== length) return reply;
    const body: Buffer = message.read();
    // Reading to the end releases the connection for reuse.
    message.resume();
    return { ...reply, body };
  });
}
