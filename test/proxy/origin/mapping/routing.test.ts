import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createProxySelector } from '../../../../proxy/origin/connections/company-proxy.ts';
import { testAuthority } from '../../../support/certificates.ts';
import { createTempFolder } from '../../../support/cleanup.ts';
import { connectTlsViaProxy } from '../../../support/client.ts';
import { html, links } from '../../../support/content.ts';
import { listenOnFreePort, startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';

test('a name under .localhost resolves to this machine', async () => {
  const site = await startOrigin({ '/': 'ok' }, { tls: false });
  expect((await (await startWax()).send(`http://shop.localhost:${site.port}/`)).text).toBe('ok');
});

describe('mapOriginDomain', () => {
  test('points a production name at another server, for pages and their resources', async () => {
    const staging = await startOrigin({ '/': html(links('a.css')), '/a.css': 'p { top : 0 }' }, { tls: false });
    const wax = await startWax({ mapOriginDomain: [{ from: 'https://www.shop.test', to: staging.url }] });
    expect((await wax.visit('https://www.shop.test/')).text).toContain('<style>p{top:0}</style>');
    expect(staging.requests.map(({ headers }) => headers.host)).toEqual(['www.shop.test', 'www.shop.test']);
  });

  test('takes a wildcard in the host', async () => {
    const [site, staging] = await Promise.all(
      ['site', 'staging'].map((text) => startOrigin({ '/': text }, { tls: false })),
    );
    const wax = await startWax({ mapOriginDomain: [{ from: 'http://*.shop.localhost', to: staging.url }] });
    expect((await wax.send(`http://www.shop.localhost:${site.port}/`)).text).toBe('staging');
    expect((await wax.send(`http://www.other.localhost:${site.port}/`)).text).toBe('site');
  });

  test('maps a folder, with a Host of its own, and maps redirects back', async () => {
    const staging = await startOrigin((_, response) => response.writeHead(302, { location: '/v2/login' }).end());
    const mapping = { from: 'https://www.shop.test/app/', to: `${staging.url}/v2/`, hostHeader: 'staging.test' };
    const wax = await startWax({ mapOriginDomain: [mapping] });
    expect((await wax.visit('https://www.shop.test/app/cart?a=1')).headers.location).toBe(
      'https://www.shop.test/app/login',
    );
    expect(staging.requests).toMatchObject([{ url: '/v2/cart?a=1', headers: { host: 'staging.test' } }]);
  });
});

describe('loadFromFile', () => {
  async function withFolder() {
    const root = createTempFolder();
    const directory = join(root, 'public');
    mkdirSync(directory);
    mkdirSync(`${directory}-private`);
    for (const path of ['secret.css', 'public-private/secret.css', 'public/.secret.css', 'public/index.php'])
      writeFileSync(join(root, path), 'secret');
    writeFileSync(join(directory, 'a b.css'), 'p { top : 1px }');
    symlinkSync(`${directory}-private`, join(directory, 'link'), 'junction');
    const site = await startOrigin({ '/': html(links('static/a%20b.css?v=1')), '/static/index.php': 'ran' });
    return { site, directory, wax: await startWax({ loadFromFile: [{ url: `${site.url}/static/`, directory }] }) };
  }

  test('reads resources from disk, and sees an edit at once', async () => {
    const { site, directory, wax } = await withFolder();
    expect((await wax.visit(site.url)).text).toContain('p{top:1px}');
    writeFileSync(join(directory, 'a b.css'), 'p { top : 22px }');
    expect((await wax.visit(site.url)).text).toContain('p{top:22px}');
    expect(site.requests.map(({ path }) => path)).toEqual(['/', '/']);
  });

  test.each([
    'missing.css',
    '../secret.css',
    '%2e%2e/secret.css',
    '..%2fpublic-private/secret.css',
    '..%5csecret.css',
    'link/secret.css',
    '.secret.css',
    'a%00.css',
  ])('is confined to its folder: %s', async (path) => {
    const { site, wax } = await withFolder();
    expect((await wax.send(`${site.url}/static/${path}`)).status).toBe(404);
  });

  test('leaves server-side scripts to the origin', async () => {
    const { site, wax } = await withFolder();
    expect((await wax.send(`${site.url}/static/index.php`)).text).toBe('ran');
  });
});

describe('a company proxy', () => {
  async function startCompanyProxy() {
    const seen = [];
    const admits = ({ method, url, headers }) => {
      seen.push(`${method} ${url}`);
      return headers['proxy-authorization'] === `Basic ${btoa('qa:p@ss')}`;
    };
    const server = http.createServer((request, response) =>
      admits(request) ? response.end('from the proxy') : response.writeHead(407).end(),
    );
    server.on('connect', (request, socket) => {
      if (!admits(request)) return socket.end('HTTP/1.1 407 Who\r\n\r\n');
      const onward = net.connect(new URL(`http://${request.url}`).port, '127.0.0.1');
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket
        .on('error', () => {})
        .pipe(onward)
        .on('error', () => {})
        .pipe(socket);
    });
    const port = await listenOnFreePort(server);
    return { seen, anonymous: `127.0.0.1:${port}`, url: `http://qa:p%40ss@127.0.0.1:${port}` };
  }

  test('carries HTTPS, plain HTTP and tunnels, and its credentials do not reach the origin', async () => {
    const [company, site] = [await startCompanyProxy(), await startOrigin({ '/': 'ok' })];
    const wax = await startWax(
      { sites: ['127.0.0.1'] },
      { env: { HTTPS_PROXY: company.url, http_proxy: company.url } },
    );

    expect((await wax.send(site.url)).text).toBe('ok');
    expect((await wax.send(`http://127.0.0.1:${site.port}/a?b`)).text).toBe('from the proxy');
    await connectTlsViaProxy(wax, `https://localhost:${site.port}`, { ca: testAuthority.cert });
    expect(company.seen).toEqual([
      `CONNECT 127.0.0.1:${site.port}`,
      `GET http://127.0.0.1:${site.port}/a?b`,
      `CONNECT localhost:${site.port}`,
    ]);
    expect(site.requests[0].headers['proxy-authorization']).toBeUndefined();
  });

  test('that requires credentials causes a 502 that says where to put them', async () => {
    const [company, site] = [await startCompanyProxy(), await startOrigin({ '/': 'ok' })];
    const wax = await startWax({}, { env: { HTTPS_PROXY: company.anonymous, HTTP_PROXY: company.anonymous } });
    for (const url of [site.url, site.url.replace('https', 'http')]) {
      expect(await wax.send(url)).toMatchObject({
        status: 502,
        text: expect.stringContaining('_PROXY as http://USER:PASSWORD@'),
      });
    }
  });

  test.each([
    ['shop.test', 'shop.test', true],
    ['shop.test', 'www.shop.test', true],
    ['.shop.test, other', 'www.shop.test', true],
    ['*.SHOP.test', 'www.shop.test', true],
    ['shop.test', 'myshop.test', false],
    ['shop.test:443', 'shop.test', true],
    ['shop.test:8443', 'shop.test', false],
    ['192.0.2.0/24', '192.0.2.9', true],
    ['192.0.2.0/24', '192.0.3.9', false],
    ['[::1]', '::1', true],
    ['*', 'any.test', true],
    ['', 'any.test', false],
  ])('NO_PROXY=%s exempts %s: %s', (NO_PROXY, host, exempt) => {
    expect(
      createProxySelector({ HTTPS_PROXY: 'proxy.test:8080', NO_PROXY })({ host, port: 443 }, true) === undefined,
    ).toBe(exempt);
  });

  test('of an unsupported kind prevents the start', () => {
    expect(() => createProxySelector({ HTTPS_PROXY: 'socks5://proxy.test' })).toThrow(/HTTPS_PROXY must be/);
  });
});
