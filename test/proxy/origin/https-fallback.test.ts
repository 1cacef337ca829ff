import { expect, test } from 'vitest';
import { createCertificate } from '../../support/certificates.ts';
import { startOrigin } from '../../support/origin.ts';
import { freePort } from '../../support/programs.mjs';
import { startWax } from '../../support/wax.ts';

function startWaxFor(https, http) {
  const mapOriginDomain = [
    { from: 'https://shop.test', to: https },
    { from: 'http://shop.test', to: http },
  ];
  return startWax({ mapOriginDomain });
}
const closedPort = async (scheme) => `${scheme}://127.0.0.1:${await freePort()}`;

test('a navigation to https:// fails if the site has only plain HTTP, so that Chrome falls back', async () => {
  const site = await startOrigin({ '/': 'ok' }, { tls: false });
  const wax = await startWaxFor(await closedPort('https'), site.url);

  await expect(wax.visit('https://shop.test/account', { cookie: 'session=1' })).rejects.toThrow();
  expect(site.requests).toMatchObject([{ method: 'HEAD', url: '/' }]);
  expect(site.requests[0].headers.cookie).toBeUndefined();
  expect((await wax.send('https://shop.test/a.css', { as: 'style' })).status).toBe(502);
});

test('the error page stays if the site is down, redirects to HTTPS, or has a rejected certificate', async () => {
  const plain = await startOrigin({ '/': 'ok' }, { tls: false });
  const redirect = { body: '', status: 301, headers: { location: 'https://shop.test/' } };
  const redirecting = await startOrigin({ '/': redirect }, { tls: false });
  const selfSigned = await startOrigin({}, { tls: createCertificate({ hosts: ['shop.test'] }) });
  for (const [https, http] of [
    [await closedPort('https'), await closedPort('http')],
    [await closedPort('https'), redirecting.url],
    [selfSigned.url, plain.url],
  ])
    expect((await (await startWaxFor(https, http)).visit('https://shop.test/')).status).toBe(502);
});
