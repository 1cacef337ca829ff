import { describe, expect, test } from 'vitest';
import { bigCss, html, links, photo, urlsIn } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const PAGE = html(links('a.css'));
const site = await startOrigin({ '/': PAGE, '/a.css': bigCss(), '/a.jpg': await photo(), '/private': PAGE });
const defaultWax = await startWax({ blacklist: [{ pathname: '/private' }] });
const stealth = await startWax({ stealthMode: true });

test.each([
  ['/', {}, 'on; reason=default'],
  ['/', { cookie: 'wax=off' }, 'off; reason=cookie'],
  ['/', { cookie: 'wax=off', 'x-wax': 'on' }, 'on; reason=header'],
  ['/', { cookie: 'wax=off', 'x-wax': 'auto; v=12' }, 'off; reason=cookie'],
  ['/', { 'x-wax': 'OFF' }, 'off; reason=header'],
  ['/?PageSpeed=off', { 'x-wax': 'on' }, 'off; reason=pagespeed'],
  ['/?ModPagespeed=off', {}, 'off; reason=pagespeed'],
  ['/?PageSpeed=off', { pagespeed: 'on' }, 'on; reason=pagespeed'],
  ['/?PageSpeed=noscript', { 'x-wax': 'off' }, 'on; reason=pagespeed'],
  ['/?wax=exclude', { pagespeed: 'on' }, 'off; reason=query'],
  ['/private', { 'x-wax': 'on', pagespeed: 'on' }, 'off; reason=rule'],
])('%s with %j is %s', async (path, headers, expected) => {
  const response = await defaultWax.visit(site.url + path, headers);
  expect(response.headers['x-wax-arm']).toBe(expected);
  expect(response.text === PAGE).toBe(expected.startsWith('off'));
  expect(response.headers.vary).toMatch(/X-Wax/);
  expect(response.headers['set-cookie']).toBeUndefined();
});

test('disabled overrides everything', async () => {
  const response = await (await startWax({ disabled: true })).visit(`${site.url}/?wax=on`, { 'x-wax': 'on' });
  expect([response.headers['x-wax-arm'], response.text]).toEqual(['off; reason=disabled', PAGE]);
});

test.each(['on', 'off'])('wax=%s sets a session cookie, and redirects to the same URL without it', async (arm) => {
  const { status, headers } = await stealth.visit(`${site.url}/?a=%7e+b&wax=${arm}&PageSpeedFilters=+inline_css`);
  expect([status, headers.location, headers['clear-site-data']]).toEqual([
    302,
    '/?a=%7e+b&PageSpeedFilters=+inline_css',
    '"cache"',
  ]);
  expect(headers['set-cookie']).toEqual([`wax=${arm}; Path=/; Secure; SameSite=Lax`]);
});

test('the redirect stays on the site, whatever the path', async () => {
  const { headers } = await defaultWax.visit(`${site.url}//evil.test/?wax=on`);
  expect(new URL(headers.location, site.url).origin).toBe(site.url);
});

test('a form posted with wax=off keeps its body', async () => {
  const { status, headers } = await defaultWax.send(`${site.url}/?wax=off`, { method: 'POST', body: 'a=1' });
  expect([status, headers['set-cookie'][0], site.requests.at(-1).method]).toEqual([
    200,
    expect.stringMatching('wax=off'),
    'POST',
  ]);
});

test("Wax's parameters, headers and cookies never reach the origin, and the rest does byte for byte", async () => {
  await defaultWax.visit(
    `${site.url}/?a=%7E&PageSpeedNoop=1&b=1+2&wax=exclude&waxtrace=k&&ModPagespeedFilters=&wax=soy`,
    {
      'x-wax': 'on',
      pagespeedfilters: 'core',
      'x-psa-client-options': 'v=1',
      'x-psa-blocking-rewrite': 'key',
      referer: `${site.url}/a.css?v=1&wax-srv=abc`,
      cookie: 'a="1 2"; wax=on; wax-split=x.on; PageSpeedExperiment=1; PageSpeedFilters=core; b=%7E',
    },
  );
  const { url, headers, rawHeaders } = site.requests.at(-1);
  expect([url, headers.cookie, headers.referer]).toEqual([
    '/?a=%7E&b=1+2&&wax=soy',
    'a="1 2"; b=%7E',
    `${site.url}/a.css?v=1`,
  ]);
  expect(rawHeaders.join()).not.toMatch(/wax|pagespeed|psa/i);
});

test("the resources of a PageSpeed=off page are also off, including a stylesheet's images", async () => {
  await defaultWax.send(`${site.url}/a.css`, { as: 'style', headers: { referer: `${site.url}/?PageSpeed=off` } });
  const image = await defaultWax.send(`${site.url}/a.jpg`, { as: 'image', headers: { referer: `${site.url}/a.css` } });
  expect([image.headers['x-wax-arm'], image.headers['content-type']]).toEqual(['off; reason=pagespeed', 'image/jpeg']);
});

describe('stealth mode', () => {
  const headerNamesOf = ({ rawHeaders }) =>
    rawHeaders.filter((_, index) => index % 2 === 0).filter((name) => !/^(connection|keep-alive)$/i.test(name));

  test.each(['/', '/a.jpg'])(
    "a request for %s that asks for nothing gets the origin's headers and body",
    async (path) => {
      const response = await stealth.send(site.url + path, { as: path === '/' ? 'page' : 'image', http1: true });
      expect(headerNamesOf(response)).toEqual(['content-type', 'content-length', 'cache-control', 'Date']);
    },
  );

  test.each(['/wax.axd/rum.js', '/wax.axd/beacon?view=1', '/wax.axd/api/hello', '/wax.axd/cache/a.css'])(
    'in a reverse proxy, %s is served by the origin',
    async (path) => {
      const reverse = await startWax({ stealthMode: true }, { origin: site.url });
      expect([(await reverse.visit(reverse.address + path)).status, site.requests.at(-1).url]).toEqual([404, path]);
    },
  );

  test('an error page does not reveal Wax, and the operator is told the cause', async () => {
    const dead = await startOrigin({});
    dead.server.close();
    expect(await stealth.visit(dead.url)).toMatchObject({ status: 502, text: 'Bad Gateway\n' });
    expect(stealth.warnings).toEqual([expect.stringContaining('refused the connection')]);
  });

  test('the cookie turns Wax on, and versioned URLs work without the cookie', async () => {
    const response = await stealth.visit(site.url, { cookie: 'wax=on' });
    expect(response.headers['x-wax-arm']).toBe('on; reason=cookie');
    expect((await stealth.send(urlsIn(response.text, site.url)[0], { as: 'style' })).text).toContain(
      '.rule-1{top:1px}',
    );
  });

  test('a header can hide Wax, but not reveal it', async () => {
    for (const [wax, value] of [
      [defaultWax, 'auto; stealth=on'],
      [stealth, 'auto; stealth=off'],
    ]) {
      const response = await wax.visit(site.url, { 'x-wax': value });
      expect([response.headers['x-wax-arm'], response.text]).toEqual([undefined, PAGE]);
    }
  });
});
