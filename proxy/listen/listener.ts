import { createServer, type IncomingMessage, type Server } from 'node:http';
import { createServer as createHttp2Server } from 'node:http2';
import type { AddressInfo, Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { isLoopback, normalizeIpAddress } from '../base/http/addresses.ts';
import { UNLIMITED_HEADER_COUNT } from '../origin/origin-client.ts';
import { MAX_HEADER_BYTES } from '../origin/read-response.ts';
import { ClientConnections, IDLE_CONNECTION_TIMEOUT_MS } from './connections.ts';
import { Dispatcher, type ListenerOptions } from './dispatcher.ts';
import { Drainer } from './drainer.ts';
import type { ConnectionInfo } from './messages/exchange.ts';
import { writeRawResponse } from './messages/write-response.ts';
import { createUnboundServer, type ProxyServerHooks, startProxyServer } from './proxy-server.ts';
import { observePriorities } from './shaping/priority-frames.ts';
import { PriorityScheduler } from './shaping/priority-scheduler.ts';
import { stopAccepting } from './stop-accepting.ts';
import { peekFirstBytes } from './tunnels/sockets.ts';
import { acceptTls, TLS_HANDSHAKE_BYTE } from './tunnels/tls-handshake.ts';
import { shouldIgnoreUpgrade, unshiftWithoutUpgrade } from './tunnels/upgrade.ts';

const HTTP1_LIMITS = {
  maxHeaderSize: MAX_HEADER_BYTES,
  requestTimeout: 0,
  keepAliveTimeout: IDLE_CONNECTION_TIMEOUT_MS,
};
/**
 * `maxSessionMemory` is in megabytes. The default of 10 resets streams when a dozen large responses are in progress.
 */
const HTTP2_LIMITS = {
  maxSessionMemory: 256,
  maxSendHeaderBlockLength: MAX_HEADER_BYTES,
  maxHeaderListPairs: 1000,
  settings: { maxHeaderListSize: MAX_HEADER_BYTES },
};

type SocketHandler = (socket: Duplex) => void;

/** Accepts client connections, and passes each to Node's HTTP/1.1 or HTTP/2 server, depending on its protocol. */
export class Listener {
  readonly connections: ClientConnections;
  readonly #options: ListenerOptions;
  // These two servers never listen on a port. They parse the connections that come out of tunnels.
  readonly #http1 = Object.assign(createServer(HTTP1_LIMITS), UNLIMITED_HEADER_COUNT);
  readonly #http2 = createHttp2Server(HTTP2_LIMITS);
  readonly #connectionInfos = new WeakMap<object, ConnectionInfo>();
  readonly #schedulers = new WeakMap<object, PriorityScheduler>();
  readonly #drainer = new Drainer();
  readonly #dispatcher: Dispatcher;
  #server?: Server;
  #address?: AddressInfo;

  constructor(options: ListenerOptions) {
    this.#options = options;
    this.connections = new ClientConnections(options.upstream !== undefined);
    this.#dispatcher = new Dispatcher(options, this.connections, this.#drainer);
    this.#http1.on('request', (incoming, outgoing) =>
      this.#dispatcher.serve(incoming, outgoing, this.#connectionInfoOf(incoming.socket)),
    );
    this.#http1.on('upgrade', (incoming, socket, head) => this.#upgrade(incoming, socket, head, this.#handleHttp1));
    this.#http2.on('request', (incoming, outgoing) => {
      const { session } = incoming.stream;
      this.#dispatcher.serveHttp2(
        incoming,
        outgoing,
        this.#connectionInfoOf(session),
        session && this.#schedulers.get(session),
      );
    });
  }

  async listen(host: string, port: number): Promise<AddressInfo> {
    const server = await startProxyServer(host, port, this.#hooks);
    const address = server.address() as AddressInfo;
    this.#attach(server, address);
    return address;
  }

  /** Serves connections that another process accepts at `address`. Returns the function that takes each one. */
  serveAccepted(address: AddressInfo): (socket: Socket) => void {
    const server = createUnboundServer(this.#hooks);
    this.#attach(server, address);
    return (socket) => server.emit('connection', Object.assign(socket, { allowHalfOpen: true }));
  }

  readonly #hooks: ProxyServerHooks = {
    onRequest: (incoming, outgoing, authority) =>
      this.#dispatcher.serveDirect(incoming, outgoing, { authority, ...this.#connectionInfoOf(incoming.socket) }),
    onConnect: (incoming, socket, head) => this.#connect(incoming, socket, head),
  };

  #attach(server: Server, address: AddressInfo): void {
    this.#address = address;
    this.#server = Object.assign(server, HTTP1_LIMITS, UNLIMITED_HEADER_COUNT);
    const [nodeListener] = server.listeners('connection') as SocketHandler[];
    const handleSocket: SocketHandler = (socket) => nodeListener?.call(server, socket);
    server.removeAllListeners('connection');
    server.on('connection', (socket) => this.#accept(socket, handleSocket));
    server.on('upgrade', (incoming, socket, head) => {
      const denial = shouldIgnoreUpgrade(incoming)
        ? undefined
        : this.#dispatcher.denialFor(incoming, this.#connectionInfoOf(socket));
      if (denial) writeRawResponse(socket, denial);
      else this.#upgrade(incoming, socket, head, handleSocket);
    });
  }

  /** Whether an outgoing connection has looped back to this listener. */
  isConnectedToSelf({ remoteAddress, remotePort, localAddress }: Socket): boolean {
    const address = this.#address;
    if (!address || address.port !== remotePort) return false;
    const remote = normalizeIpAddress(remoteAddress);
    const listensEverywhere = address.address === '0.0.0.0' || address.address === '::';
    return listensEverywhere ? isLoopback(remote) || remoteAddress === localAddress : remote === address.address;
  }

  async drain(timeoutMs: number): Promise<void> {
    if (this.#server) await stopAccepting(this.#server);
    await this.#drainer.drain(timeoutMs, () => this.connections.hasOpenConnections);
  }

  async close(): Promise<void> {
    this.#server?.close();
    await this.connections.close();
  }

  /** A TLS port also accepts plain HTTP, to serve Wax's own paths and to redirect everything else to HTTPS. */
  async #accept(accepted: Socket, handleSocket: SocketHandler): Promise<void> {
    const { upstream, certificate } = this.#options;
    const connectionInfo: ConnectionInfo = {
      scheme: 'http',
      peer: normalizeIpAddress(accepted.remoteAddress),
      upstream,
    };
    const socket = await this.connections.accept(accepted);
    this.#connectionInfos.set(socket, connectionInfo);

    const secureContext = certificate();
    if (!secureContext) return handleSocket(socket);
    const [firstByte] = await peekFirstBytes(socket, IDLE_CONNECTION_TIMEOUT_MS);
    if (firstByte === undefined) return void socket.destroy();
    if (firstByte !== TLS_HANDSHAKE_BYTE) return handleSocket(socket);
    acceptTls(socket, { secureContext }, (secured, protocol) =>
      this.#handOver(
        secured,
        { ...connectionInfo, scheme: 'https' },
        protocol === 'h2' ? this.#handleHttp2 : handleSocket,
      ),
    );
  }

  #connect(incoming: IncomingMessage, socket: Duplex, head: Buffer): void {
    const connectionInfo = this.#connectionInfoOf(socket);
    if (head.length > 0) socket.unshift(head);
    this.#dispatcher.connect(incoming, socket, connectionInfo, (inner, protocol) => {
      const scheme = protocol === 'http' ? 'http' : 'https';
      this.#handOver(inner, { ...connectionInfo, scheme }, protocol === 'h2' ? this.#handleHttp2 : this.#handleHttp1);
    });
  }

  #upgrade(incoming: IncomingMessage, socket: Duplex, head: Buffer, handleSocket: SocketHandler): void {
    if (head.length > 0) socket.unshift(head);
    if (!shouldIgnoreUpgrade(incoming)) {
      this.#dispatcher.upgrade(incoming, socket, this.#connectionInfoOf(socket));
      return;
    }
    unshiftWithoutUpgrade(incoming, socket);
    handleSocket(socket);
  }

  #handOver(socket: Duplex, connectionInfo: ConnectionInfo, handleSocket: SocketHandler): void {
    this.#connectionInfos.set(socket, connectionInfo);
    handleSocket(socket);
  }

  readonly #handleHttp1: SocketHandler = (socket) => this.#http1.emit('connection', socket);

  readonly #handleHttp2: SocketHandler = (socket) => {
    const { network } = this.connections.link;
    const scheduler = network && new PriorityScheduler(network.downKbps);
    this.#http2.once('session', (session) => {
      this.#connectionInfos.set(session, this.#connectionInfoOf(socket));
      this.#drainer.trackSession(session);
      if (scheduler) this.#schedulers.set(session, scheduler);
    });
    const observed = scheduler && observePriorities(socket, (id, urgency) => scheduler.updateUrgency(id, urgency));
    this.#http2.emit('connection', observed ?? socket);
  };

  #connectionInfoOf(connection: object | undefined): ConnectionInfo {
    return (connection && this.#connectionInfos.get(connection)) ?? { scheme: 'http', peer: '' };
  }
}
