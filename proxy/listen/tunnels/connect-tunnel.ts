// Handles a CONNECT tunnel: either decrypts and serves it, or relays it to the origin untouched.
import type { Duplex } from 'node:stream';
import type { TLSSocketOptions } from 'node:tls';
import { stripBrackets } from '../../base/http/addresses.ts';
import { createErrorReply, HttpError } from '../../base/http/http-error.ts';
import type { Endpoint } from '../../origin/tls/origin-tls.ts';
import type { CertificateAuthority } from '../certificates/certificate-authority.ts';
import { writeRawResponse } from '../messages/write-response.ts';
import { peekFirstBytes, spliceSockets } from './sockets.ts';
import { acceptTls, TLS_HANDSHAKE_BYTE } from './tls-handshake.ts';

const ESTABLISHED = 'HTTP/1.1 200 Connection Established\r\n\r\n';
/** A client that has sent nothing after this time is assumed to use a protocol in which the server speaks first. */
const FIRST_BYTES_TIMEOUT_MS = 10_000;

export interface TunnelHooks {
  readonly authority: CertificateAuthority;
  shouldIntercept(endpoint: Endpoint): boolean;
  dial(endpoint: Endpoint): Promise<Duplex>;
  /** Receives a connection on which the client sends HTTP. */
  serve(socket: Duplex, protocol: 'http' | 'https' | 'h2'): void;
}

function parseConnectTarget(authority: string): Endpoint {
  const [, host, port] = /^([^\s/@]+):(\d{1,5})$/.exec(authority) ?? [];
  const url = URL.parse(`http://${host}:${port}`);
  if (!url) throw new HttpError(400, `Wax cannot connect to "${authority}".`, 'CONNECT takes HOST:PORT.');
  return { host: stripBrackets(url.hostname), port: Number(port) };
}

function terminateTls(socket: Duplex, host: string, { authority, serve }: TunnelHooks): void {
  const certificates: TLSSocketOptions = {
    // A client sends no SNI for an IP address, so the host in the CONNECT request is the default.
    secureContext: authority.contextFor(host),
    SNICallback: (name, done) => done(null, authority.contextFor(/^[\w.-]+$/.test(name) ? name.toLowerCase() : host)),
  };
  acceptTls(socket, certificates, serve);
}

async function intercept(socket: Duplex, endpoint: Endpoint, hooks: TunnelHooks): Promise<void> {
  const firstBytes = await peekFirstBytes(socket, FIRST_BYTES_TIMEOUT_MS);
  if (socket.destroyed || socket.readableEnded) socket.destroy();
  else if (firstBytes[0] === TLS_HANDSHAKE_BYTE) terminateTls(socket, endpoint.host, hooks);
  else if (/^[A-Z]+ \//.test(firstBytes.toString('latin1', 0, 32))) hooks.serve(socket, 'http');
  else spliceSockets(socket, await hooks.dial(endpoint));
}

export async function openTunnel(socket: Duplex, authority: string, hooks: TunnelHooks): Promise<void> {
  try {
    const endpoint = parseConnectTarget(authority);
    const origin = hooks.shouldIntercept(endpoint) ? undefined : await hooks.dial(endpoint);
    socket.write(ESTABLISHED);
    if (origin) spliceSockets(socket, origin);
    else await intercept(socket, endpoint, hooks).catch(() => socket.destroy());
  } catch (error) {
    writeRawResponse(socket, createErrorReply(error));
  }
}
