// What a Wax that serves other machines needs: TLS, rate limits, graceful shutdown and access control.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { createCertificate, LOOPBACK_NAMES, originCertificate, testAuthority } from '../../support/certificates.ts';
import { createGate, createTempFolder, onCleanup } from '../../support/cleanup.ts';
import { CHROME_USER_AGENT, connectHttp2ViaProxy, HEADERS_BY_DESTINATION, send } from '../../support/client.ts';
import { html } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const PAGE = html('<style>p  { top : 0 }</style>');
const site = await startOrigin({ '/': PAGE }, { tls: false });
const ca = testAuthority.cert;

function tlsSettings({ cert, key }, folder = createTempFolder()) {
  const settings = { tlsCertFile: join(folder, 'cert.pem'), tlsKeyFile: join(folder, 'key.pem') };
  writeFileSync(settings.tlsCertFile, cert);
  writeFileSync(settings.tlsKeyFile, key);
  return settings;
}

test('a reverse proxy serves HTTP/2 and HTTP/1.1 over TLS, and redirects plain HTTP requests', async () => {
  const wax = await startWax(tlsSettings(originCertificate), { origin: site.url });
  const session = http2.connect(wax.address, { ca });
  onCleanup(() => session.destroy());
  const headers = { ...HEADERS_BY_DESTINATION.page, 'user-agent': CHROME_USER_AGENT };
  expect(await text(session.request({ ':path': '/', ...headers }))).toContain('p{top:0}');
  expect(await text(session.request({ ':path': '/wax.axd/api/status' }))).not.toBe('');
  const [response] = await once(https.get(wax.address, { ca, headers, agent: false }), 'response');
  expect(await text(response)).toContain('p{top:0}');
  expect(wax.views.list().map(({ url }) => url)).toEqual([`${wax.address}/`, `${wax.address}/`]);

  const plain = { port: wax.port, address: `http://127.0.0.1:${wax.port}` };
  const moved = await send(plain, `${plain.address}/a?b`);
  expect([moved.status, moved.headers.location]).toEqual([308, `${wax.address}/a?b`]);
  expect((await send(plain, `${plain.address}/wax.axd/api/status`)).status).toBe(200);
});

test('a renewed certificate is loaded, a broken one is ignored, and a wrong key prevents the start', async () => {
  const folder = createTempFolder();
  const renewed = createCertificate({ name: 'renewed', hosts: LOOPBACK_NAMES, issuer: testAuthority });
  let time = Date.now();
  const wax = await startWax(tlsSettings(originCertificate, folder), { origin: site.url, now: () => time });
  const nameAfter = async (pair) => {
    tlsSettings(pair, folder);
    time += 61_000;
    const [response] = await once(https.get(wax.address, { ca, agent: false }), 'response');
    return response.resume().socket.getPeerCertificate().subject.CN;
  };
  const mismatched = { cert: originCertificate.cert, key: renewed.key };
  expect([await nameAfter(renewed), await nameAfter(mismatched)]).toEqual(['renewed', 'renewed']);
  expect(wax.warnings).toEqual([expect.stringContaining('keeps the last good certificate')]);
  await expect(startWax(tlsSettings(mismatched), { origin: site.url })).rejects.toThrow('belong together');
});

test('pages beyond maxOptimizationsPerSecond are served unoptimized, and their record says why', async () => {
  let time = Date.now();
  const wax = await startWax({ maxOptimizationsPerSecond: 2 }, { now: () => time });
  const visits = [await wax.visit(site.url), await wax.visit(site.url), await wax.visit(site.url)];
  time += 500;
  visits.push(await wax.visit(site.url), await wax.visit(site.url));
  expect(visits.map((visit) => visit.text === PAGE)).toEqual([false, false, true, false, true]);
  expect(wax.recordOf(visits[2]).resources[0].notes[0].detail).toContain('maxOptimizationsPerSecond');
});

test('draining lets responses finish, and tells clients not to send more requests', async () => {
  const { open, opened } = createGate();
  const files = { '/a.txt': () => opened.then(() => 'x'.repeat(3_000_000)) };
  const [secure, plain] = [await startOrigin(files), await startOrigin(files, { tls: false })];
  const wax = await startWax();
  const session = await connectHttp2ViaProxy(wax, secure.url);
  const bodies = [text(session.request({ ':path': '/a.txt' }))];
  const overHttp1 = wax.send(`${plain.url}/a.txt`, { headers: { connection: 'keep-alive' } });
  await expect.poll(() => [secure.requests.length, plain.requests.length]).toEqual([1, 1]);

  const stopped = wax.drain().then(wax.close);
  await once(session, 'goaway');
  open();
  await stopped;
  const { headers, text: body } = await overHttp1;
  expect([(await bodies[0]).length, body.length, headers.connection]).toEqual([3_000_000, 3_000_000, 'close']);
});

test('draining gives up after drainTimeoutMs', async () => {
  const silent = await startOrigin(() => {}, { tls: false });
  const wax = await startWax({ drainTimeoutMs: 50 });
  const outcome = wax.send(silent.url).catch(({ code }) => code);
  await expect.poll(() => silent.requests).toHaveLength(1);
  await wax.drain().then(wax.close);
  expect(await outcome).toBe('ECONNRESET');
});

test('a forward proxy does not start beyond loopback without users or a list of clients', async () => {
  await expect(startWax({}, { host: '0.0.0.0' })).rejects.toThrow('Set allowedClients or proxyUsers');
});

const proxyUsers = [{ name: 'qa', password: 'pä:ss' }];
test.each([
  [{ proxyUsers }, undefined, 407],
  [{ proxyUsers }, 'qa:wrong', 407],
  [{ proxyUsers }, 'qa:pä:ss', 200],
  [{ proxyUsers, allowedClients: '127.0.0.0/8' }, undefined, 200],
  [{ allowedClients: '10.0.0.0/8' }, 'qa:pä:ss', 403],
])('with %j, a request, a tunnel and a WebSocket as %s get %i', async (settings, user, status) => {
  const origin = await startOrigin({ '/': PAGE }, { tls: false });
  const wax = await startWax(settings);
  const shown = user && { 'proxy-authorization': `Basic ${Buffer.from(user).toString('base64')}` };
  const statusOf = async (method, path, event, headers) => {
    const route = { host: '127.0.0.1', port: wax.port, agent: false, method, path };
    const [response] = await once(http.request({ ...route, headers: { ...shown, ...headers } }).end(), event);
    response.socket.destroy();
    return response.statusCode;
  };
  expect([
    await statusOf('GET', `${origin.url}/`, 'response'),
    await statusOf('CONNECT', `127.0.0.1:${origin.port}`, 'connect'),
    await statusOf('GET', `${origin.url}/`, 'response', { connection: 'upgrade', upgrade: 'websocket' }),
  ]).toEqual([status, status, status]);
  const passedOn = origin.requests.map(({ headers }) => headers['proxy-authorization']);
  expect(passedOn).toEqual(status === 200 ? [undefined, undefined] : []);
  expect((await wax.api('GET settings')).text).not.toContain('pä:ss');
});
