import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import WebSocket, { WebSocketServer } from 'ws';
import { connectViaProxy } from '../../support/client.ts';
import { bigCss, html, links, urlsIn } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const SITE = { '/': html(links('a.css', 'b.css')), '/a.css': bigCss(), '/b.css': bigCss('p { top: 0 }') };

async function startReverseProxy(files, settings) {
  const site = await startOrigin(files);
  return { site, wax: await startWax(settings, { origin: site.url }) };
}

test('a reverse proxy optimizes its origin, and tells it the scheme', async () => {
  const { site, wax } = await startReverseProxy(SITE);
  const [bundle] = urlsIn((await wax.visit(wax.address, { 'x-forwarded-proto': 'https' })).text, wax.address);
  expect(bundle).toMatch(`${wax.address}/wax.axd/cache/`);
  expect((await wax.send(bundle)).text).toContain('p{top:0}');
  expect(site.requests.map(({ headers }) => headers['x-forwarded-proto'])).toEqual(['http', 'http', 'http']);
  expect(site.requests[0].headers.host).toBe(`127.0.0.1:${site.port}`);
});

test("the origin's address does not leak in redirects, links or cookies", async () => {
  const { wax } = await startReverseProxy(({ url, headers: { host } }, response) => {
    const location = {
      '/': `https://${host}/next?a=1#b`,
      '/plain': `http://${host}/next`,
      '/bare': `//${host}/next`,
      '/away': 'https://elsewhere.test/',
    };
    const others = {
      link: `<https://${host}/a.css>; rel=preload`,
      refresh: `1; url=https://${host}/x`,
      'set-cookie': 'a=1; Domain=127.0.0.1; Path=/',
    };
    response.writeHead(302, { location: location[url], ...others }).end();
  });
  const ask = async (path) => (await wax.visit(wax.address + path, { host: 'shop.test' })).headers;
  expect(await ask('/')).toMatchObject({
    location: 'http://shop.test/next?a=1#b',
    link: '<http://shop.test/a.css>; rel=preload',
    refresh: '1; url=http://shop.test/x',
    'set-cookie': ['a=1; Path=/'],
  });
  expect((await ask('/plain')).location).toBe('http://shop.test/next');
  expect((await ask('/bare')).location).toBe('http://shop.test/next');
  expect((await ask('/away')).location).toBe('https://elsewhere.test/');
});

test('a same-site Origin and Referer are translated to the upstream address, and cross-site ones are not', async () => {
  const { site, wax } = await startReverseProxy(SITE);
  await wax.send(wax.address, { method: 'POST', headers: { origin: wax.address, referer: `${wax.address}/form` } });
  await wax.send(wax.address, { method: 'POST', headers: { origin: 'https://evil.test' } });
  expect(site.requests[0].headers).toMatchObject({ origin: site.url, referer: `${site.url}/form` });
  expect(site.requests[1].headers.origin).toBe('https://evil.test');
});

test('a reverse proxy relays WebSockets, and does not act as a forward proxy', async () => {
  const { site, wax } = await startReverseProxy(SITE);
  new WebSocketServer({ server: site.server }).on('connection', (socket) => socket.send('hello'));
  const client = new WebSocket(wax.address.replace('http', 'ws'));
  expect(String(await once(client, 'message').then(([data]) => data))).toBe('hello');
  client.terminate();

  const other = await startOrigin(SITE, { tls: false });
  expect((await connectViaProxy(wax.port, `127.0.0.1:${other.port}`)).status).toBe(405);
  await wax.send(other.url);
  expect(other.requests).toEqual([]);
});

describe('X-Forwarded-Proto', () => {
  const behindTls = { host: 'shop.test', 'x-forwarded-proto': 'https' };
  const schemeSeen = async (settings) => {
    const { site, wax } = await startReverseProxy(SITE, settings);
    const [bundle] = urlsIn((await wax.visit(wax.address, behindTls)).text, wax.address);
    const [cookie] = (await wax.visit(`${wax.address}/?wax=on`, behindTls)).headers['set-cookie'];
    return [new URL(bundle).origin, /; Secure/.test(cookie), site.requests[0].headers['x-forwarded-proto']];
  };

  test('is ignored by default', async () => {
    expect(await schemeSeen({})).toEqual(['http://shop.test', false, 'http']);
  });

  test("when respected, decides Wax's URLs and the Secure flag", async () => {
    expect(await schemeSeen({ respectXForwardedProto: true })).toEqual(['https://shop.test', true, 'https']);
  });

  test('is accepted only from trustedForwarders, if that is set', async () => {
    expect((await schemeSeen({ respectXForwardedProto: true, trustedForwarders: ['192.0.2.1'] }))[1]).toBe(false);
    expect((await schemeSeen({ respectXForwardedProto: true, trustedForwarders: ['127.0.0.0/8'] }))[1]).toBe(true);
  });

  test("decides the page's own origin and the cache key", async () => {
    const sheet = (request) => `p::after { content: "${request.headers['x-forwarded-proto']}" }`;
    const { wax } = await startReverseProxy(
      {
        '/': html(`${links('a.css')}<title></title>${links('https://shop.test/b.css')}`),
        '/a.css': sheet,
        '/b.css': 'b { top: 0 }',
      },
      { respectXForwardedProto: true },
    );
    const secure = (await wax.visit(wax.address, behindTls)).text;
    const plain = (await wax.visit(wax.address, { host: 'shop.test' })).text;
    expect(secure).toMatch(/content:"https".*b\{top:0\}/);
    expect(plain).toMatch(/content:"http".*href="https:\/\/shop.test\/b.css"/);
  });
});

test.each([
  [{}, '203.0.113.9, 198.51.100.7'],
  [{ forwardClientAddress: true }, '127.0.0.1'],
  [{ forwardClientAddress: true, trustedForwarders: '127.0.0.1' }, '198.51.100.7, 127.0.0.1'],
])('with %j the origin gets X-Forwarded-For: %s, on every request', async (settings, expected) => {
  const { site, wax } = await startReverseProxy(SITE, settings);
  await wax.visit(wax.address, { 'x-forwarded-for': '203.0.113.9, 198.51.100.7' });
  expect(site.requests.map(({ headers }) => headers['x-forwarded-for'])).toEqual(Array(3).fill(expected));
});

describe('a request that loops back is rejected', () => {
  test('when it is for Wax itself, by any name', async () => {
    const wax = await startWax();
    expect((await wax.send(`http://localhost:${wax.port}/`)).status).toBe(508);
    expect((await wax.send(`https://127.0.0.1:${wax.port}/`)).status).toBe(508);
  });

  test('when it comes back through another server', async () => {
    const { site, wax } = await startReverseProxy(async ({ headers }, response) => {
      const { status } = await wax.send(wax.address, { headers: { 'cdn-loop': headers['cdn-loop'] } });
      response.writeHead(status).end();
    });
    expect((await wax.send(wax.address)).status).toBe(508);
    expect(site.requests).toHaveLength(1);
  });
});
