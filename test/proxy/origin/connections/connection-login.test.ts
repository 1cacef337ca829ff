import { once } from 'node:events';
import http from 'node:http';
import { constants } from 'node:http2';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { launchChromium } from '../../../support/chromium.ts';
import { onCleanup } from '../../../support/cleanup.ts';
import { connectTlsViaProxy, openRequest } from '../../../support/client.ts';
import { html } from '../../../support/content.ts';
import { startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';

/** An NTLM challenge message with no target information: enough for a browser to answer. */
const CHALLENGE = Buffer.concat([
  Buffer.from('NTLMSSP\0'),
  Buffer.from(`02000000${'0000000030000000'}01820800${'01'.repeat(8)}${'00'.repeat(8)}0000000030000000`, 'hex'),
]).toString('base64');
const messageOf = (type, user = '') =>
  Buffer.concat([Buffer.from('NTLMSSP\0'), Buffer.from([type]), Buffer.from(user, 'utf16le')]).toString('base64');

/** Signs in connections, as IIS does. Its files claim to be cacheable, and `/guest.js` needs no login. */
async function startIntranet(options, scheme = 'NTLM') {
  const signedIn = [];
  const site = await startOrigin(({ url, headers, socket }, response) => {
    const refuse = (challenge) => void response.writeHead(401, { 'www-authenticate': challenge }).end('sign in');
    const message = Buffer.from(headers.authorization?.split(' ')[1] ?? '', 'base64');
    if (message[8] === 1) {
      socket.isChallenged = true;
      return refuse(`${scheme} ${CHALLENGE}`);
    }
    if (message[8] === 3 && socket.isChallenged) {
      socket.user = ['alice', 'bob'].find((name) => message.includes(Buffer.from(name, 'utf16le')));
      signedIn.push(socket);
    }
    if (!socket.user && url !== '/guest.js') return refuse(scheme);
    const isScript = url.endsWith('.js');
    response.writeHead(200, {
      'content-type': isScript ? 'text/javascript' : 'text/html',
      'cache-control': 'public, max-age=600',
    });
    const user = socket.user ?? 'nobody';
    response.end(isScript ? `window.me = "${user}";` : html(`<script src="${url}.js"></script>payslip of ${user}`));
  }, options);
  return { ...site, signedIn };
}

/** A client that sends all its requests on one connection. */
async function connect(wax, site, { isReverse = false, headers: common = {} } = {}) {
  const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
  onCleanup(() => agent.destroy());
  const tunnel = site.url.startsWith('https:') && (await connectTlsViaProxy(wax, site.url));
  if (tunnel) agent.createConnection = () => tunnel;
  const get = async (path, headers) => {
    const request = http.get({
      agent,
      host: '127.0.0.1',
      port: wax.port,
      path: tunnel || isReverse ? path : site.url + path,
      headers: { ...(!isReverse && { host: new URL(site.url).host }), ...common, ...headers },
    });
    const [response] = await once(request, 'response');
    return { status: response.statusCode, headers: response.headers, text: await text(response) };
  };
  const signIn = async (user, scheme = 'NTLM') => {
    await get('/pay', { authorization: `${scheme} ${messageOf(1)}` });
    return get('/pay', { authorization: `${scheme} ${messageOf(3, user)}` });
  };
  return { get, signIn, close: () => agent.destroy() };
}

test.each([
  ['a forward proxy', {}],
  ['a tunnel', { tls: undefined }],
  ['a reverse proxy', { isReverse: true }],
  ['the off arm', { headers: { 'x-wax': 'off' } }],
  ['a forward proxy with Negotiate', { scheme: 'Negotiate' }],
  ['a host outside `sites`', { settings: { sites: ['other.test'] } }],
])('a signed-in connection serves its own client alone, and closes with it, through %s', async (_, options) => {
  const site = await startIntranet({ tls: false, ...options }, options.scheme);
  const wax = await startWax(options.settings, options.isReverse ? { origin: site.url } : {});
  const [alice, bob, stranger] = await Promise.all([1, 2, 3].map(() => connect(wax, site, options)));
  await Promise.all([alice.signIn('alice', options.scheme), bob.signIn('bob', options.scheme)]);

  for (const path of ['/pay', '/pay.js']) {
    expect((await alice.get(path)).text).toContain('alice');
    expect((await bob.get(path)).text).toContain('bob');
    expect((await stranger.get(path)).status).toBe(401);
  }
  alice.close();
  await expect
    .poll(() => site.signedIn.filter(({ destroyed }) => destroyed).map(({ user }) => user))
    .toEqual(['alice']);
});

test("a signed-in visitor gets nothing from the cache or from Wax's own fetches", async () => {
  const site = await startIntranet({ tls: false });
  const wax = await startWax();
  await wax.send(`${site.url}/guest.js`, { as: 'script' });
  const alice = await connect(wax, site);
  await alice.signIn('alice');
  expect((await alice.get('/guest')).text).not.toContain('nobody');
  expect((await alice.get('/guest.js')).text).toContain('alice');
  expect(site.requestsFor('/pay.js')).toEqual([]);
});

test('a forward proxy says that it supports connection logins', async () => {
  const site = await startIntranet({ tls: false });
  const { headers } = await (await startWax()).visit(site.url);
  expect(headers['proxy-support']).toBe('Session-Based-Authentication');
});

test('a handshake over HTTP/2 is sent back to HTTP/1.1 before it reaches the origin', async () => {
  const site = await startIntranet();
  const headers = { authorization: `Negotiate ${messageOf(1)}` };
  const { outgoing } = await openRequest(await startWax(), site.url, { headers });
  await new Promise((resolve) => outgoing.on('close', resolve));
  expect([outgoing.rstCode, site.requests]).toEqual([constants.NGHTTP2_HTTP_1_1_REQUIRED, []]);
});

test.each([
  ['HTTPS', {}],
  ['plain HTTP', { tls: false }],
])('Chromium signs in with NTLM over %s', async (_, options) => {
  const site = await startIntranet(options);
  const wax = await startWax();
  const browser = await launchChromium(wax);
  const tab = await browser.newPage({ httpCredentials: { username: 'alice', password: 'secret' } });
  await tab.goto(`${site.url}/pay`);
  expect([await tab.innerText('body'), await tab.evaluate('window.me')]).toEqual(['payslip of alice', 'alice']);
  expect((await wax.visit(`${site.url}/pay`)).status).toBe(401);
});
