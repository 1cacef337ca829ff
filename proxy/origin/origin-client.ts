import { randomUUID } from 'node:crypto';
import { type ClientRequest, request as httpRequest, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { formatAuthority } from '../base/http/addresses.ts';
import { CONNECTION_LOGIN, hasConnectionScheme } from '../base/http/credentials.ts';
import type { HeaderList } from '../base/http/headers.ts';
import type { OriginRequest, Reply } from '../base/http/message.ts';
import { errorCodeOf } from '../base/problem.ts';
import { type CompanyProxy, createProxyError, type ProxySelector } from './connections/company-proxy.ts';
import type { Dialer } from './connections/dialer.ts';
import { type ConnectionOwner, type PooledRequestOptions, PoolingAgent } from './connections/pooling-agent.ts';
import { createLoopError, createOriginError, createTimeoutError } from './errors.ts';
import {
  type OriginMapping,
  type OriginRoute,
  resolveRoute,
  translateRequestHeaders,
  translateResponseHeaders,
} from './mapping/route.ts';
import { bufferIfAlreadyReceived, sanitizeHeaders, toReply } from './read-response.ts';
import { sendRequest } from './send-request.ts';

export const MAX_HEADER_BYTES = 256 * 1024;
/** By default Node silently drops headers after the first thousand. The size limit bounds their number anyway. */
export const UNLIMITED_HEADER_COUNT = { maxHeadersCount: 0 };
/** Browsers accept bare line feeds, folded headers and the like. `toReply` turns such a response into valid HTTP. */
const PARSER_OPTIONS = { maxHeaderSize: MAX_HEADER_BYTES, insecureHTTPParser: true };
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

/**
 * The HTTP client for origins. It uses HTTP/1.1, the only protocol for which Node preserves raw headers, trailers and
 * 103 responses.
 */
export class OriginClient {
  readonly #options: OriginClientOptions;
  readonly #agent = new PoolingAgent();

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

    const reply = await this.#send(request, route, proxy, headers);
    translateResponseHeaders(reply.headers, route);
    return reply;
  };

  /**
   * Sends a WebSocket handshake or another upgrade request. Returns the socket with the 101 response still unread, or
   * the origin's response if it declines.
   */
  async upgrade(request: OriginRequest, protocol: string): Promise<Socket | Reply> {
    const route = resolveRoute(request, this.#options.mappings);
    const headers = this.#buildHeaders(request, route, undefined).add('Connection', 'Upgrade').add('Upgrade', protocol);
    const socket = await this.#options.dialer.open(route.endpoint, route.secure);
    const options = { method: request.method, path: route.target, headers: headers.toRaw(), ...PARSER_OPTIONS };
    const outgoing = httpRequest({ ...options, createConnection: () => socket });
    const host = formatAuthority(route.endpoint.host, route.endpoint.port);
    const { timeoutMs } = this.#options;
    const timer = setTimeout(() => outgoing.destroy(createTimeoutError(host, timeoutMs)), timeoutMs);

    return new Promise<Socket | Reply>((resolve, reject) => {
      outgoing.on('error', (error) => reject(createOriginError(host, error)));
      outgoing.on('response', (message) => {
        const reply = toReply(message);
        translateResponseHeaders(reply.headers, route);
        resolve(reply);
      });
      outgoing.on('upgrade', ({ rawHeaders }, _socket, rest) => {
        const upgradeHeaders = sanitizeHeaders(rawHeaders);
        translateResponseHeaders(upgradeHeaders, route);
        socket.unshift(Buffer.concat([upgradeHeaders.toMessageHead('HTTP/1.1 101 Switching Protocols'), rest]));
        resolve(socket);
      });
      outgoing.end();
    }).finally(() => clearTimeout(timer));
  }

  close(): void {
    this.#agent.destroy();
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
  ): ClientRequest {
    const { dialer } = this.#options;
    const { endpoint, secure, target } = route;
    const authority = formatAuthority(endpoint.host, endpoint.port);
    const options: PooledRequestOptions = {
      method: request.method,
      path: proxy ? `http://${authority}${target}` : target,
      headers: headers.toRaw(),
      agent: this.#agent,
      pool: proxy ? 'company proxy' : `${secure} ${authority} ${endpoint.servername}`,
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
  ): Promise<Reply> {
    const host = formatAuthority(route.endpoint.host, route.endpoint.port);
    const outgoing = this.#createRequest(request, route, proxy, headers);
    let hintsLeft = MAX_EARLY_HINTS;
    outgoing.on('information', ({ statusCode, rawHeaders }) => {
      if (statusCode !== 103 || hintsLeft-- <= 0) return;
      const hints = sanitizeHeaders(rawHeaders).deleteHopByHop();
      translateResponseHeaders(hints, route);
      request.sendEarlyHints?.(hints);
    });

    let message: IncomingMessage;
    try {
      message = await sendRequest(request, outgoing, host, this.#options.timeoutMs);
    } catch (error) {
      // The origin may close an idle connection just as it is being reused.
      const isStale = outgoing.reusedSocket && errorCodeOf(error) === 'ECONNRESET';
      if (isStale && !request.body && SAFE_METHODS.has(request.method))
        return this.#send(request, route, proxy, headers);
      throw createOriginError(host, error);
    }
    if (!proxy || message.statusCode !== 407) return bufferIfAlreadyReceived(toReply(message), message);
    outgoing.destroy();
    throw createProxyError(proxy, host, message);
  }
}
