// Routes and authenticates requests addressed to Wax itself. Through the proxy every page's requests come from
// loopback, so the client address is never enough to trust a request.
import { randomBytes } from 'node:crypto';
import { isIP } from 'node:net';
import type { ZodType } from 'zod';
import { API_PATH, API_VERSION, EXTENSION_ID, type HelloResponse } from '../../shared/api/control.ts';
import { matchesHost } from '../../shared/rules/wildcard.ts';
import { isLoopback, portOf, stripBrackets } from '../base/http/addresses.ts';
import { bufferBody } from '../base/http/body.ts';
import { type Reply, type Request, urlOf } from '../base/http/message.ts';
import { VERSION } from '../base/package.ts';
import { errorMessageOf, Problem } from '../base/problem.ts';
import { matchesSecret } from '../base/secrets.ts';
import { toValidationIssues } from '../config/zod-issues.ts';
import { formatSettingPath } from '../settings/validation-issues.ts';
import { ApiError, jsonReply } from './api-replies.ts';
import type { Monitoring } from './monitoring/monitoring.ts';

export const MAX_BODY_BYTES = 1024 * 1024;
const EXTENSION_ORIGIN = `chrome-extension://${EXTENSION_ID}`;

/**
 * The routes that the dashboard key may use. That key is printed, so it can neither change settings nor read secrets.
 */
const DASHBOARD_ROUTE =
  /^(?:GET (?:overview|requests\/\d+|har|settings|views\/[\w-]+|results|reports|cache)|POST cache\/purge)$/;

export const HELLO_RESPONSE: HelloResponse = { product: 'wax', version: VERSION, apiVersion: API_VERSION };

export interface ApiCall {
  /** The last path segment, for a route that ends in `:id`. */
  readonly id: string;
  body<Value>(schema: ZodType<Value>): Promise<Value>;
}

/** Handlers by method and path, such as `GET views/:id`. */
export type RouteTable = Readonly<Record<string, (call: ApiCall) => Reply | Promise<Reply>>>;

/** How a request reached Wax. */
export interface EntryPoint {
  readonly peer: string;
  /** The request came to a reverse proxy's site address, so the site's pages are same-origin with the API. */
  readonly isShared: boolean;
}

export interface ControlApiOptions {
  readonly token: string;
  autoPair(): boolean;
  /** Allowed host names besides `localhost`. Allowing any name would let a web page read responses by DNS rebinding. */
  hosts(): readonly string[];
  routes(): RouteTable;
  readonly monitoring: Monitoring;
  /** Serves every path outside the API. */
  servePage(request: Request, hasToken: boolean): Promise<Reply>;
}

function bearerTokenOf({ headers }: Request): string | undefined {
  return /^Bearer (\S+)$/i.exec(headers.get('authorization') ?? '')?.[1];
}

async function readBody<Value>({ body }: Request, schema: ZodType<Value>): Promise<Value> {
  const bytes = body ? await bufferBody(body, MAX_BODY_BYTES) : Buffer.alloc(0);
  if (!Buffer.isBuffer(bytes)) throw new ApiError(413, `The body is larger than ${MAX_BODY_BYTES} bytes.`);
  let value: unknown;
  try {
    value = JSON.parse(bytes.toString());
  } catch {
    throw new ApiError(400, 'The body must be JSON.');
  }
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const issues = toValidationIssues(result.error).map(
    ({ path, message }) => `${path.length > 0 ? formatSettingPath(path) : 'The body'}: ${message}`,
  );
  throw new ApiError(400, issues.join('; '));
}

export class ControlApi {
  /** Valid only until the proxy stops. */
  readonly dashboardKey = randomBytes(16).toString('base64url');
  readonly #options: ControlApiOptions;

  constructor(options: ControlApiOptions) {
    this.#options = options;
  }

  hasToken(request: Request): boolean {
    return matchesSecret(bearerTokenOf(request), this.#options.token);
  }

  async handle(request: Request, entryPoint: EntryPoint): Promise<Reply> {
    try {
      const reply = await this.#route(request, entryPoint);
      reply.headers.set('Cross-Origin-Resource-Policy', 'same-origin');
      return reply;
    } catch (error) {
      const status = error instanceof ApiError ? error.status : error instanceof Problem ? 409 : 500;
      return jsonReply({ error: errorMessageOf(error) }, status);
    }
  }

  async #route(request: Request, { peer, isShared }: EntryPoint): Promise<Reply> {
    const url = urlOf(request);
    const isMonitoringPath = this.#options.monitoring.handlesPath(request.target);
    // A load balancer requests the status under the site's host name.
    if (!(isShared && isMonitoringPath)) this.#requireAllowedHost(url);
    if (isMonitoringPath) return this.#serveMonitoring(request);
    if (!url.pathname.startsWith(API_PATH)) return this.#options.servePage(request, this.hasToken(request));

    const origin = request.headers.get('origin');
    const isCrossOrigin = origin
      ? !origin.startsWith('chrome-extension://') && (isShared || origin !== url.origin)
      : /-site$/.test(request.headers.get('sec-fetch-site') ?? '');
    if (isCrossOrigin) throw new ApiError(403, 'The control API does not answer web pages.');

    const route = `${request.method} ${url.pathname.slice(API_PATH.length)}`;
    if (route === 'GET hello') return jsonReply(HELLO_RESPONSE);
    if (route === 'POST pair') return this.#pair(origin, peer);
    const isDashboard =
      !isShared && DASHBOARD_ROUTE.test(route) && matchesSecret(bearerTokenOf(request), this.dashboardKey);
    if (!isDashboard && !this.hasToken(request))
      throw new ApiError(401, 'The token is missing or wrong. "wax extension" prints it.');

    const routes = this.#options.routes();
    const handler = routes[route] ?? routes[route.replace(/\/[^/]+$/, '/:id')];
    if (!handler) throw new ApiError(404, `There is no route ${route.slice(0, 100)}.`);
    return handler({ id: route.split('/').at(-1) ?? '', body: (schema) => readBody(request, schema) });
  }

  #serveMonitoring(request: Request): Promise<Reply> {
    const { monitoring } = this.#options;
    if (monitoring.isTrustedClient(request) || this.hasToken(request)) return monitoring.handle(request);
    throw new ApiError(403, 'This needs the token, or a client that is among trustedClients and is not a web page.');
  }

  #requireAllowedHost(url: URL): void {
    const { hostname } = url;
    const isListed = this.#options.hosts().some((pattern) => matchesHost(pattern, hostname, portOf(url)));
    if (hostname === 'localhost' || isIP(stripBrackets(hostname)) || isListed) return;
    throw new ApiError(
      403,
      `Wax does not answer under the name ${hostname}. Use its address, or add the name to controlHosts.`,
    );
  }

  /** Gives the token to Wax's extension. Browsers let no page and no other extension send its `Origin`. */
  #pair(origin: string | undefined, peer: string): Reply {
    const { autoPair, token } = this.#options;
    if (autoPair() && origin === EXTENSION_ORIGIN && isLoopback(peer)) return jsonReply({ token });
    throw new ApiError(
      403,
      'This Wax does not pair automatically. Run "wax extension" on its machine, and paste the token.',
    );
  }
}
