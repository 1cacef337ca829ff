import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http2 from 'node:http2';
import { buffer } from 'node:stream/consumers';
import tls from 'node:tls';
import { expect, test } from 'vitest';
import { originCertificate } from '../../../support/certificates.ts';
import { connectTlsViaProxy, openRequest } from '../../../support/client.ts';
import { html } from '../../../support/content.ts';
import { listenOnFreePort } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';

const { key, cert } = originCertificate;

async function startHttp2Origin(handle, options = {}) {
  const server = http2.createSecureServer({ key, cert, ...options });
  const sessions = [];
  server.on('session', (session) => sessions.push(session));
  server.on('stream', (stream) => stream.on('error', () => {}));
  server.on('request', handle);
  return { server, sessions, url: `https://127.0.0.1:${await listenOnFreePort(server)}` };
}

test.each([false, true])('an upload, headers, hints and trailers cross over (HTTP/1.1 client: %s)', async (http1) => {
  const site = await startHttp2Origin(async (request, response) => {
    const body = await buffer(request);
    response.writeEarlyHints({ link: '</a.css>; rel=preload' });
    response.writeHead(201, { 'set-cookie': ['a=1', 'b=2'], 'x-seen': `${request.url} ${request.headers.cookie}` });
    response.addTrailers({ 'x-sum': 'done' });
    response.end(body);
  });
  const body = randomBytes(3_000_000);
  const headers = { cookie: 'a=1; b=2' };
  const reply = await (await startWax()).send(`${site.url}/up?x=%7e`, { method: 'POST', body, headers, http1 });

  expect(reply).toMatchObject({
    status: 201,
    headers: { 'set-cookie': ['a=1', 'b=2'], 'x-seen': '/up?x=%7e a=1; b=2' },
    hints: [{ link: '</a.css>; rel=preload' }],
    trailers: { 'x-sum': 'done' },
  });
  expect(reply.body.equals(body)).toBe(true);
});

test('a page is optimized, over one connection, and again after the origin has closed it', async () => {
  const site = await startHttp2Origin(({ url }, response) =>
    url === '/a.css'
      ? response.writeHead(200, { 'content-type': 'text/css', 'cache-control': 'max-age=600' }).end('p { top: 0 }')
      : response.writeHead(200, { 'content-type': 'text/html' }).end(html('<link rel="stylesheet" href="/a.css">')),
  );
  const wax = await startWax();
  expect((await wax.visit(site.url)).text).toContain('p{top:0}');
  expect(site.sessions).toHaveLength(1);
  site.sessions[0].destroy();
  expect((await wax.visit(`${site.url}/next`)).status).toBe(200);
});

test.each([204, 304])('a %i response has no body, and neither has one to HEAD', async (status) => {
  const site = await startHttp2Origin(({ method }, response) =>
    response.writeHead(method === 'HEAD' ? 200 : status).end(),
  );
  const wax = await startWax();
  expect(await wax.send(site.url)).toMatchObject({ status, text: '' });
  expect(await wax.send(site.url, { method: 'HEAD' })).toMatchObject({ status: 200, text: '' });
});

test('an origin that also offers HTTP/1.1 gets that', async () => {
  const site = await startHttp2Origin((request, response) => response.end(request.httpVersion), { allowHTTP1: true });
  expect((await (await startWax()).send(site.url)).text).toBe('1.1');
});

test('an origin that stops offering HTTP/1.1 is still reached', async () => {
  let protocol = 'http/1.1';
  const ALPNCallback = ({ protocols }) => protocols.find((offered) => offered === protocol);
  const site = await startHttp2Origin(
    ({ httpVersion }, response) =>
      response.writeHead(200, httpVersion === '1.1' ? { connection: 'close' } : {}).end(httpVersion),
    { allowHTTP1: true, ALPNCallback },
  );
  const wax = await startWax();
  expect((await wax.send(site.url)).text).toBe('1.1');
  protocol = 'h2';
  expect((await wax.send(site.url)).text).toBe('2.0');
});

test('an origin that ignores ALPN gets HTTP/1.1', async () => {
  const server = tls.createServer({ key, cert }, (socket) =>
    socket.on('error', () => {}).once('data', () => socket.end('HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok')),
  );
  expect((await (await startWax()).send(`https://127.0.0.1:${await listenOnFreePort(server)}`)).text).toBe('ok');
});

test.each([
  ['a reset stream', (stream) => stream.destroy(new Error('failed'))],
  ['a stream that is reset without an error code', (stream) => stream.destroy()],
  ['a closed connection', (stream) => stream.session.destroy()],
])('a body that is truncated by %s does not look complete', async (_, truncate) => {
  let stream;
  const site = await startHttp2Origin((_request, response) => {
    ({ stream } = response);
    response.write('start');
  });
  const { outgoing, response } = await openRequest(await startWax(), site.url, { http1: true });
  outgoing.end();
  const head = await response;
  truncate(stream);
  await expect(buffer(head.stream)).rejects.toThrow();
});

test('a silent origin gets a 504, and a full connection does not hold up the next request', async () => {
  const site = await startHttp2Origin(
    ({ url }, response) => (url === '/poll' ? response.write('.') : url === '/' && response.end('ok')),
    {
      settings: { maxConcurrentStreams: 1 },
    },
  );
  const wax = await startWax();
  await (await openRequest(wax, `${site.url}/poll`)).response;
  expect((await wax.send(site.url)).text).toBe('ok');
  expect((await (await startWax({ originTimeoutMs: 500 })).send(`${site.url}/silent`)).status).toBe(504);
});

test.each([true, false])('a WebSocket uses extended CONNECT (offered: %s)', async (enableConnectProtocol) => {
  const site = await startHttp2Origin(() => {}, { settings: { enableConnectProtocol } });
  site.server.on('connect', (request, response) => request.pipe(response.writeHead(200)));
  const socket = await connectTlsViaProxy(await startWax(), site.url);
  const lines = ['GET /ws HTTP/1.1', `Host: ${new URL(site.url).host}`, 'Connection: Upgrade', 'Upgrade: websocket'];
  socket.write(`${[...lines, 'Sec-WebSocket-Key: abc'].join('\r\n')}\r\n\r\n`);
  if (!enableConnectProtocol) return expect(String(await buffer(socket))).toContain('does not offer websocket');

  const accept = createHash('sha1').update('abc258EAFA5-E914-47DA-95CA-C5AB0DC85B11').digest('base64');
  const head = String(await once(socket, 'data'));
  expect(head).toMatch(/^HTTP\/1.1 101/);
  expect(head).toContain(`Sec-WebSocket-Accept: ${accept}`);
  socket.write('frame');
  expect(String(await once(socket, 'data'))).toBe('frame');
});
