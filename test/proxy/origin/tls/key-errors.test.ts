import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createCertificate, LOOPBACK_NAMES, testAuthority } from '../../../support/certificates.ts';
import { createTempFolder } from '../../../support/cleanup.ts';
import { startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';

/** The longest RSA key that this Node refuses. */
const bits = Number.parseInt(process.versions.node, 10) >= 24 ? 1024 : 768;
const weak = createCertificate({ hosts: LOOPBACK_NAMES, issuer: testAuthority, type: 'rsa', bits });

function write(content) {
  const path = join(createTempFolder(), 'file');
  writeFileSync(path, content);
  return path;
}

test('a .p12 file with RC2 is told how to convert it, and a wrong passphrase is called that', async () => {
  const start = (passphrase) =>
    startWax({
      clientCertificates: [{ host: 'localhost', pfxFile: join(import.meta.dirname, 'rc2.p12'), passphrase }],
    });
  await expect(start('secret')).rejects.toThrow(/RC2.*openssl pkcs12 -legacy/);
  await expect(start('wrong')).rejects.toThrow('the passphrase is wrong');
});

test('a short key is named as the cause, in every setting that takes a key', async () => {
  const [certFile, keyFile] = [write(weak.cert), write(weak.key)];
  const authority = createCertificate({ type: 'rsa', bits });
  for (const settings of [
    { clientCertificates: [{ host: 'localhost', certFile, keyFile }] },
    { tlsCertFile: certFile, tlsKeyFile: keyFile },
    { caCertFile: write(authority.cert), caKeyFile: write(authority.key) },
  ])
    await expect(startWax(settings, { origin: 'http://127.0.0.1:1' })).rejects.toThrow(/too short for Node.*2048/);
});

test("an origin's short key is named as the cause, and can be accepted", async () => {
  const site = await startOrigin(
    { '/': 'ok' },
    { tls: { ...weak, ciphers: 'DEFAULT@SECLEVEL=0', maxVersion: 'TLSv1.2' } },
  );
  expect((await (await startWax()).send(site.url)).text).toContain(`RSA key of ${bits} bits`);
  expect((await (await startWax({ acceptCertificates: ['127.0.0.1'] })).send(site.url)).text).toBe('ok');
});
