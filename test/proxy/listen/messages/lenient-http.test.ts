// Origins and clients that deviate from the standards in ways that browsers and servers accept.
import { randomBytes } from 'node:crypto';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { connectTlsViaProxy } from '../../../support/client.ts';
import { listenOnFreePort, startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';

async function startRawOrigin(raw) {
  const response = (socket) => socket.on('error', () => {}).once('data', () => socket.end(raw, 'latin1'));
  const to = `http://127.0.0.1:${await listenOnFreePort(net.createServer(response))}`;
  return startWax({ mapOriginDomain: [{ from: 'https://odd.test', to }] });
}

function exchangeRaw(wax, raw) {
  const socket = net.connect(wax.port, '127.0.0.1');
  socket.write(raw);
  return text(socket);
}

const OK = 'HTTP/1.1 200 OK\r\n';
const SIZED = 'Content-Length: 2\r\n\r\nok';
const zipped = gzipSync('ok').toString('latin1');
const name = Buffer.from('attachment; filename="résumé €.txt"').toString('latin1');

describe.each([true, false])('with http1: %s', (http1) => {
  test.each([
    ['a control byte in its status line', `HTTP/1.1 200 O\x01K\r\n${SIZED}`, {}],
    ['a control byte in a header', `${OK}X-A: a\x01b\r\n${SIZED}`, { 'x-a': 'a b' }],
    ['bare line feeds', 'HTTP/1.1 200 OK\nContent-Length: 2\n\nok', {}],
    ['a folded header', `${OK}X-A: a\r\n b\r\n${SIZED}`, { 'x-a': expect.stringMatching(/^a +b$/) }],
    ['a length beside chunks', `${OK}Content-Length: 9\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n`, {}],
    [
      'a transfer coding',
      `${OK}Transfer-Encoding: gzip, chunked\r\n\r\n${zipped.length.toString(16)}\r\n${zipped}\r\n0\r\n\r\n`,
      {},
    ],
    [
      'a non-ASCII file name after its length',
      `${OK}Content-Length: 2\r\nContent-Disposition: ${name}\r\n\r\nok`,
      { 'content-disposition': name },
    ],
    ['no length, in HTTP/1.0', 'HTTP/1.0 200 OK\r\n\r\nok', {}],
  ])('a response with %s arrives', async (_, raw, headers) => {
    expect(await (await startRawOrigin(raw)).send('https://odd.test/', { http1 })).toMatchObject({
      status: 200,
      text: 'ok',
      headers,
    });
  });
});

test('over HTTP/2, a 204 loses its Content-Length, and an unsupported status gives an explanation', async () => {
  expect((await (await startRawOrigin(`HTTP/1.1 204 No\r\n${SIZED}`)).send('https://odd.test/')).status).toBe(204);
  const refused = await (await startRawOrigin(`HTTP/1.1 999 No\r\n${SIZED}`)).send('https://odd.test/');
  expect(refused).toMatchObject({ status: 502, text: expect.stringContaining('status 999') });
});

test('more than a thousand headers all arrive', async () => {
  const wax = await startRawOrigin(`${OK}${'X: 1\r\n'.repeat(1500)}Last: 1\r\nConnection: close\r\n${SIZED}`);
  const socket = await connectTlsViaProxy(wax, 'https://odd.test');
  socket.write('GET / HTTP/1.0\r\nHost: odd.test\r\n\r\n');
  expect(await text(socket)).toContain('Last: 1');
});

test('an h2c upgrade is ignored, so each request on the connection goes to its own host', async () => {
  const echo = (label) =>
    startOrigin(async (request, response) => response.end(`${label}:${await text(request)};`), { tls: false });
  const [first, second, wax] = [await echo('first'), await echo('second'), await startWax()];
  const offer = 'Host: x\r\nConnection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\nHTTP2-Settings: AA\r\n';
  const responses = await exchangeRaw(
    wax,
    `POST ${first.url}/ HTTP/1.1\r\n${offer}Trailer: X\r\nContent-Length: 2\r\n\r\nhiGET ${second.url}/ HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n`,
  );
  expect(responses).toMatch(/X-Wax-Arm.*first:hi;.*second:;/s);
});

test("a declined upgrade returns the origin's response, without revealing the origin's address", async () => {
  const site = await startOrigin(({ headers }, response) =>
    response.writeHead(302, { location: `https://${headers.host}/in` }).end(),
  );
  const wax = await startWax({}, { origin: site.url });
  const upgrade = 'GET / HTTP/1.1\r\nHost: shop.test\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n';
  expect(await exchangeRaw(wax, `${upgrade}GET /next HTTP/1.1\r\nHost: shop.test\r\n\r\n`)).toMatch(
    /^HTTP\/1.1 302.*http:\/\/shop.test\/in/s,
  );
  expect(site.requests).toHaveLength(1);
});

test('a health check without a Host header reaches the origin of a reverse proxy', async () => {
  const wax = await startWax({}, { origin: (await startOrigin({ '/': 'alive' })).url });
  expect(await exchangeRaw(wax, 'GET / HTTP/1.0\r\n\r\n')).toMatch(/^HTTP\/1.1 200.*alive$/s);
});

test('an origin that stops reading an upload gets a 504', async () => {
  const port = await listenOnFreePort(net.createServer({ pauseOnConnect: true }));
  const wax = await startWax({ originTimeoutMs: 300 });
  expect(
    (
      await wax.send(`http://127.0.0.1:${port}/`, {
        method: 'POST',
        body: randomBytes(30_000_000),
        headers: { connection: 'keep-alive' },
      })
    ).status,
  ).toBe(504);
});
