import { randomUUID } from 'node:crypto';
import { type ClientRequest, request as httpRequest, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { LRUCache } from 'lru-cache';
import { formatAuthority } from '../base/http/addresses.ts';
import { CONNECTION_LOGIN, hasConnectionScheme } from '../base/http/credentials.ts';
import type { HeaderList } from '../base/http/headers.ts';
import type { OriginRequest, Reply } from '../base/http/message.ts';
import { errorCodeOf } from '../base/problem.ts';
import { type CompanyProxy, createProxyError, type ProxySelector } from './connections/company-proxy.ts';
import { type Dialer, isProtocolRefused, protocolOf } from './connections/dialer.ts';
import { type ConnectionOwner, type PooledRequestOptions, PoolingAgent } from './connections/pooling-agent.ts';
import { createLoopError, createOriginError } from './errors.ts';
import { sendHttp2Request } from './http2/exchange.ts';
import { type Http2Connection, Http2Pool } from './http2/pool.ts';
import {
  type OriginMapping,
  type OriginRoute,
  resolveRoute,
  translateRequestHeaders,
  translateResponseHeaders,
} from './mapping/route.ts';
import { bufferIfAlreadyReceived, PARSER_OPTIONS, sanitizeHeaders, toReply } from './read-response.ts';
import { sendRequest } from './send-request.ts';
import { sendUpgrade } from './send-upgrade.ts';

/** By default Node silently drops headers after the first thousand. The size limit bounds their number anyway. */
export const UNLIMITED_HEADER_COUNT = { maxHeadersCount: 0 };
const MAX_EARLY_HINTS = 10;
const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS']);

export interface OriginClientOptions {
  readonly dialer: Dialer;
  readonly selectProxy: ProxySelector;
  readonly mappings: readonly OriginMapping[];
  readonly timeoutMs: number;
  /** This process's identifier in `CDN-Loop` (RFC 8586). `Via` would work too, but makes nginx stop compressing. */
  readonly loopId: string;
}

/** A connection that NTLM or Negotiate signs in belongs to one client connection, and closes with it. */
function connectionOwnerOf(
  { headers, onConnectionClose }: OriginRequest,
  authority: string,
): ConnectionOwner | undefined {
  const id = headers.get(CONNECTION_LOGIN);
  if (id) return { id: `${id} ${authority}`, onClose: onConnectionClose };
  // The credentials were added after the listener, so no later request may use the connection.
  return hasConnectionScheme(headers.get('authorization')) ? { id: randomUUID() } : undefined;
}

function authorityOf({ endpoint }: OriginRoute): string {
  return formatAuthority(endpoint.host, endpoint.port);
}

function poolOf(route: OriginRoute): string {
  return `${route.secure} ${authorityOf(route)} ${route.endpoint.servername}`;
}

function isRepeatable({ body, method }: OriginRequest): boolean {
  return !body && SAFE_METHODS.has(method);
}

function createHintForwarder(request: OriginRequest, route: OriginRoute): (status: number, raw: string[]) => void {
  let hintsLeft = MAX_EARLY_HINTS;
  return (status, rawHeaders) => {
    if (status !== 103 || hintsLeft-- <= 0) return;
    const hints = sanitizeHeaders(rawHeaders).deleteHopByHop();
    translateResponseHeaders(hints, route);
    request.sendEarlyHints?.(hints);
  };
}

/**
 * The HTTP client for origins. It uses HTTP/1.1, which preserves the case and order of headers and allows connection
 * logins, unless an origin offers only HTTP/2.
 */
export class OriginClient {
  readonly #options: OriginClientOptions;
  readonly #agent = new PoolingAgent();
  readonly #http2 = new Http2Pool();
  /** The TLS pools whose origin is known to speak HTTP/1.1. */
  readonly #http1Pools = new LRUCache<string, true>({ max: 1000 });

  constructor(options: OriginClientOptions) {
    this.#options = options;
  }

  /** Resolves once the response headers have arrived. Rejects with an HttpError. */
  readonly fetch = async (request: OriginRequest): Promise<Reply> => {
    const route = resolveRoute(request, this.#options.mappings);
    const proxy = route.secure ? undefined : this.#options.selectProxy(route.endpoint, false);
    const headers = this.#buildHeaders(request, route, proxy);
    if (request.body && !headers.has('content-length')) headers.add('Transfer-Encoding', 'chunked');
    else headers.delete('trailer');
    if (!request.body && /^P/.test(request.method)) headers.set('Content-Length', '0');

    const needsNegotiation = route.secure && !this.#http1Pools.get(poolOf(route));
    const reply = await (needsNegotiation
      ? this.#negotiateAndSend(request, route, headers)
      : this.#send(request, route, proxy, headers));
    translateResponseHeaders(reply.headers, route);
    return reply;
  };

  /**
   * Sends a WebSocket handshake or another upgrade request. Returns the socket with the 101 response still unread, or
   * the origin's response if it declines.
   */
  async upgrade(request: OriginRequest, protocol: string): Promise<Duplex | Reply> {
    const route = resolveRoute(request, this.#options.mappings);
    const headers = this.#buildHeaders(request, route, undefined).add('Connection', 'Upgrade').add('Upgrade', protocol);
    const { dialer, timeoutMs } = this.#options;
    const socket = await (route.secure ? dialer.negotiate(route.endpoint) : dialer.open(route.endpoint, false));
    const host = authorityOf(route);
    const exchange = { target: route.target, headers, host, timeoutMs };
    const result = await sendUpgrade(socket, request.method, exchange).catch((error) => {
      throw createOriginError(host, error);
    });
    translateResponseHeaders(result.headers, route);
    if (!('stream' in result)) return result;
    result.stream.unshift(result.headers.toMessageHead('HTTP/1.1 101 Switching Protocols'));
    return result.stream;
  }

  close(): void {
    this.#agent.destroy();
    this.#http2.destroy();
  }

  /** The protocol is settled before the request is written, because its body can be read only once. */
  async #negotiateAndSend(request: OriginRequest, route: OriginRoute, headers: HeaderList): Promise<Reply> {
    const { dialer, timeoutMs } = this.#options;
    const [host, pool] = [authorityOf(route), poolOf(route)];
    const owner = connectionOwnerOf(request, host);
    const exchange = {
      target: route.target,
      headers,
      host,
      timeoutMs,
      onInformation: createHintForwarder(request, route),
    };
    const sendOn = async (connection: Http2Connection): Promise<Reply> =>
      sendHttp2Request(connection, request, exchange);

    const reused = this.#http2.find(pool, owner);
    try {
      if (reused) return await sendOn(reused);
    } catch (error) {
      // The origin may close a connection just as it is being reused.
      if (reused?.isOpen || !isRepeatable(request)) throw createOriginError(host, error);
    }
    const socket = await dialer.negotiate(route.endpoint);
    if (protocolOf(socket) !== 'h2') {
      this.#http1Pools.set(pool, true);
      return this.#send(request, route, undefined, headers, socket);
    }
    return sendOn(this.#http2.add(socket, pool, owner)).catch((error) => {
      throw createOriginError(host, error);
    });
  }

  #buildHeaders(request: OriginRequest, route: OriginRoute, proxy: CompanyProxy | undefined): HeaderList {
    const { loopId } = this.#options;
    if (request.headers.tokens('cdn-loop').includes(loopId)) throw createLoopError();

    const headers = request.headers.clone().deletePseudoHeaders().set('Host', route.hostHeader);
    translateRequestHeaders(headers, route);
    // The dialer detects a direct loop itself, so a plain forward proxy adds no header to the request.
    if (route.alias || proxy) headers.add('CDN-Loop', loopId);
    if (route.alias) headers.set('X-Forwarded-Proto', request.site.origin.startsWith('https:') ? 'https' : 'http');
    if (proxy?.authorization) headers.add('Proxy-Authorization', proxy.authorization);
    return headers;
  }

  #createRequest(
    request: OriginRequest,
    route: OriginRoute,
    proxy: CompanyProxy | undefined,
    headers: HeaderList,
    opened?: Socket,
  ): ClientRequest {
    const { dialer } = this.#options;
    const { endpoint, secure, target } = route;
    const authority = authorityOf(route);
    const options: PooledRequestOptions = {
      method: request.method,
      path: proxy ? `http://${authority}${target}` : target,
      headers: headers.toRaw(),
      agent: this.#agent,
      pool: proxy ? 'company proxy' : poolOf(route),
      opened,
      owner: connectionOwnerOf(request, authority),
      dial: () => (proxy ? dialer.openProxy(proxy) : dialer.open(endpoint, secure)),
      ...PARSER_OPTIONS,
    };
    return Object.assign(httpRequest(options), UNLIMITED_HEADER_COUNT);
  }

  async #send(
    request: OriginRequest,
    route: OriginRoute,
    proxy: CompanyProxy | undefined,
    headers: HeaderList,
    opened?: Socket,
  ): Promise<Reply> {
    const host = authorityOf(route);
    const outgoing = this.#createRequest(request, route, proxy, headers, opened);
    const forwardHints = createHintForwarder(request, route);
    outgoing.on('information', ({ statusCode, rawHeaders }) => forwardHints(statusCode, rawHeaders));

    let message: IncomingMessage;
    try {
      message = await sendRequest(request, outgoing, host, this.#options.timeoutMs);
    } catch (error) {
      // The origin may close an idle connection just as it is being reused.
      const isStale = outgoing.reusedSocket && errorCodeOf(error) === 'ECONNRESET';
      if (isStale && isRepeatable(request)) return this.#send(request, route, proxy, headers);
      // The origin has been replaced by one that speaks only HTTP/2.
      const hasChanged = isProtocolRefused(error) && this.#http1Pools.delete(poolOf(route));
      if (hasChanged && !request.body) return this.#negotiateAndSend(request, route, headers);
      throw createOriginError(host, error);
    }
    if (!proxy || message.statusCode !== 407) return bufferIfAlreadyReceived(toReply(message), message);
    outgoing.destroy();
    throw createProxyError(proxy, host, message);
  }
}
