// Routes each client request: to an intercepted site, to Wax's own API, or through to the origin untouched.

import type { IncomingMessage } from 'node:http';
import { constants, type Http2ServerRequest } from 'node:http2';
import type { Duplex } from 'node:stream';
import type { SecureContext } from 'node:tls';
import { matchesHost } from '../../shared/rules/wildcard.ts';
import { portOf, stripBrackets } from '../base/http/addresses.ts';
import { hasConnectionScheme } from '../base/http/credentials.ts';
import { createErrorReply, HttpError } from '../base/http/http-error.ts';
import { createReply, type Reply, type Request, urlOf } from '../base/http/message.ts';
import type { Endpoint } from '../origin/tls/origin-tls.ts';
import type { AccessControl } from './access-control.ts';
import type { CertificateAuthority } from './certificates/certificate-authority.ts';
import { isTrustCheckHost, trustCheckReply } from './certificates/trust-check.ts';
import type { ClientConnections } from './connections.ts';
import type { Drainer } from './drainer.ts';
import { announceSessionSupport } from './messages/connection-logins.ts';
import { type ConnectionInfo, handleExchange, type NodeRequest, readRequest } from './messages/exchange.ts';
import type { ForwardedHeaders } from './messages/forwarded-headers.ts';
import { type NodeResponse, writeRawResponse } from './messages/write-response.ts';
import { splitAbsoluteUrl } from './proxy-server.ts';
import type { PriorityScheduler } from './shaping/priority-scheduler.ts';
import { openTunnel, type TunnelHooks } from './tunnels/connect-tunnel.ts';
import { relayUpgrade } from './tunnels/upgrade.ts';

export interface ListenerOptions {
  /** If set, Wax is a reverse proxy for this origin. */
  readonly upstream?: string;
  readonly authority: CertificateAuthority;
  /** These four are functions because the settings can be reloaded. */
  sites(): readonly string[] | undefined;
  forwardedHeaders(): ForwardedHeaders;
  accessControl(): AccessControl;
  /** If there is a certificate, a reverse proxy serves TLS. */
  certificate(): SecureContext | undefined;
  /** Whether Wax handles a path itself when it is a reverse proxy. */
  isWaxPath(target: string): boolean;
  /** Restricts the destinations of WebSockets and tunnels. */
  readonly mayReach?: (host: string, port: number) => boolean;
  serve(request: Request): Promise<Reply>;
  /** Serves a request for a host outside `sites`. */
  passThrough(request: Request): Promise<Reply>;
  /** Serves a request that is addressed to Wax itself. */
  control(request: Request, peer: string): Promise<Reply>;
  upgrade(request: Request, protocol: string): Promise<Duplex | Reply>;
  dial(endpoint: Endpoint): Promise<Duplex>;
}

async function redirectToTls(request: Request): Promise<Reply> {
  const reply = createReply(308, 'text/plain', 'This port speaks HTTPS.\n');
  const { pathname, search } = urlOf(request);
  reply.headers.set('Location', `https://${request.headers.get('host') ?? 'localhost'}${pathname}${search}`);
  return reply;
}

function createNoTunnelReply(): Reply {
  const advice = 'Open its address in the browser, or start Wax without --origin.';
  return createErrorReply(new HttpError(405, 'This Wax is a reverse proxy for one site.', advice));
}

function endpointOf(url: URL): Endpoint {
  return { host: stripBrackets(url.hostname), port: portOf(url) };
}

export class Dispatcher {
  readonly #options: ListenerOptions;
  readonly #connections: ClientConnections;
  readonly #drainer: Drainer;

  constructor(options: ListenerOptions, connections: ClientConnections, drainer: Drainer) {
    this.#options = options;
    this.#connections = connections;
    this.#drainer = drainer;
  }

  /**
   * Serves a request that did not come through a tunnel: for a plain HTTP site, a reverse proxy's site, or Wax itself.
   */
  serveDirect(incoming: IncomingMessage, outgoing: NodeResponse, connectionInfo: ConnectionInfo): void {
    const { upstream, certificate, passThrough, serve, isWaxPath } = this.#options;
    const { authority } = connectionInfo;
    if (upstream ? isWaxPath(incoming.url ?? '') : !authority) {
      this.#serveControl(incoming, outgoing, connectionInfo);
      return;
    }
    const denial = this.denialFor(incoming, connectionInfo);
    if (denial || (connectionInfo.scheme === 'http' && certificate())) {
      this.serve(incoming, outgoing, connectionInfo, async (request) => denial ?? redirectToTls(request));
      return;
    }
    this.#connections.markAsSiteConnection(incoming.socket);
    const url = upstream ? null : URL.parse(`http://${authority}`);
    const handle = url && !this.#shouldIntercept(endpointOf(url)) ? passThrough : serve;
    this.serve(
      incoming,
      outgoing,
      connectionInfo,
      url ? (request) => handle(request).then(announceSessionSupport) : handle,
    );
  }

  /** With network shaping, `scheduler` sends the session's responses in priority order. */
  serveHttp2(
    incoming: Http2ServerRequest,
    outgoing: NodeResponse,
    connectionInfo: ConnectionInfo,
    scheduler?: PriorityScheduler,
  ): void {
    const { upstream, isWaxPath, serve } = this.#options;
    if (upstream && isWaxPath(incoming.url)) {
      this.#serveControl(incoming, outgoing, connectionInfo);
      return;
    }
    // A connection login needs a connection with one request at a time. Browsers retry over HTTP/1.1, as for IIS.
    if (hasConnectionScheme(incoming.headers.authorization)) {
      incoming.stream.on('error', () => {}).close(constants.NGHTTP2_HTTP_1_1_REQUIRED);
      return;
    }
    const streamId = incoming.stream.id;
    const servePrioritized =
      scheduler && (async (request: Request) => scheduler.schedule(request, await serve(request), streamId));
    this.serve(incoming, outgoing, connectionInfo, servePrioritized);
  }

  serve(
    incoming: NodeRequest,
    outgoing: NodeResponse,
    connectionInfo: ConnectionInfo,
    handle = this.#options.serve,
  ): void {
    const read = (): Request => readRequest(incoming, connectionInfo, this.#options.forwardedHeaders());
    const ended = handleExchange(incoming, outgoing, read, (request) => trustCheckReply(request) ?? handle(request));
    this.#drainer.trackResponse(outgoing, ended);
  }

  upgrade(incoming: IncomingMessage, socket: Duplex, connectionInfo: ConnectionInfo): void {
    const { upgrade, forwardedHeaders } = this.#options;
    const { authority, target } = splitAbsoluteUrl(incoming.url ?? '/');
    incoming.url = target;
    void relayUpgrade(socket, () => {
      const request = readRequest(incoming, { ...connectionInfo, authority }, forwardedHeaders());
      this.#requireReachable(endpointOf(new URL(request.site.upstream)));
      return upgrade(request, incoming.headers.upgrade ?? '');
    });
  }

  /** Handles CONNECT. If Wax intercepts the tunnel, `serve` receives the connection inside it. */
  connect(
    incoming: IncomingMessage,
    socket: Duplex,
    connectionInfo: ConnectionInfo,
    serve: TunnelHooks['serve'],
  ): void {
    const { upstream, authority, dial } = this.#options;
    const denial = upstream ? createNoTunnelReply() : this.denialFor(incoming, connectionInfo);
    if (denial) {
      writeRawResponse(socket, denial);
      return;
    }
    this.#connections.markAsSiteConnection(socket);
    void openTunnel(socket, incoming.url ?? '', {
      authority,
      dial: (endpoint) => dial(this.#requireReachable(endpoint)),
      shouldIntercept: (endpoint) => this.#shouldIntercept(endpoint),
      serve,
    });
  }

  /** Checks access for a direct request to a forward proxy. Requests inside a tunnel were checked at their CONNECT. */
  denialFor({ headers }: IncomingMessage, { peer }: ConnectionInfo): Reply | undefined {
    const { upstream, accessControl } = this.#options;
    return upstream ? undefined : accessControl().denialFor(peer, headers['proxy-authorization']);
  }

  #serveControl(incoming: NodeRequest, outgoing: NodeResponse, connectionInfo: ConnectionInfo): void {
    this.serve(incoming, outgoing, connectionInfo, (request) => this.#options.control(request, connectionInfo.peer));
  }

  #shouldIntercept({ host, port }: Endpoint): boolean {
    if (isTrustCheckHost(host)) return true;
    const lists = [this.#options.sites(), this.#connections.link.onlySites];
    return lists.every((list) => list?.some((pattern) => matchesHost(stripBrackets(pattern), host, port)) ?? true);
  }

  #requireReachable(endpoint: Endpoint): Endpoint {
    if (this.#options.mayReach?.(endpoint.host, endpoint.port) !== false) return endpoint;
    throw new HttpError(502, `${endpoint.host} is blocked.`, 'This run of Wax is limited to other hosts.');
  }
}
