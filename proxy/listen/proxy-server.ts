// The proxy's listening server. http-mitm-proxy listens, and its hooks pass each connection to Wax. Its own pipeline is
// not used: it has no HTTP/2 and no backpressure, and it delivers a truncated body as if it were complete.
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import type { Duplex } from 'node:stream';
import { errorCodeOf, errorMessageOf, Problem } from '../base/problem.ts';

export interface ProxyServerHooks {
  /** `authority` is set if the request line had an absolute URL. `request.url` is then only the path and query. */
  onRequest(request: IncomingMessage, response: ServerResponse, authority: string | undefined): void;
  onConnect(request: IncomingMessage, socket: Duplex, head: Buffer): void;
}

interface MitmContext {
  readonly clientToProxyRequest: IncomingMessage;
  readonly proxyToClientResponse: ServerResponse;
}

/** The part of the library that Wax uses. Its own typings import its TypeScript source, which fails strict checks. */
interface MitmProxyApi {
  httpServer: Server;
  listen(options: { host: string; port: number }, done: (error?: Error) => void): void;
  onRequest(hook: (context: MitmContext) => void): void;
  onConnect(hook: ProxyServerHooks['onConnect']): void;
  _onError(): void;
  _onSocketError(): void;
}

const require = createRequire(import.meta.url);

function createMitmProxy(): MitmProxyApi {
  const { Proxy: MitmProxy } = require('http-mitm-proxy') as { Proxy: new () => MitmProxyApi };
  const { CA } = require('http-mitm-proxy/dist/lib/ca.js') as { CA: { create: unknown } };
  // The library would generate its own CA at each start, and write the key where anyone can read it.
  CA.create = (_folder: string, done: () => void): void => done();
  // The library logs every connection reset to the console. Wax handles those errors itself.
  return Object.assign(new MitmProxy(), { _onError(): void {}, _onSocketError(): void {} });
}

export function createListenProblem(error: unknown, host: string, port: number): Problem {
  if (errorCodeOf(error) === 'EADDRINUSE') {
    return new Problem(
      `Port ${port} on ${host} is in use, perhaps by another Wax. Stop that, or choose one with --port.`,
    );
  }
  return new Problem(`Wax cannot listen on ${host}:${port}: ${errorMessageOf(error)}. Check --host and --port.`);
}

/** Splits an absolute `http://` or `ws://` URL from a request line, without normalizing its path. */
export function splitAbsoluteUrl(url: string): { authority?: string; target: string } {
  const [, authority, rest = ''] = /^(?:http|ws):\/\/([^/?#]+)(.*)$/i.exec(url) ?? [];
  return authority ? { authority, target: rest.startsWith('/') ? rest : `/${rest}` } : { target: url };
}

export function startProxyServer(host: string, port: number, hooks: ProxyServerHooks): Promise<Server> {
  const mitmProxy = createMitmProxy();
  const authorities = new WeakMap<IncomingMessage, string | undefined>();
  // Neither hook calls its callback, so the library does nothing more with the request.
  mitmProxy.onConnect(hooks.onConnect);
  mitmProxy.onRequest(({ clientToProxyRequest: request, proxyToClientResponse: response }) => {
    hooks.onRequest(request, response, authorities.get(request));
  });

  return new Promise((resolve, reject) => {
    mitmProxy.listen({ host, port }, () => resolve(server));
    const server = mitmProxy.httpServer;
    server.removeAllListeners('upgrade');
    server.on('error', (error) => reject(createListenProblem(error, host, port)));
    server.prependListener('request', (request: IncomingMessage) => {
      const { authority, target } = splitAbsoluteUrl(request.url ?? '/');
      authorities.set(request, authority);
      request.url = target;
      // Without a `Host` header, the library would send a response itself.
      request.headers.host ||= authority ?? 'localhost';
    });
  });
}

/** A server for connections that another process has accepted. */
export function createUnboundServer(hooks: ProxyServerHooks): Server {
  const server = createServer((request, response) => {
    const { authority, target } = splitAbsoluteUrl(request.url ?? '/');
    request.url = target;
    hooks.onRequest(request, response, authority);
  });
  // Node starts to enforce its timeouts, and to track idle connections, at this event.
  server.on('connect', hooks.onConnect).emit('listening');
  return server;
}
