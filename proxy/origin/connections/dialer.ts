import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { errorCodeOf } from '../../base/problem.ts';
import { createLoopError, createOriginError, createTimeoutError } from '../errors.ts';
import { READ_AHEAD } from '../read-response.ts';
import type { Endpoint, OriginTls } from '../tls/origin-tls.ts';
import { type CompanyProxy, openProxyTunnel, type ProxySelector } from './company-proxy.ts';

/** Node's default of 250 ms for each of a host's addresses is too short for a distant site or a slow VPN. */
const ADDRESS_ATTEMPT_TIMEOUT_MS = 1500;

export interface DialerOptions {
  readonly trust: OriginTls;
  readonly selectProxy: ProxySelector;
  /** Whether an outgoing connection has reached Wax's own listener. */
  readonly isConnectedToSelf: (socket: Socket) => boolean;
  readonly timeoutMs: number;
}

/** The protocol that the server selected with ALPN, if any. */
export function protocolOf(socket: Socket): string | undefined {
  return (socket instanceof TLSSocket && socket.alpnProtocol) || undefined;
}

/** Whether a handshake failed because the server supports none of the protocols on offer. */
export function isProtocolRefused(error: unknown): boolean {
  return error instanceof Error && /NO_APPLICATION_PROTOCOL/.test(errorCodeOf(error.cause) ?? '');
}

/** Opens connections to origins: directly or through the company proxy, with or without TLS. */
export class Dialer {
  readonly #options: DialerOptions;

  constructor(options: DialerOptions) {
    this.#options = options;
  }

  /** Opens a raw TCP connection to the endpoint, for relaying bytes unchanged. */
  tunnel(endpoint: Endpoint): Promise<Socket> {
    return this.#dial(endpoint, this.#options.selectProxy(endpoint, true), async (socket) => socket);
  }

  async open(endpoint: Endpoint, secure: boolean, protocols?: string[]): Promise<Socket> {
    const { trust, selectProxy } = this.#options;
    if (secure) trust.requireEnabled(endpoint.host);
    const finish = async (socket: Socket): Promise<Socket> =>
      secure ? trust.secure(socket, endpoint, protocols) : socket;
    return this.#dial(endpoint, selectProxy(endpoint, secure), finish);
  }

  /**
   * Opens a TLS connection for HTTP/1.1, or for HTTP/2 if the origin does not select HTTP/1.1. The server chooses among
   * the protocols on offer and most prefer HTTP/2, so that is offered only in a second handshake.
   */
  async negotiate(endpoint: Endpoint): Promise<Socket> {
    try {
      const socket = await this.open(endpoint, true);
      if (protocolOf(socket)) return socket;
      socket.destroy();
    } catch (error) {
      if (!isProtocolRefused(error)) throw error;
    }
    return this.open(endpoint, true, ['h2', 'http/1.1']);
  }

  /** Connects to the company proxy itself. Used for plain HTTP, because many proxies allow CONNECT only to port 443. */
  openProxy(proxy: CompanyProxy): Promise<Socket> {
    return this.#dial(proxy, undefined, (socket) => this.#secureProxyConnection(socket, proxy));
  }

  async #secureProxyConnection(socket: Socket, proxy: CompanyProxy): Promise<Socket> {
    return proxy.secure ? this.#options.trust.secure(socket, proxy) : socket;
  }

  async #dial(
    endpoint: Endpoint,
    proxy: CompanyProxy | undefined,
    finish: (socket: Socket) => Promise<Socket>,
  ): Promise<Socket> {
    const { isConnectedToSelf, timeoutMs } = this.#options;
    const { host, port } = proxy ?? endpoint;
    let peerName = proxy ? `The company proxy ${host}:${port}` : `${host}:${port}`;
    // Browsers resolve every name under .localhost to this machine, but many system resolvers do not.
    const name = host.endsWith('.localhost') ? 'localhost' : host;
    const socket = connect({
      host: name,
      port,
      noDelay: true,
      autoSelectFamilyAttemptTimeout: ADDRESS_ATTEMPT_TIMEOUT_MS,
      ...READ_AHEAD,
    });
    const timer = setTimeout(() => socket.destroy(createTimeoutError(peerName, timeoutMs)), timeoutMs);
    // Each step below handles errors itself. This listener covers the gaps between the steps.
    socket.on('error', () => {});
    try {
      await once(socket, 'connect');
      if (isConnectedToSelf(socket)) throw createLoopError();
      const connection = proxy
        ? await openProxyTunnel(await this.#secureProxyConnection(socket, proxy), proxy, endpoint)
        : socket;
      peerName = `${endpoint.host}:${endpoint.port}`;
      return await finish(connection);
    } catch (error) {
      socket.destroy();
      throw createOriginError(peerName, error);
    } finally {
      clearTimeout(timer);
    }
  }
}
