// Connects through the company proxy set in HTTP_PROXY, HTTPS_PROXY and NO_PROXY. The variables are read as curl reads
// them.
import { type IncomingMessage, request } from 'node:http';
import type { Socket } from 'node:net';
import { unescape as percentDecode } from 'node:querystring';
import {
  createAddressMatcher,
  formatAuthority,
  isAddressRange,
  portOf,
  stripBrackets,
} from '../../base/http/addresses.ts';
import { HttpError } from '../../base/http/http-error.ts';
import { Problem } from '../../base/problem.ts';
import type { Endpoint } from '../tls/origin-tls.ts';

export interface CompanyProxy extends Endpoint {
  readonly secure: boolean;
  readonly variable: string;
  readonly authorization?: string;
}

/** Returns the proxy to use, or undefined for a direct connection. */
export type ProxySelector = (endpoint: Endpoint, secure: boolean) => CompanyProxy | undefined;

function readVariable(env: NodeJS.ProcessEnv, variable: string): string {
  return (env[variable.toLowerCase()] || env[variable] || '').trim();
}

function parseProxy(env: NodeJS.ProcessEnv, variable: string): CompanyProxy | undefined {
  const value = readVariable(env, variable);
  if (!value) return undefined;
  const url = URL.parse(value.includes('://') ? value : `http://${value}`);
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new Problem(
      `${variable} must be the http:// or https:// address of a proxy, such as http://proxy.example:8080.`,
    );
  }
  const credentials = Buffer.from(`${percentDecode(url.username)}:${percentDecode(url.password)}`);
  const authorization = url.username ? `Basic ${credentials.toString('base64')}` : undefined;
  return {
    host: stripBrackets(url.hostname),
    port: portOf(url),
    secure: url.protocol === 'https:',
    variable,
    authorization,
  };
}

function createNoProxyMatcher(noProxy: string): (endpoint: Endpoint) => boolean {
  const entries = noProxy
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  const inRange = createAddressMatcher(entries.map(stripBrackets).filter(isAddressRange));
  const names = entries.map((entry) => entry.replace(/^\*?\./, ''));
  return ({ host, port }) => {
    const matches = (name: string): boolean =>
      [`.${host}`, `.${host}:${port}`].some((candidate) => candidate.endsWith(`.${name}`));
    return entries.includes('*') || inRange(host) || names.some(matches);
  };
}

export function createProxySelector(env: NodeJS.ProcessEnv): ProxySelector {
  const forHttps = parseProxy(env, 'HTTPS_PROXY');
  const forHttp = parseProxy(env, 'HTTP_PROXY');
  const isExempt = createNoProxyMatcher(readVariable(env, 'NO_PROXY'));
  return (endpoint, secure) => {
    const proxy = secure ? forHttps : forHttp;
    return proxy && !isExempt(endpoint) ? proxy : undefined;
  };
}

function adviceFor({ variable, authorization }: CompanyProxy, { statusCode, headers }: IncomingMessage): string {
  if (statusCode !== 407) return 'If the site can be reached directly, add it to NO_PROXY.';
  const challenge = headers['proxy-authenticate'];
  if (challenge && !/\bBasic\b/i.test(challenge)) {
    const relay = `Run a local relay that signs in for you, such as Px or Cntlm, and name that in ${variable}.`;
    return `It wants ${challenge.split(/[\s,]/, 1)[0]} authentication, and Wax supports only Basic. ${relay}`;
  }
  return authorization
    ? `It refused the user name or password in ${variable}. Check them, and write @, # and / in them as %40, %23 and %2F.`
    : `It wants credentials: write ${variable} as http://USER:PASSWORD@HOST:PORT.`;
}

export function createProxyError(proxy: CompanyProxy, host: string, response: IncomingMessage): HttpError {
  const cause = `The company proxy ${proxy.host}:${proxy.port} answered ${response.statusCode} when asked for ${host}.`;
  return new HttpError(502, cause, adviceFor(proxy, response));
}

/** Sends CONNECT on a connection to the proxy, turning it into a tunnel to `endpoint`. */
export function openProxyTunnel(socket: Socket, proxy: CompanyProxy, { host, port }: Endpoint): Promise<Socket> {
  const authority = formatAuthority(host, port);
  const headers = { Host: authority, ...(proxy.authorization && { 'Proxy-Authorization': proxy.authorization }) };
  return new Promise((resolve, reject) => {
    const connect = request({ method: 'CONNECT', path: authority, headers, createConnection: () => socket });
    connect.on('error', reject);
    connect.on('connect', (response, tunnel, head) => {
      if (response.statusCode !== 200) return reject(createProxyError(proxy, authority, response));
      if (head.length > 0) tunnel.unshift(head);
      resolve(tunnel);
    });
    connect.end();
  });
}
