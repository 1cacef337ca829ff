import { expect, test } from 'vitest';
import { createGate } from '../../../support/cleanup.ts';
import { html } from '../../../support/content.ts';
import { startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';

/** Holds the first request for `/slow` until the test lets it go. */
async function startSlowSite(file) {
  const gate = createGate();
  const site = await startOrigin({
    '/': html('<script src="/slow"></script>'),
    '/slow': async () => {
      if (site.requestsFor('/slow').length === 1) await gate.opened;
      return file;
    },
  });
  const arrived = () => expect.poll(() => site.requestsFor('/slow').length).toBe(1);
  return { ...site, gate, arrived };
}

test.each([
  ['page', { cookie: 'id=alice' }, { cookie: 'id=bob' }, 600_000],
  ['fetch', { 'x-forwarded-user': 'alice' }, {}, 600_000],
  ['fetch', {}, {}, 10],
  ['script', { cookie: 'id=alice' }, { cookie: 'id=bob' }, 10],
])(
  'a slow %s for %j does not hold up %j, with maxCollapsedWaitMs %i',
  async (as, first, second, maxCollapsedWaitMs) => {
    const wax = await startWax({ maxCollapsedWaitMs });
    const site = await startSlowSite({ body: 'own', headers: { 'cache-control': 'private' } });
    const slow = wax.send(`${site.url}/slow`, { as, headers: first });
    await site.arrived();
    expect((await wax.send(`${site.url}/slow`, { as, headers: second })).text).toBe('own');
    site.gate.open();
    await slow;
  },
);

test("a page does not wait for the slow fetch that Wax makes for another visitor's", async () => {
  const wax = await startWax({ maxCollapsedWaitMs: 10, fetchTimeoutMs: 600_000 });
  const site = await startSlowSite({
    body: 'own = 1',
    type: 'text/javascript',
    headers: { 'cache-control': 'no-cache', etag: '"a"' },
  });
  const slow = wax.visit(site.url, { cookie: 'id=alice' });
  await site.arrived();
  await wax.visit(site.url, { cookie: 'id=bob' });
  expect(site.requestsFor('/slow').map(({ headers }) => headers.cookie)).toEqual(['id=alice', 'id=bob']);
  site.gate.open();
  await slow;
});
