import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadSettings } from '../../../proxy/config/load.ts';
import { API_PATH, EXTENSION_ID } from '../../../shared/api/control.ts';
import { createTempFolder } from '../../support/cleanup.ts';
import { bigCss, html, links } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const wax = await startWax({
  filters: ['-inline_css'],
  stickyQueryParameters: 'glue',
  split: 0.5,
  controlHosts: ['wax.corp.test'],
});
const site = await startOrigin({ '/': html(links('a.css?v=*')), '/a.css': bigCss() });
const authorization = `Bearer ${wax.token}`;
const statusOf = async (route, headers) => (await wax.send(wax.address + API_PATH + route, { headers })).status;
const pair = (proxy, origin) =>
  proxy.send(`${proxy.address}${API_PATH}pair`, { method: 'POST', headers: origin && { origin } });

describe('the control API rejects', () => {
  test('a missing or wrong token', async () => {
    const statuses = [
      await statusOf('proxy'),
      await statusOf('views', { authorization: 'Bearer guess' }),
      await statusOf('proxy', { authorization }),
    ];
    expect(statuses).toEqual([401, 401, 200]);
  });

  test.each([
    { origin: site.url },
    { origin: 'null' },
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'same-site' },
  ])('a web page, even with the token: %j', async (headers) => {
    expect([await statusOf('proxy', { authorization, ...headers }), await statusOf('hello', headers)]).toEqual([
      403, 403,
    ]);
  });

  test('a request that comes through the proxy', async () => {
    expect(
      (await wax.send(`http://localhost:${wax.port}${API_PATH}proxy`, { headers: { authorization } })).status,
    ).toBe(508);
    expect((await wax.send(`${site.url}${API_PATH}hello`)).status).toBe(404);
  });

  test('a Host that is not its own', async () => {
    const hosts = ['rebound.test', 'localhost.rebound.test', 'localhost', 'wax.corp.test'];
    expect(await Promise.all(hosts.map((host) => statusOf('proxy', { authorization, host })))).toEqual([
      403, 403, 200, 200,
    ]);
  });

  test('bad input, and says what is wrong', async () => {
    const network = { downKbps: 0, upKbps: 100, latencyMs: 1 };
    expect(await wax.api('PUT link', { network })).toMatchObject({
      status: 400,
      json: { error: expect.stringContaining('network.downKbps') },
    });
    expect((await wax.api('POST exclusions', { url: 'javascript:1' })).status).toBe(400);
    expect([(await wax.api('PUT link')).status, (await wax.api('GET views/none')).status]).toEqual([400, 404]);
  });
});

test("the API pairs only with Wax's own extension, and not in production or as a reverse proxy", async () => {
  const own = `chrome-extension://${EXTENSION_ID}`;
  expect(JSON.parse((await pair(wax, own)).text)).toEqual({ token: wax.token });
  const refused = [
    await pair(wax),
    await pair(wax, `chrome-extension://${'a'.repeat(32)}`),
    await pair(await startWax({ runMode: 'production' }), own),
    await pair(await startWax({}, { origin: site.url }), own),
  ];
  expect(refused.map(({ status }) => status)).toEqual([403, 403, 403, 403]);
});

test('the status and the catalogue say what a request can and cannot change', async () => {
  expect((await wax.api('GET proxy')).json).toMatchObject({
    level: 'core',
    lockedFilters: ['inline_css'],
    tokens: { sticky: 'glue' },
    test: {
      kind: 'split',
      groups: [
        { name: 'on', share: 0.5 },
        { name: 'off', share: 0.5 },
      ],
    },
  });
  const { filters } = (await wax.api('GET catalogue')).json;
  expect(filters.filter(({ summary, risk }) => !summary || !risk)).toEqual([]);
  expect(filters.map(({ name }) => name)).toContain('combine_css');
});

describe('an exclusion', () => {
  const url = `${site.url}/a.css?v=*`;
  const isOptimized = async (proxy) => (await proxy.visit(site.url)).text.includes('wax-srv');

  test('takes effect immediately, and can be removed', async () => {
    const own = await startWax();
    expect((await own.api('POST exclusions', { url, save: false })).json).toEqual([{ url, saved: false }]);
    expect(await isOptimized(own)).toBe(false);
    expect((await own.api('DELETE exclusions', { url })).json).toEqual([]);
    expect(await isOptimized(own)).toBe(true);
  });

  test('is saved as the first rule, leaving the rest of the file unchanged', async () => {
    const settingsFile = join(createTempFolder(), 'wax.config.json');
    writeFileSync(settingsFile, '{\n  // ours\n  "rules": [{ "path": ".css" }]\n}\n');
    const started = async () =>
      startWax({ rules: (await loadSettings(settingsFile, '')).settings.rules }, { settingsFile });
    await (await started()).api('POST exclusions', { url, save: true });

    const again = await started();
    expect([await isOptimized(again), (await again.api('GET exclusions')).json]).toEqual([
      false,
      [{ url, saved: true }],
    ]);
    await again.api('DELETE exclusions', { url });
    expect(readFileSync(settingsFile, 'utf8')).toContain('// ours');
    expect((await loadSettings(settingsFile, '')).settings.rules).toMatchObject([{ path: '.css' }]);
  });

  test('creates a settings file in the home folder if there is none, and never edits a settings module', async () => {
    const own = await startWax();
    await own.api('POST exclusions', { url: `${site.url}/b.js`, save: true });
    expect((await loadSettings(undefined, own.home)).settings.rules).toMatchObject([
      { path: `${site.url}/b.js`, action: 'Exclude' },
    ]);

    writeFileSync(join(own.home, 'wax.config.mjs'), 'export default {};');
    const coded = await startWax({}, { settingsFile: join(own.home, 'wax.config.mjs') });
    expect(await coded.api('POST exclusions', { url, save: true })).toMatchObject({
      status: 409,
      json: { error: expect.stringContaining('by hand') },
    });
  });
});
