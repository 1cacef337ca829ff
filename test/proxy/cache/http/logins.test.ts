import { expect, test } from 'vitest';
import { LONG_AGO, startCountingOrigin, startWaxWithFakeClock } from '../counting-origin.ts';

const wax = await startWaxWithFakeClock({ credentialHeaders: ['X-Badge'] });
const script = { 'content-type': 'text/javascript', 'last-modified': LONG_AGO };

async function textsFor(headers, requests) {
  const site = await startCountingOrigin(wax, headers, { path: '/me.js' });
  const texts = [];
  for (const request of requests) texts.push(await site.fetchText(request));
  return { site, texts };
}

test.each([
  'x-forwarded-user',
  'x-forwarded-email',
  'x-forwarded-groups',
  'x-forwarded-client-cert',
  'remote-user',
  'x-remote-user',
  'cf-access-jwt-assertion',
  'x-goog-iap-jwt-assertion',
  'x-amzn-oidc-data',
  'x-ms-client-principal',
  'x-auth-request-email',
  'tailscale-user-login',
  'x-userinfo',
  'x-password',
  'x-badge',
])('%s counts as Authorization does', async (name) => {
  const visitors = [{ [name]: 'alice' }, { [name]: 'bob' }, {}];
  const file = await textsFor({ ...script, 'cache-control': 'max-age=60' }, visitors);
  const page = await textsFor({ 'content-type': 'text/html', 'cache-control': 'max-age=60' }, visitors.toReversed());
  const open = await textsFor({ ...script, 'cache-control': 'public, max-age=60' }, visitors);
  expect([file.texts, page.texts, open.texts].map(String)).toEqual(['1,2,3', '1,2,3', '1,1,1']);
  expect(file.site.requests[0].headers[name]).toBe('alice');
});

test('an assumed lifetime is shared only between requests with the same custom headers', async () => {
  const [one, two] = [{ 'x-tenant': 'one' }, { 'x-tenant': 'two' }];
  expect((await textsFor(script, [one, two, {}, one, two, {}])).texts.join()).toBe('1,2,3,1,2,3');
  expect((await textsFor(script, [{}, one])).texts.join()).toBe('1,2');
});

test("a tracing header and a browser's own do not divide the cache", async () => {
  const requests = [{ 'x-request-id': '1' }, { traceparent: '2' }, { 'sec-ch-ua-mobile': '?1', dnt: '1' }];
  expect((await textsFor(script, requests)).texts.join()).toBe('1,1,1');
});

test("a visitor does not revalidate another's copy of a file with no lifetime, even with the same ETag", async () => {
  const headers = { ...script, 'cache-control': 'public, max-age=0', etag: 'W/"size-date"' };
  const [alice, bob] = [{ cookie: 'id=alice' }, { cookie: 'id=bob' }];
  expect((await textsFor(headers, [{}, alice, bob, alice, {}])).texts.join()).toBe('1,2,3,2,1');
});
