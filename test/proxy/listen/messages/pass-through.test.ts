import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import { buffer, text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import WebSocket, { WebSocketServer } from 'ws';
import { createGate } from '../../../support/cleanup.ts';
import { connectHttp2ViaProxy, connectTlsViaProxy, connectViaProxy, openRequest } from '../../../support/client.ts';
import { listenOnFreePort, startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';

const wax = await startWax();

const PROTOCOLS = [
  { name: 'HTTP/2', tls: undefined, http1: false },
  { name: 'HTTP/1.1 over TLS', tls: undefined, http1: true },
  { name: 'plain HTTP', tls: false, http1: true },
];

describe.each(PROTOCOLS.flatMap((protocol) => ['on', 'off'].map((arm) => ({ ...protocol, arm }))))(
  '$name, $arm arm',
  ({ tls, http1, arm }) => {
    const origin = (handler) => startOrigin(handler, { tls });
    const options = (more = {}) => ({ http1, as: 'fetch', ...more, headers: { 'x-wax': arm, ...more.headers } });

    test('the path, the query and the headers reach the origin as they were sent', async () => {
      const site = await origin((_, response) => response.end());
      const target = '/a/../b//c%2f?z=%7e&a=1+2&&z="q"&empty=';
      await wax.send(site.url + target, options({ headers: { cookie: ['a=1', 'b=2'], 'x-name': 'caf\xe9' } }));

      const [{ url, headers }] = site.requests;
      expect(url).toBe(target);
      expect(headers).toMatchObject({ host: `127.0.0.1:${site.port}`, cookie: 'a=1; b=2', 'x-name': 'caf\xe9' });
      expect(Object.keys(headers).sort()).toEqual(
        ['accept', 'accept-encoding', 'connection', 'cookie', 'host', 'sec-fetch-dest', 'user-agent', 'x-name'].sort(),
      );
    });

    test('the status, repeated headers and non-ASCII header bytes come back', async () => {
      const site = await origin((_, response) => {
        const repeated = ['Set-Cookie', 'a=1; Expires=Wed, 01 Jan 2031 00:00:00 GMT', 'Set-Cookie', 'b=2'];
        const doubled = ['X-Content-Type-Options', 'nosniff', 'X-Content-Type-Options', 'nosniff'];
        response.writeHead(418, [...repeated, ...doubled, 'X-Name', 'caf\xe9', 'Connection', 'x-hop', 'X-Hop', '1']);
        response.end(Buffer.from('tea'));
      });
      const { status, headers, text: body } = await wax.send(site.url, options());
      expect([status, body, headers['x-name'], headers['x-hop']]).toEqual([418, 'tea', 'caf\xe9', undefined]);
      expect(headers['set-cookie']).toEqual(['a=1; Expires=Wed, 01 Jan 2031 00:00:00 GMT', 'b=2']);
    });

    test.each(['POST', 'DELETE'])('a %s upload of unknown length arrives complete', async (method) => {
      const site = await origin((request, response) => request.pipe(response));
      const body = randomBytes(2_000_000);
      const headers = http1 ? { 'transfer-encoding': 'chunked' } : {};
      expect((await wax.send(site.url, options({ method, body, headers }))).body.equals(body)).toBe(true);
    });

    test('a range and a HEAD keep their lengths', async () => {
      const site = await origin((request, response) => {
        const head = { 'content-type': 'text/css', 'content-length': request.headers.range ? 200 : 5000 };
        if (request.headers.range) response.writeHead(206, { ...head, 'content-range': 'bytes 0-199/5000' });
        else response.writeHead(200, head);
        response.end('x'.repeat(200));
      });
      const part = await wax.send(`${site.url}/a.css`, options({ as: 'style', headers: { range: 'bytes=0-199' } }));
      expect([part.status, part.wire.length, part.headers['content-range']]).toEqual([206, 200, 'bytes 0-199/5000']);
      const head = await wax.send(`${site.url}/a.css`, options({ as: 'style', method: 'HEAD' }));
      expect([head.headers['content-length'], head.wire.length]).toEqual(['5000', 0]);
    });

    test('trailers and a 103 response are forwarded', async () => {
      const site = await origin((_, response) => {
        response.writeEarlyHints({ link: '</a.css>; rel=preload; as=style' });
        response.writeHead(200, { trailer: 'x-sum', 'content-type': 'text/plain' }).write('body');
        response.addTrailers({ 'x-sum': '42' });
        response.end();
      });
      const { hints, trailers, text: body } = await wax.send(site.url, options());
      expect([hints[0].link, body, trailers['x-sum']]).toEqual(['</a.css>; rel=preload; as=style', 'body', '42']);
    });

    test('server-sent events arrive one by one, after headers that arrive immediately', async () => {
      const [headSeen, firstSeen] = [createGate(), createGate()];
      const site = await origin(async (_, response) => {
        response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders();
        await headSeen.opened;
        response.write('data: 1\n\n');
        await firstSeen.opened;
        response.end('data: 2\n\n');
      });
      const { outgoing, response } = await openRequest(wax, site.url, options());
      outgoing.end();
      const { stream } = await response;
      headSeen.open();
      const events = [];
      for await (const chunk of stream) {
        events.push(String(chunk));
        firstSeen.open();
      }
      expect(events).toEqual(['data: 1\n\n', 'data: 2\n\n']);
    });

    test.each([
      ['fetch', 'application/octet-stream', { 'content-length': 900_000 }],
      ['fetch', 'application/json', {}],
      ['page', 'text/html', {}],
      ['script', 'text/javascript', { 'content-length': 900_000 }],
      ['image', 'image/jpeg', {}],
    ])('a truncated body is never delivered as complete (%s, %s)', async (as, type, headers) => {
      const site = await origin((_, response) => {
        response
          .writeHead(200, { 'content-type': type, ...headers })
          .write('<p>'.repeat(100_000), () => response.destroy());
      });
      const outcome = await wax.send(site.url, options({ as })).then(
        ({ status }) => status,
        () => 'broken',
      );
      expect([502, 'broken']).toContain(outcome);
    });

    test('a client that disconnects aborts the request to the origin', async () => {
      const [arrived, closed] = [createGate(), createGate()];
      const site = await origin((_, response) => {
        response.on('close', () => closed.open(response.writableEnded));
        arrived.open();
      });
      const { outgoing } = await openRequest(wax, site.url, options());
      outgoing.end();
      await arrived.opened;
      outgoing.destroy();
      expect(await closed.opened).toBe(false);
    });

    test('an aborted upload does not look complete to the origin', async () => {
      const [arrived, closed] = [createGate(), createGate()];
      const site = await origin((request) => {
        request.once('data', arrived.open).on('error', () => {});
        request.on('close', () => closed.open(request.complete));
      });
      const { outgoing } = await openRequest(wax, site.url, options({ method: 'POST' }));
      outgoing.write('half');
      await arrived.opened;
      outgoing.destroy(new Error('gone'));
      expect(await closed.opened).toBe(false);
    });

    test('a client that does not read applies backpressure to the origin', async () => {
      const [chunk, total] = [randomBytes(1 << 20), 200];
      let sent = 0;
      const site = await origin(async (_, response) => {
        for (; sent < total && !response.destroyed; sent++) {
          if (!response.write(chunk)) await new Promise((resolve) => response.once('drain', resolve));
        }
      });
      const { outgoing, response } = await openRequest(wax, site.url, options());
      outgoing.end();
      await response;
      for (let before = -1; sent !== before; await sleep(150)) before = sent;
      expect(sent).toBeLessThan(total / 2);
    });
  },
);

test("the off arm keeps the origin's bytes and coding", async () => {
  const wire = gzipSync('<p>  page  </p>');
  const site = await startOrigin({ '/': { body: wire, headers: { 'content-encoding': 'gzip' } } });
  expect((await wax.visit(site.url, { 'x-wax': 'off' })).wire).toEqual(wire);
});

test.each([
  ['is cut short', (whole) => whole.subarray(0, 2000)],
  ['has text after its end', (whole) => Buffer.concat([whole, Buffer.from('\n<!-- x -->')])],
  ['is empty', () => Buffer.alloc(0)],
])('a page whose gzip stream %s is passed to the browser unchanged', async (_, damage) => {
  const wire = damage(gzipSync(randomBytes(5000).toString('hex')));
  const site = await startOrigin({ '/': { body: wire, headers: { 'content-encoding': 'gzip' } } });
  const { stream, headers } = await (await openRequest(wax, site.url, { as: 'page' })).response;
  expect([headers['content-encoding'], await buffer(stream)]).toEqual(['gzip', wire]);
});

test('twelve large responses share one HTTP/2 connection', async () => {
  const body = randomBytes(3_000_000);
  const site = await startOrigin((_, response) => response.end(body));
  const session = await connectHttp2ViaProxy(wax, site.url);
  const bodies = await Promise.all(Array.from({ length: 12 }, () => buffer(session.request({ ':path': '/' }))));
  expect(bodies.map((received) => received.equals(body))).toEqual(Array(12).fill(true));
});

test('a request is retried if the origin has just closed the connection', async () => {
  const used = new WeakSet();
  const site = await startOrigin(
    ({ socket }, response) => (used.has(socket) ? socket.resetAndDestroy() : used.add(socket) && response.end('ok')),
    { tls: false },
  );
  await wax.send(site.url);
  expect((await wax.send(site.url)).text).toBe('ok');
  expect(site.requests).toHaveLength(3);
});

test.each(['wss', 'ws'])('a WebSocket (%s) keeps its handshake, messages and close code', async (scheme) => {
  const site = await startOrigin({}, { tls: scheme === 'wss' ? undefined : false });
  const server = new WebSocketServer({ server: site.server, perMessageDeflate: true });
  server.on('connection', (socket, { url, headers }) => {
    socket.on('message', (data) => socket.send(`${url} ${headers.cookie} ${data}`, () => socket.close(4321, 'done')));
  });
  const tunnel =
    scheme === 'wss'
      ? await connectTlsViaProxy(wax, site.url)
      : (await connectViaProxy(wax.port, `127.0.0.1:${site.port}`)).socket;
  const headers = { cookie: 'wax=on; id=7' };
  const client = new WebSocket(`${scheme}://127.0.0.1:${site.port}/live?a=1`, ['chat'], {
    createConnection: () => tunnel,
    headers,
  });
  await once(client, 'open');
  client.send('hello');

  const [[message], [code, reason]] = await Promise.all([once(client, 'message'), once(client, 'close')]);
  expect([String(message), client.protocol, client.extensions]).toEqual([
    '/live?a=1 id=7 hello',
    'chat',
    'permessage-deflate',
  ]);
  expect([code, String(reason)]).toEqual([4321, 'done']);
});

test('a tunnel that carries neither TLS nor HTTP is relayed untouched', async () => {
  const port = await listenOnFreePort(
    net.createServer((socket) => socket.once('data', (data) => socket.end(`got ${data}`))),
  );
  const { socket } = await connectViaProxy(wax.port, `127.0.0.1:${port}`);
  socket.write('\x00ping');
  expect(await text(socket)).toBe('got \x00ping');
});

test.each([
  ['CONNECT nonsense HTTP/1.1\r\n\r\n', 400],
  ['CONNECT 127.0.0.1:99999 HTTP/1.1\r\n\r\n', 400],
  ['GET ftp://127.0.0.1/ HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: close\r\n\r\n', 400],
  ['GET http://[bad/ HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: close\r\n\r\n', 400],
  ['not HTTP\r\n\r\n', 400],
])('invalid input gets an error response and does no harm: %j', async (request, status) => {
  const socket = net.connect(wax.port, '127.0.0.1');
  socket.write(request);
  expect(await text(socket)).toMatch(`HTTP/1.1 ${status}`);
  expect((await wax.api('GET hello')).status).toBe(200);
});
