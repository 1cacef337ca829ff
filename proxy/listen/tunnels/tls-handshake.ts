import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { TLSSocket, type TLSSocketOptions } from 'node:tls';

/** The first byte that a TLS client sends. */
export const TLS_HANDSHAKE_BYTE = 0x16;
const HANDSHAKE_TIMEOUT_MS = 60_000;

/** Performs the server side of a TLS handshake, then calls `serve` with the decrypted socket and the ALPN protocol. */
export function acceptTls(
  socket: Duplex,
  certificates: TLSSocketOptions,
  serve: (secured: Duplex, protocol: 'https' | 'h2') => void,
): void {
  const options = { ...certificates, isServer: true, ALPNProtocols: ['h2', 'http/1.1', 'http/1.0'] };
  const secured = new TLSSocket(socket as Socket, options);
  const timer = setTimeout(() => secured.destroy(), HANDSHAKE_TIMEOUT_MS);
  secured.on('close', () => clearTimeout(timer));
  secured.on('error', () => secured.destroy());
  secured.on('secure', () => {
    clearTimeout(timer);
    // Only a tls.Server clears this flag, and an HTTP/2 session does not start while it is set.
    Object.assign(secured, { secureConnecting: false });
    serve(secured, secured.alpnProtocol === 'h2' ? 'h2' : 'https');
  });
}
