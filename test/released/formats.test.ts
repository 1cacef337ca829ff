// What each release stored still opens. write-samples.mjs has a release write its samples.
import { cpSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { loadBaseline } from '../../proxy/compare/speed/baseline.ts';
import { loadSettings } from '../../proxy/config/load.ts';
import { LogReader } from '../../proxy/control/logs/log-reader.ts';
import { createGate, createTempFolder } from '../support/cleanup.ts';
import { connectTlsViaProxy } from '../support/client.ts';
import { startOrigin } from '../support/origin.ts';
import { startWax } from '../support/wax.ts';
import { RELEASES, readSample, samplePath } from './samples.ts';
import { SITE, serveSite } from './site.mjs';

describe.each(RELEASES)('from %s', (release) => {
  const visit = readSample(release, 'visit.json');
  const browser = { 'user-agent': visit.userAgent, 'accept-language': 'en-US', 'x-wax': 'on' };

  /** Starts Wax on a copy of the release's home folder, at the time at which the release stopped. */
  async function startOnSample(handle = serveSite('current')) {
    const home = createTempFolder();
    cpSync(samplePath(release, 'home'), home, { recursive: true });
    const site = await startOrigin(handle, { tls: false });
    const mapOriginDomain = [{ from: `${SITE}/`, to: `${site.url}/` }];
    const settings = { ...readSample(release, 'home/wax.config.json'), mapOriginDomain, instantPageHeadStartMs: 0 };
    return { site, wax: await startWax(settings, { home, now: () => visit.time }) };
  }

  test('the CA is kept, and signs for a site', async () => {
    const ca = readFileSync(samplePath(release, 'home/ca.pem'), 'utf8');
    const home = createTempFolder();
    cpSync(samplePath(release, 'home'), home, { recursive: true });
    const wax = await startWax({}, { home });
    const site = await startOrigin({});
    expect(wax.ca).toBe(ca);
    expect((await connectTlsViaProxy({ ...wax, ca }, site.url)).authorized).toBe(true);
  });

  test('the token is kept, and a URL that was issued is still served', async () => {
    const { wax } = await startOnSample(serveSite('released'));
    expect(wax.token).toBe(readSample(release, 'home/secrets.json').token);
    const { status, text } = await wax.send(visit.sheet, { as: 'style' });
    expect([status, text.includes('.released')]).toEqual([200, true]);
  });

  test.each([
    ['home/wax.config.json', { splitTestId: 'kept', split: 1 }],
    ['imported.json', { filters: ['-inline_css'], allowDisallow: [{ disallow: '*/admin/*' }] }],
    ['effective.json', { level: 'core', rewriteDeadlineMs: 2000 }],
  ])('the settings in %s load', async (name, expected) => {
    expect((await loadSettings(samplePath(release, name), '')).settings).toMatchObject(expected);
  });

  test('the measurements are served', async () => {
    const { wax } = await startOnSample();
    const [_header, ...lines] = readFileSync(samplePath(release, 'home/measurements.ndjson'), 'utf8')
      .trim()
      .split('\n');
    expect((await wax.api('GET samples')).json).toEqual(lines.map((line) => JSON.parse(line)));
  });

  test.each([
    ['access', { url: `${SITE}/`, status: 200, arm: 'on' }],
    ['performance', { url: `${SITE}/`, kind: 'page' }],
    ['error', { level: 'Info', code: 3005 }],
  ])('the %s log is read', async (log, firstLine) => {
    const lines = await new LogReader(log, samplePath(release, 'home/logs')).lines(100, () => true);
    expect(lines[0]).toMatchObject(firstLine);
  });

  test('the report is a baseline, and none of its fields is dropped', () => {
    const { report } = loadBaseline(samplePath(release, 'report.json'), 0, { network: { link: null }, live: false });
    expect(report).toMatchObject(readSample(release, 'report.json'));
  });

  test('a stylesheet is served from the disk cache', async () => {
    const { wax, site } = await startOnSample();
    const { text } = await wax.send(`${SITE}/a.css`, { as: 'style', headers: browser });
    expect([text.includes('.released'), site.requests]).toEqual([true, []]);
  });

  test('the copy of an instant page is served', async () => {
    // The origin holds the visitor's own page back, and the copy has to answer.
    const { opened, open } = createGate();
    const timer = setTimeout(open, 20_000);
    const { wax } = await startOnSample((...exchange) => opened.then(() => serveSite('current')(...exchange)));
    const { headers, text } = await wax.visit(`${SITE}/instant`, browser);
    clearTimeout(timer);
    open();
    expect([headers['cache-status'], text.includes('<h1>released')]).toEqual(['Wax; hit; detail=instant', true]);
  });
});
