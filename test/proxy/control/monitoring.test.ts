import { XMLParser } from 'fast-xml-parser';
import { describe, expect, test } from 'vitest';
import { parseSettings } from '../../../proxy/config/load.ts';
import { computeProbeDelay } from '../../../proxy/control/monitoring/system-load.ts';
import { bigCss, html, links } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const PATHS = ['/wax.axd/api/status', '/wax.axd/api/metrics', '/mod_pagespeed_statistics'];
const site = await startOrigin({ '/': html(links('a.css')), '/a.css': bigCss() });
const wax = await startWax({ probeMaxDelay: 0 });
await wax.visit(site.url);
await wax.visit(site.url, { 'x-wax': 'off' });

const get = (proxy, path, headers) => proxy.send(proxy.address + path, { headers });
const statuses = (proxy, headers) => Promise.all(PATHS.map(async (path) => (await get(proxy, path, headers)).status));

test('the status is XML, or the same in JSON', async () => {
  const expected = { version: 1, state: 'ok', probeDelayMs: 0, traffic: { requests: 2, pages: 2, optimized: 1 } };
  expect(new XMLParser().parse((await get(wax, PATHS[0])).text, true).status).toMatchObject(expected);
  expect(JSON.parse((await get(wax, `${PATHS[0]}?format=json`)).text)).toMatchObject(expected);
  expect(JSON.parse((await get(wax, PATHS[0], { accept: 'application/json' })).text)).toMatchObject(expected);
  expect((await get(wax, `${PATHS[0]}?format=yaml`)).status).toBe(400);
});

test("the metrics are in Prometheus's format, and the statistics in PageSpeed's", async () => {
  const lines = (await get(wax, PATHS[1])).text.trimEnd().split('\n');
  expect(
    lines.filter((line) => !/^(?:# (?:HELP|TYPE) wax_\w+ .+|wax_\w+(?:{(?:\w+="[^"]*",?)+})? [\d.e-]+)$/.test(line)),
  ).toEqual([]);
  expect(lines).toEqual(
    expect.arrayContaining([
      `wax_requests_total{site="${site.url}"} 2`,
      'wax_filter_outcomes_total{filter="rewrite_css",outcome="done"} 1',
      'wax_first_byte_seconds_bucket{arm="off",le="+Inf"} 1',
      'wax_optimizer_seconds_count 1',
    ]),
  );
  expect((await get(wax, PATHS[2])).text).toMatch(
    /^cache_hits: +\d+\n.*^page_views: +2\n.*^rewrite_css_rewrites: +1\n/ms,
  );
});

test.each([
  [{ cpuPercent: 30, freeMemoryMb: 100 }, 0],
  [{ cpuPercent: 65, freeMemoryMb: 500 }, 30],
  [{ cpuPercent: 100, freeMemoryMb: 10 }, 100],
  [{ cpuPercent: 0, freeMemoryMb: 99 }, 5],
  [{ cpuPercent: 0, freeMemoryMb: 49 }, 10],
])('at %j a probe waits %d ms', (load, delay) => {
  expect(computeProbeDelay(load, parseSettings({}))).toBe(delay);
});

test("the probe's response is really delayed", async () => {
  const short = await startWax({ probeLowMemThreshold: 1_000_000, probeLowMemOffset: 500, probeMaxDelay: 120 });
  const startedAt = performance.now();
  const { probeDelayMs } = JSON.parse((await get(short, `${PATHS[0]}?format=json`)).text);
  expect([probeDelayMs, performance.now() - startedAt > 110]).toEqual([120, true]);
});

describe('a forward proxy', () => {
  test.each([
    { origin: site.url },
    { 'sec-fetch-dest': 'script' },
    { 'sec-fetch-dest': 'iframe' },
    { host: 'rebound.test' },
  ])('serves no monitoring path to a web page: %j', async (headers) =>
    expect(await statuses(wax, headers)).toEqual([403, 403, 403]),
  );

  test("passes a site's monitoring paths to the site, and does not proxy requests to its own", async () => {
    for (const path of [...PATHS, '/ca.pem', '/dashboard.js']) {
      expect((await wax.visit(site.url + path)).status).toBe(404);
      expect((await wax.visit(`http://localhost:${wax.port}${path}`)).status).toBe(508);
    }
  });

  test('accepts the token from any address, but serves no path that is disabled', async () => {
    const elsewhere = await startWax({ trustedClients: ['10.10.0.0/16'] });
    expect(await statuses(elsewhere)).toEqual([403, 403, 403]);
    expect(await statuses(elsewhere, { authorization: `Bearer ${elsewhere.token}` })).toEqual([200, 200, 200]);
    const silent = await startWax({ monitoring: false, statisticsPaths: [] });
    expect(await statuses(silent, { authorization: `Bearer ${silent.token}` })).toEqual([404, 404, 404]);
  });
});

const BALANCED = { trustedForwarders: ['127.0.0.1'], trustedClients: ['10.10.0.0/16'] };
test.each([
  ['a client on this machine', {}, { host: 'shop.example' }, [200, 200, 200]],
  ['a visitor behind a balancer on this machine', {}, { 'x-forwarded-for': '127.0.0.1' }, [403, 403, 404]],
  ['a trusted client behind a trusted balancer', BALANCED, { 'x-forwarded-for': '10.10.3.4' }, [200, 200, 200]],
  ['a visitor who claims that address', BALANCED, { 'x-forwarded-for': '10.10.3.4, 203.0.113.9' }, [403, 403, 404]],
  ["the site's own script", {}, { 'sec-fetch-dest': 'empty' }, [403, 403, 404]],
  ['anyone, in stealth', { stealthMode: true }, {}, [404, 404, 404]],
  ['a client that is named, in stealth', { stealthMode: true, trustedClients: '127.0.0.1' }, {}, [200, 200, 200]],
])('a reverse proxy and %s', async (_who, settings, headers, expected) => {
  expect(await statuses(await startWax(settings, { origin: site.url }), headers)).toEqual(expected);
});

test('the dashboard key can read and purge, but cannot see secrets or change settings', async () => {
  const authorization = `Bearer ${wax.dashboard.split('#key=')[1]}`;
  const ask = async (route, headers) => {
    const [method, path] = route.split(' ');
    return (await wax.send(`${wax.address}/wax.axd/api/${path}`, { method, headers: { authorization, ...headers } }))
      .status;
  };
  expect([await ask('GET overview'), await ask('GET overview', { origin: site.url })]).toEqual([200, 403]);
  for (const route of ['GET proxy', 'GET settings/file', 'PUT settings/file', 'POST exclusions', 'POST comparison'])
    expect(await ask(route)).toBe(401);
});

test('a reverse proxy serves its dashboard on a different port from the site', async () => {
  const reverse = await startWax({}, { origin: site.url });
  const [address, key] = reverse.dashboard.split('/#key=');
  const headers = { authorization: `Bearer ${key}` };
  expect(await (await fetch(address)).text()).toContain('Wax dashboard');
  expect((await fetch(`${address}/wax.axd/api/overview`, { headers })).status).toBe(200);
  expect((await get(reverse, '/wax.axd/api/overview', headers)).status).toBe(401);
});
