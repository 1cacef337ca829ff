import { X509Certificate } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadCertificateAuthority } from '../../../../proxy/listen/certificates/certificate-authority.ts';
import { createCertificate, originCertificate, testAuthority } from '../../../support/certificates.ts';
import { createTempFolder } from '../../../support/cleanup.ts';
import { connectTlsViaProxy } from '../../../support/client.ts';
import { startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';

const DAY_MS = 24 * 60 * 60 * 1000;
const peerCertificateOf = async (wax, url, options) =>
  (await connectTlsViaProxy(wax, url, options)).getPeerCertificate(true);

function writeCaFiles({ cert, key }) {
  const folder = createTempFolder();
  const files = { caCertFile: join(folder, 'team.pem'), caKeyFile: join(folder, 'team.key') };
  writeFileSync(files.caCertFile, cert);
  writeFileSync(files.caKeyFile, key);
  return files;
}

test('the CA is generated once, and ca.pem is restored if it is deleted', () => {
  const home = createTempFolder();
  const first = loadCertificateAuthority(home, {});
  rmSync(join(home, 'ca.pem'));
  expect(loadCertificateAuthority(home, {}).chain).toBe(first.chain);
  expect(readFileSync(join(home, 'ca.pem'), 'utf8')).toBe(first.chain);
  expect(first.chain).not.toContain('PRIVATE');
});

test.skipIf(process.platform === 'win32')(
  'ca.pem is the only file in the home folder that other users can read',
  async () => {
    const { home } = await startWax();
    const open = readdirSync(home, { recursive: true }).filter((name) => statSync(join(home, name)).mode & 0o077);
    expect(open).toEqual(['ca.pem']);
  },
);

test('a corrupt CA is reported and left unchanged', () => {
  const home = createTempFolder();
  writeFileSync(join(home, 'ca-key.pem'), 'damaged');
  expect(() => loadCertificateAuthority(home, {})).toThrow(/ca-key\.pem cannot be used.*delete it/);
  expect(readFileSync(join(home, 'ca-key.pem'), 'utf8')).toBe('damaged');
});

test.each(['127.0.0.1', 'shop.test', 'my_app.test', `${'long'.repeat(15)}.example.test`])(
  'a client that trusts the CA accepts the certificate for %s, which comes with the CA',
  async (host) => {
    const wax = await startWax();
    const { subjectaltname, issuerCertificate } = await peerCertificateOf(wax, `https://${host}`);
    expect(subjectaltname).toContain(host);
    expect(issuerCertificate.fingerprint256).toBe(wax.authority.certificate.fingerprint256);
  },
);

test('a leaf certificate is reused, and renewed well before it expires', async () => {
  let now = Date.now();
  const wax = await startWax({}, { now: () => now });
  const leaf = () => peerCertificateOf(wax, 'https://shop.test', { rejectUnauthorized: false });
  const first = await leaf();
  expect((await leaf()).serialNumber).toBe(first.serialNumber);

  now = Date.parse(first.valid_to) - 5 * DAY_MS;
  expect(Date.parse((await leaf()).valid_to)).toBeGreaterThan(now + 20 * DAY_MS);
});

test.each(['rsa', 'ec'])("a team's own %s CA signs the certificates", async (type) => {
  const team = createCertificate({ name: 'Équipe QA', type });
  const wax = await startWax(writeCaFiles(team));
  const { raw } = await peerCertificateOf(wax, 'https://shop.test', { ca: team.cert });
  expect(readFileSync(join(wax.home, 'ca.pem'), 'utf8').trim()).toBe(team.cert.trim());
  expect(new X509Certificate(raw).verify(team.signer.certificate.publicKey)).toBe(true);
});

test('an unusable team CA is rejected with the reason', () => {
  const load = (files) => () => loadCertificateAuthority(createTempFolder(), writeCaFiles(files));
  expect(load({ cert: createCertificate().cert, key: createCertificate().key })).toThrow(/does not belong/);
  expect(load(originCertificate)).toThrow(/not that of an authority/);
  expect(load(createCertificate({ from: -9, until: -2 }))).toThrow(/expired/);
});

test("hosts outside `sites` are tunnelled: the client sees the origin's own certificate", async () => {
  const site = await startOrigin({ '/': '<p>x</p>' });
  const plain = await startOrigin({ '/': '<p>x</p>' }, { tls: false });
  const wax = await startWax({ sites: ['localhost'] });
  const ca = [wax.ca, testAuthority.cert];

  expect((await peerCertificateOf(wax, site.url, { ca })).issuer.CN).toBe('Test origins');
  expect((await peerCertificateOf(wax, `https://localhost:${site.port}`, { ca })).issuer.CN).toMatch('Wax');
  expect((await wax.visit(plain.url)).headers['x-wax-arm']).toBeUndefined();
});
