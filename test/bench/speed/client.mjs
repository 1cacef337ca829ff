// The client used for every proxy under test. It verifies their certificates and the status of each response.
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import tls from 'node:tls';
import { brotliDecompressSync } from 'node:zlib';

const CHROME = 'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/156.0.0.0 Safari/537.36';
const ACCEPTED = {
  document: 'text/html,application/xhtml+xml,image/avif,image/webp,*/*;q=0.8',
  style: 'text/css,*/*;q=0.1',
  image: 'image/avif,image/webp,image/*,*/*;q=0.8',
};
const DESTINATIONS = { link: 'style', script: 'script', img: 'image' };
const contexts = new WeakMap();

/** A browser's request headers for a destination. A script's fetch has the destination `empty`. */
export function browserHeadersFor(destination) {
  const accept = ACCEPTED[destination] ?? '*/*';
  return { 'user-agent': CHROME, accept, 'accept-encoding': 'gzip, br', 'sec-fetch-dest': destination };
}

/** Connects through a CONNECT tunnel, unless the server is the origin itself. */
async function secureSocket(server, { hostname, port }, protocol) {
  const host = `${hostname}:${port || 443}`;
  const socket = net.connect({ host: '127.0.0.1', port: server.port, noDelay: true });
  if (Number(port) !== server.port) {
    socket.write(`CONNECT ${host} HTTP/1.1\r\nHost: ${host}\r\n\r\n`);
    const response = String(await once(socket, 'data'));
    if (!/^HTTP\/1\.. 200/.test(response)) throw new Error(`No tunnel to ${host}: ${response}`);
  }
  if (!contexts.has(server)) contexts.set(server, tls.createSecureContext({ ca: server.ca }));
  // mockttp issues no certificates for IP addresses, so it reports the name to verify instead.
  const names = { host: server.certifiedName ?? hostname, servername: net.isIP(hostname) ? undefined : hostname };
  const secured = tls.connect({ socket, ...names, secureContext: contexts.get(server), ALPNProtocols: [protocol] });
  await once(secured, 'secureConnect');
  return secured.on('error', () => {});
}

function overHttp1(socket, { host }) {
  const agent = Object.assign(new http.Agent({ keepAlive: true, maxSockets: 1 }), { createConnection: () => socket });
  return async (path, headers) => {
    const [body] = await once(http.get({ agent, path, headers: { host, ...headers } }), 'response');
    return { status: body.statusCode, headers: body.headers, body };
  };
}

function overHttp2(socket, { origin }) {
  const session = http2.connect(origin, { createConnection: () => socket }).on('error', () => {});
  return async (path, requestHeaders) => {
    const body = session.request({ ':path': path, ...requestHeaders });
    const [headers] = await once(body, 'response');
    return { status: headers[':status'], headers, body };
  };
}

/** Opens one connection to an origin. `open` returns the response body as a stream, and `get` as a buffer. */
export async function connect(server, origin, protocol = 'http/1.1') {
  const url = new URL(origin);
  const socket = await secureSocket(server, url, protocol);
  const send = (protocol === 'h2' ? overHttp2 : overHttp1)(socket, url);
  const open = async (path, headers) => {
    const response = await send(path, headers);
    if (response.status !== 200) throw new Error(`${origin}${path} answered ${response.status}.`);
    return response;
  };
  const get = async (path, requestHeaders) => {
    const { headers, body } = await open(path, requestHeaders);
    const chunks = [];
    body.on('data', (chunk) => chunks.push(chunk));
    await once(body, 'end');
    return { headers, body: Buffer.concat(chunks) };
  };
  return { open, get, close: () => socket.destroy() };
}

export function connectMany(count, ...where) {
  return Promise.all(Array.from({ length: count }, () => connect(...where)));
}

/** Requests a page, and returns the path and destination of each same-origin resource in its HTML. */
export async function listPageResources(connection, path) {
  const { headers, body } = await connection.get(path, browserHeadersFor('document'));
  const page = String(headers['content-encoding'] === 'br' ? brotliDecompressSync(body) : body);
  const named = page.matchAll(/<(link(?=[^>]*stylesheet)|script|img)[^>]*? (?:href|src)="(?!data:|\w*:?\/\/)([^"]+)"/g);
  return [...named].map(([, tag, written]) => {
    const { pathname, search } = new URL(written.replaceAll('&amp;', '&'), `https://page${path}`);
    return [pathname + search, DESTINATIONS[tag]];
  });
}

/** Loads a page and its resources as a new visitor. */
export async function loadPageWithResources(connection, path) {
  const files = await listPageResources(connection, path);
  await Promise.all(files.map(([file, destination]) => connection.get(file, browserHeadersFor(destination))));
}
