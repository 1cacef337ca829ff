import { X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import forge from 'node-forge';
import { expect, test } from 'vitest';
import { createCertificate, originCertificate } from '../../support/certificates.ts';
import { createTempFolder } from '../../support/cleanup.ts';
import { html, links } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

function writeTempFile(name, content, folder = createTempFolder()) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

test('a file that the last matching loadFromFileRule disallows comes from the origin', async () => {
  const names = ['a.css', 'b.css', 'c.css'];
  const directory = createTempFolder();
  for (const name of names) writeTempFile(name, '.disk{top:0}', directory);
  const onOrigin = Object.fromEntries(names.map((name) => [`/${name}`, '.origin{top:0}']));
  const site = await startOrigin({ '/': html(links(...names)), ...onOrigin });
  const wax = await startWax({
    filters: ['inline_css'],
    loadFromFile: [{ url: `${site.url}/`, directory }],
    loadFromFileRule: [{ disallow: '*b.css' }, { disallow: '*c.css' }, { allow: '*c.css' }],
  });
  expect((await wax.visit(site.url)).text.match(/\.(?:disk|origin)/g)).toEqual(['.disk', '.origin', '.disk']);
});

test('a client certificate can be a pfxFile, which opens only with its passphrase', async () => {
  const issuer = createCertificate({ name: 'Client CA', type: 'rsa' });
  const { cert, key } = createCertificate({ name: 'tester', hosts: ['tester.test'], issuer, type: 'rsa' });
  const pfx = forge.pkcs12.toPkcs12Asn1(forge.pki.privateKeyFromPem(key), forge.pki.certificateFromPem(cert), 'open');
  const pfxFile = writeTempFile('client.pfx', Buffer.from(forge.asn1.toDer(pfx).getBytes(), 'binary'));
  const tls = { ...originCertificate, ca: issuer.cert, requestCert: true };
  const site = await startOrigin(({ socket }, response) => response.end(socket.getPeerCertificate().subject.CN), {
    tls,
  });
  const start = (passphrase) => startWax({ clientCertificates: [{ host: '127.0.0.1', pfxFile, passphrase }] });

  expect((await (await start('open')).send(site.url)).text).toBe('tester');
  await expect(start('wrong')).rejects.toThrow('Check its key and passphrase');
});

test('caKeyPassphrase opens an encrypted caKeyFile', async () => {
  const { cert, signer } = createCertificate({ name: 'Team CA' });
  const key = signer.key.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: 'open' });
  const files = { caCertFile: writeTempFile('ca.pem', cert), caKeyFile: writeTempFile('ca.key', key) };
  const wax = await startWax({ ...files, caKeyPassphrase: 'open' });
  const site = await startOrigin({ '/a.txt': 'signed' });

  expect(new X509Certificate(wax.ca).subject).toContain('Team CA');
  expect((await wax.send(`${site.url}/a.txt`)).text).toBe('signed');
  await expect(startWax({ ...files, caKeyPassphrase: 'wrong' })).rejects.toThrow('caKeyPassphrase');
});

test("customFetchHeader goes with Wax's own fetches to its host, and not with the visitor's requests", async () => {
  const site = await startOrigin({ '/': html(links('a.css')), '/a.css': 'p{top:0}' });
  const customFetchHeader = [
    { name: 'X-Here', value: '1' },
    { name: 'X-Elsewhere', value: '1', host: 'other.test' },
  ];
  await (await startWax({ filters: ['inline_css'], customFetchHeader })).visit(site.url);
  expect(site.requests.map(({ path, headers }) => [path, headers['x-here'], headers['x-elsewhere']])).toEqual([
    ['/', undefined, undefined],
    ['/a.css', '1', undefined],
  ]);
});
