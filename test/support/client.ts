// HTTP clients that send requests through Wax over real sockets.
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import { isIP } from 'node:net';
import { buffer } from 'node:stream/consumers';
import tls from 'node:tls';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { onCleanup } from './cleanup.ts';

export const CHROME_USER_AGENT =
  'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/156.0.0.0 Safari/537.36';

/** The headers that Chrome sends for each kind of request. */
export const HEADERS_BY_DESTINATION = {
  page: {
    'sec-fetch-dest': 'document',
    accept: 'text/html,application/xhtml+xml,image/webp,*/*;q=0.8',
    'upgrade-insecure-requests': '1',
  },
  style: { 'sec-fetch-dest': 'style', accept: 'text/css,*/*;q=0.1' },
  script: { 'sec-fetch-dest': 'script', accept: '*/*' },
  image: { 'sec-fetch-dest': 'image', accept: 'image/avif,image/webp,image/*,*/*;q=0.8' },
  fetch: { 'sec-fetch-dest': 'empty', accept: '*/*' },
};

/** Sends CONNECT. Returns the status and the socket. */
export async function connectViaProxy(port, authority) {
  const request = http.request({ host: '127.0.0.1', port, method: 'CONNECT', path: authority, agent: false }).end();
  const [response, socket, head] = await once(request, 'connect');
  socket.on('error', () => {});
  onCleanup(() => socket.destroy());
  if (head.length > 0) socket.unshift(head);
  return { status: response.statusCode, socket };
}

export async function connectTlsViaProxy(wax, url, options = {}) {
  const { hostname, port } = new URL(url);
  const { socket } = await connectViaProxy(wax.port, `${hostname}:${port || 443}`);
  const secured = tls.connect({
    socket,
    host: hostname,
    servername: isIP(hostname) ? undefined : hostname,
    ca: wax.ca,
    ...options,
  });
  await once(secured, 'secureConnect');
  return secured.on('error', () => {});
}

export async function connectHttp2ViaProxy(wax, url) {
  const secured = await connectTlsViaProxy(wax, url, { ALPNProtocols: ['h2'] });
  const session = http2.connect(new URL(url).origin, { createConnection: () => secured, maxSessionMemory: 256 });
  onCleanup(() => session.destroy());
  return session.on('error', () => {});
}

async function openHttp2(wax, url, path, { method, headers }) {
  const outgoing = (await connectHttp2ViaProxy(wax, url)).request(
    { ':method': method, ':path': path, ...headers },
    { endStream: ['GET', 'HEAD'].includes(method) },
  );
  const hints = [];
  const trailers = {};
  outgoing.on('headers', (informational) => hints.push(informational));
  outgoing.on('trailers', (received) => Object.assign(trailers, received));
  const response = once(outgoing, 'response').then(([head]) => ({
    status: head[':status'],
    headers: head,
    stream: outgoing,
    hints,
    trailers,
  }));
  return { outgoing, response };
}

async function openHttp1(wax, url, path, { method, headers }) {
  const { protocol, host, origin } = new URL(url);
  const secured = protocol === 'https:' ? await connectTlsViaProxy(wax, url) : undefined;
  const route = secured
    ? { createConnection: () => secured, path }
    : { host: '127.0.0.1', port: wax.port, agent: false, path: origin === wax.address ? path : origin + path };
  const outgoing = http.request({ ...route, method, headers: { host, ...headers } });
  onCleanup(() => outgoing.destroy());
  const hints = [];
  outgoing.on('information', (informational) => hints.push(informational.headers));
  const response = once(outgoing, 'response').then(([stream]) => {
    const trailers = {};
    stream.on('end', () => Object.assign(trailers, stream.trailers));
    return {
      status: stream.statusCode,
      headers: stream.headers,
      rawHeaders: stream.rawHeaders,
      stream,
      hints,
      trailers,
    };
  });
  return { outgoing, response };
}

/**
 * Starts a request and leaves it open. HTTPS uses HTTP/2 unless `http1` is set. A request for Wax's own address is sent
 * directly.
 */
export async function openRequest(wax, url, { method = 'GET', as, headers, http1 = false } = {}) {
  const path = url.replace(/^\w+:\/\/[^/]+/, '') || '/';
  const browser = as && {
    'user-agent': CHROME_USER_AGENT,
    'accept-encoding': 'gzip, deflate, br, zstd',
    ...HEADERS_BY_DESTINATION[as],
  };
  const open = url.startsWith('https:') && !http1 ? openHttp2 : openHttp1;
  const opened = await open(wax, url, path, { method, headers: { ...browser, ...headers } });
  opened.outgoing.on('error', () => {});
  opened.response.catch(() => {});
  return opened;
}

/** Sends a request and reads the whole response. `wire` is the body as sent; `body` and `text` are decompressed. */
export async function send(wax, url, options = {}) {
  const { outgoing, response } = await openRequest(wax, url, options);
  if (!outgoing.writableEnded) outgoing.end(options.body);
  const head = await response;
  const wire = await buffer(head.stream);
  if (head.stream.rstCode) throw new Error(`the stream was reset with code ${head.stream.rstCode}`);
  const decode = wire.length > 0 && { br: brotliDecompressSync, gzip: gunzipSync }[head.headers['content-encoding']];
  const body = decode ? decode(wire) : wire;
  return { ...head, wire, body, text: body.toString() };
}
