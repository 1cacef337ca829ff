import { writeFileSync } from 'node:fs';
import net from 'node:net';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createCertificate, LOOPBACK_NAMES, originCertificate, testAuthority } from '../../../support/certificates.ts';
import { createTempFolder } from '../../../support/cleanup.ts';
import { listenOnFreePort, startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';

const hosts = LOOPBACK_NAMES;
const unknownCa = createCertificate({ name: 'Stranger' });
const [SELF, UNKNOWN, EARLY] = [
  'allow_self_signed',
  'allow_unknown_certificate_authority',
  'allow_certificate_not_yet_valid',
];
const withChain = (leaf, issuer) => ({ ...leaf, cert: leaf.cert + issuer.cert });
const fromServer = createCertificate({ hosts, issuer: originCertificate, from: 2 });

/** Each certificate, with the `fetchHttps` keywords that it needs, or null if no keyword allows it. */
const CASES = {
  trusted: [originCertificate, []],
  'self-signed': [createCertificate({ hosts }), [SELF]],
  'unknown authority': [createCertificate({ hosts, issuer: unknownCa }), [UNKNOWN]],
  'unknown authority that sends its root': [
    withChain(createCertificate({ hosts, issuer: unknownCa }), unknownCa),
    [UNKNOWN],
  ],
  'not yet valid': [createCertificate({ hosts, issuer: testAuthority, from: 2 }), [EARLY]],
  'self-signed and not yet valid': [createCertificate({ hosts, from: 2 }), [SELF, EARLY]],
  'unknown and not yet valid': [createCertificate({ hosts, issuer: unknownCa, from: 2 }), [UNKNOWN, EARLY]],
  'not yet valid, and issued by a mere server': [withChain(fromServer, originCertificate), [UNKNOWN, EARLY]],
  expired: [createCertificate({ hosts, issuer: testAuthority, from: -9, until: -2 }), null],
  'self-signed and expired': [createCertificate({ hosts, from: -9, until: -2 }), null],
  'another name': [createCertificate({ hosts: ['other.test'], issuer: testAuthority }), null],
  'self-signed for another name': [createCertificate({ hosts: ['other.test'] }), null],
};

function writeTempFile(name, content) {
  const path = join(createTempFolder(), name);
  writeFileSync(path, content);
  return path;
}

test.each([[[]], [[SELF]], [[UNKNOWN]], [[EARLY]], [[SELF, UNKNOWN, EARLY]]])(
  'fetchHttps with %j allows those cases and no other',
  async (allowed) => {
    const wax = await startWax({ fetchHttps: ['enable', ...allowed].join(',') });
    for (const [name, [tls, needs]] of Object.entries(CASES)) {
      const site = await startOrigin({ '/': 'ok' }, { tls });
      const { status, text } = await wax.send(site.url, { method: 'POST', body: 'secret' });
      const missing = needs?.filter((need) => !allowed.includes(need));
      const passes = missing?.length === 0;

      expect([name, status, site.requests.length]).toEqual([name, passes ? 200 : 502, passes ? 1 : 0]);
      for (const advice of missing ?? ['--accept-certificate 127.0.0.1']) expect(text).toContain(advice);
    }
  },
);

test('acceptCertificates accepts any certificate of the named host, and of no other', async () => {
  const wax = await startWax({ acceptCertificates: ['localhost'] });
  for (const [name, [tls, needs]] of Object.entries(CASES)) {
    const { port } = await startOrigin({ '/': 'ok' }, { tls });
    const [named, other] = [await wax.send(`https://localhost:${port}`), await wax.send(`https://127.0.0.1:${port}`)];
    expect([name, named.status, other.status]).toEqual([name, 200, needs?.length === 0 ? 200 : 502]);
  }
});

test('acceptCertificates with a port accepts only that port', async () => {
  const [tls] = CASES.expired;
  const [named, other] = [await startOrigin({ '/': 'ok' }, { tls }), await startOrigin({ '/': 'ok' }, { tls })];
  const wax = await startWax({ acceptCertificates: [`127.0.0.1:${named.port}`] });
  expect([(await wax.send(named.url)).status, (await wax.send(other.url)).status]).toEqual([200, 502]);
});

test.each(['*', '*:443', '*.*', 'https://shop.example', ''])('acceptCertificates refuses "%s"', async (host) => {
  await expect(startWax({ acceptCertificates: [host] })).rejects.toThrow('must name a host');
});

test('a chain without its intermediate names the issuer, and works once sslCertFile has that', async () => {
  const issuer = createCertificate({ name: 'Staging issuer', issuer: unknownCa });
  const site = await startOrigin({ '/': 'ok' }, { tls: createCertificate({ hosts, issuer }) });
  expect((await (await startWax()).send(site.url)).text).toMatch(/CN=Staging issuer.*sslCertFile/);

  const wax = await startWax({ sslCertFile: writeTempFile('issuer.pem', issuer.cert) });
  const sibling = createCertificate({ hosts, issuer: unknownCa });
  const expired = createCertificate({ hosts, issuer, from: -9, until: -2 });
  expect((await wax.send(site.url)).text).toBe('ok');
  for (const tls of [sibling, expired]) expect((await wax.send((await startOrigin({}, { tls })).url)).status).toBe(502);
});

test('a self-signed certificate works once sslCertFile has it', async () => {
  const [tls] = CASES['self-signed'];
  const wax = await startWax({ sslCertFile: writeTempFile('site.pem', tls.cert) });
  expect((await wax.send((await startOrigin({ '/': 'ok' }, { tls })).url)).text).toBe('ok');
});

test('fetchHttps: disable refuses HTTPS origins, and says so', async () => {
  const [site, wax] = [await startOrigin({ '/': 'ok' }), await startWax({ fetchHttps: 'disable' })];
  expect(await wax.send(site.url)).toMatchObject({
    status: 502,
    text: expect.stringContaining('fetchHttps is set to disable'),
  });
});

test.each([
  ['sslCertFile', () => [{ sslCertFile: writeTempFile('ca.pem', unknownCa.cert) }]],
  ['sslCertFile in DER form', () => [{ sslCertFile: writeTempFile('ca.cer', unknownCa.signer.certificate.raw) }]],
  ['sslCertDirectory', () => [{ sslCertDirectory: dirname(writeTempFile('1a2b3c4d.0', unknownCa.cert)) }]],
  ["the system's SSL_CERT_FILE", () => [{}, { env: { SSL_CERT_FILE: writeTempFile('ca.pem', unknownCa.cert) } }]],
])('%s adds a CA, and removes none', async (_, setUp) => {
  const wax = await startWax(...setUp());
  for (const tls of [CASES['unknown authority'][0], originCertificate]) {
    expect((await wax.send((await startOrigin({ '/': 'ok' }, { tls })).url)).text).toBe('ok');
  }
});

test('a certificate setting that names no usable certificate prevents the start', async () => {
  await expect(startWax({ sslCertFile: writeTempFile('ca.pem', 'text') })).rejects.toThrow(
    /sslCertFile names .* holds no certificate/,
  );
  await expect(startWax({ sslCertDirectory: join(createTempFolder(), 'none') })).rejects.toThrow(
    /sslCertDirectory .*ENOENT/,
  );
});

test('a client certificate is sent only to its own host', async () => {
  const client = createCertificate({ name: 'tester', hosts: ['tester.test'], issuer: unknownCa });
  const tls = { ...originCertificate, ca: unknownCa.cert, requestCert: true };
  const site = await startOrigin(({ socket }, response) => response.end(socket.getPeerCertificate().subject.CN), {
    tls,
  });
  const files = { certFile: writeTempFile('c.pem', client.cert), keyFile: writeTempFile('c.key', client.key) };
  const wax = await startWax({ clientCertificates: [{ host: '127.0.0.1', ...files }] });

  expect((await wax.send(site.url)).text).toBe('tester');
  expect(await wax.send(`https://localhost:${site.port}`)).toMatchObject({
    status: 502,
    text: expect.stringContaining('clientCertificates'),
  });
});

describe('an origin that fails', () => {
  test('by being down gets a 502 that says so', async () => {
    const [site, wax] = [await startOrigin({}), await startWax()];
    site.server.close();
    expect(await wax.visit(site.url)).toMatchObject({
      status: 502,
      text: expect.stringMatching(/refused the connection.*mapOriginDomain/s),
    });
  });

  test('by not speaking TLS, or HTTP, gets a 502 that says which', async () => {
    const port = await listenOnFreePort(
      net.createServer((socket) => socket.on('error', () => {}).end('220 mail server\r\n')),
    );
    const wax = await startWax();
    expect((await wax.send(`https://127.0.0.1:${port}`)).text).toContain('did not complete a TLS handshake');
    expect((await wax.send(`http://127.0.0.1:${port}`)).text).toContain('not valid HTTP');
  });

  test.each(['https', 'http'])('by staying silent gets a 504 (%s)', async (scheme) => {
    const port = await listenOnFreePort(net.createServer((socket) => socket.on('error', () => {})));
    const wax = await startWax({ originTimeoutMs: 100 });
    expect(await wax.send(`${scheme}://127.0.0.1:${port}`)).toMatchObject({
      status: 504,
      text: expect.stringContaining('originTimeoutMs'),
    });
  });
});
