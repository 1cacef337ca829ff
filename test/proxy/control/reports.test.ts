import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeOutputs } from '../../../proxy/compare/output/write.ts';
import { MAX_REPORTS } from '../../../proxy/control/reports/report-store.ts';
import { createGate, createTempFolder } from '../../support/cleanup.ts';
import { photo } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';
import { OUTPUTS, readOutput, SITE, samplePage, sampleReport } from '../compare/output/sample.ts';

const QUICK_RUN = { device: 'desktop', runs: 0, network: null };
const COOKIE = {
  name: 'session',
  value: 'hush0001',
  domain: '127.0.0.1',
  path: '/',
  expires: -1,
  httpOnly: true,
  secure: false,
  sameSite: 'Lax',
};

const reportsFolderOf = (wax) => join(wax.home, 'reports');

async function waitForOutcome(wax) {
  const latest = async () => (await wax.api('GET comparison')).json;
  await expect.poll(async () => (await latest()).state, { timeout: 100_000, interval: 200 }).not.toBe('running');
  return latest();
}

describe('past reports', () => {
  async function withReports() {
    const wax = await startWax();
    await writeOutputs(sampleReport([samplePage({ url: `${SITE}/<b>private` })]), join(reportsFolderOf(wax), 'first'));
    await writeOutputs(
      { ...sampleReport(), startedAt: '2026-03-02T10:00:00.000Z' },
      join(reportsFolderOf(wax), 'second'),
    );
    mkdirSync(join(reportsFolderOf(wax), 'unfinished'));
    const { reports } = (await wax.api('GET reports')).json;
    return { wax, reports, link: wax.address + reports[1].link };
  }

  test("are listed on the proxy's own page, newest first, and each link there leads to its file", async () => {
    const { wax, reports } = await withReports();
    expect(reports.map(({ id }) => id)).toEqual(['second', 'first']);
    const { text } = await wax.visit(wax.reports);
    expect(text).toContain('&#60;b&#62;private');
    const links = [...text.matchAll(/href="([^"]+)"/g)].map(([, link]) => wax.address + link.replace('&amp;', '&'));
    expect(links).toHaveLength(2 * (1 + OUTPUTS.length));
    for (const link of links) expect((await wax.visit(link)).status).toBe(200);
  });

  test('do not show the outcome of several pages as that of the first', async () => {
    const wax = await startWax();
    const pages = [samplePage(), samplePage({ device: 'phone' }), samplePage({ url: `${SITE}/b` })];
    await writeOutputs(sampleReport(pages), join(reportsFolderOf(wax), 'site'));
    expect((await wax.visit(wax.reports)).text).toContain(`2 pages, starting with ${SITE}/<`);
  });

  test('are served in a sandbox, with an opaque origin and no referrer', async () => {
    const { wax, link } = await withReports();
    const { headers, text } = await wax.visit(link);
    expect(text).toContain('private');
    expect(headers['content-security-policy']).toMatch(/^sandbox allow-scripts; default-src 'none'/);
    expect(headers['referrer-policy']).toBe('no-referrer');
  });

  test('need the token, or the link that was signed for that report', async () => {
    const { wax, link } = await withReports();
    const bare = link.split('?')[0];
    for (const url of [`${wax.address}/`, `${wax.address}/?key=wrong`])
      expect((await wax.visit(url)).text).not.toContain('private');
    for (const url of [bare, `${link}x`, link.replace('/first/', '/second/')])
      expect((await wax.visit(url)).status).toBe(403);
    expect((await wax.visit(link.replace('report.html', 'images'))).status).toBe(404);
    expect((await wax.send(`${wax.address}/wax.axd/api/reports`)).status).toBe(401);
    expect((await wax.visit(bare, { authorization: `Bearer ${wax.token}` })).status).toBe(200);
  });

  test('are not given to a web page, even one that has the link', async () => {
    const { wax, link } = await withReports();
    const ofPages = [
      { 'sec-fetch-dest': 'empty' },
      { 'sec-fetch-dest': 'iframe' },
      { origin: SITE },
      { host: 'shop.example' },
    ];
    for (const url of [link, wax.reports]) {
      for (const headers of ofPages) expect((await wax.visit(url, headers)).text).not.toContain('private');
      const proxied = await wax.visit(url.replace('127.0.0.1', 'localhost'));
      expect(proxied.text).not.toContain('private');
    }
  });

  test('are not available from a reverse proxy, whose address belongs to the site', async () => {
    const wax = await startWax({}, { origin: (await startOrigin({})).url });
    expect(wax.reports).toBeUndefined();
    expect((await wax.api('POST comparison', { url: wax.address })).json.error).toContain('wax compare');
  });
});

describe('a comparison', () => {
  test("runs with the cookies, the options and the proxy's settings and exclusions, and leaves no secret behind", async () => {
    const jpeg = await photo();
    const site = await startOrigin(
      { '/': '<title>Shop</title><img src=a.jpg><img src=b.jpg>', '/a.jpg': jpeg, '/b.jpg': jpeg },
      { tls: false },
    );
    const settingsFile = join(createTempFolder(), 'settings.json');
    writeFileSync(settingsFile, '{ "cssInlineMaxBytes": 123 }');
    const wax = await startWax({ level: 'passthrough' }, { settingsFile, env: process.env });
    await wax.api('POST exclusions', { url: `${site.url}/b.jpg` });
    const older = Array.from({ length: MAX_REPORTS }, (_, index) => `20200101T0000000${10 + index}-00000000`);
    for (const name of [...older, 'mine']) mkdirSync(join(reportsFolderOf(wax), name), { recursive: true });

    const choices = { filters: ['+recompress_jpeg'], options: { imageRecompressionQuality: 77 } };
    await wax.api('POST comparison', {
      ...QUICK_RUN,
      ...choices,
      url: `${site.url}/?token=hush0002`,
      cookies: [COOKIE],
    });
    const outcome = await waitForOutcome(wax);

    expect(outcome).toMatchObject({ state: 'done', report: { url: `${site.url}/?token=REDACTED` } });
    expect(site.requestsFor('/')[0].headers.cookie).toBe('session=hush0001');
    const folder = join(reportsFolderOf(wax), outcome.id);
    const { variants, pages } = JSON.parse(readOutput(folder, 'report.json'));
    expect(variants.b).toMatchObject({
      filters: ['recompress_jpeg'],
      options: { cssInlineMaxBytes: 123, ...choices.options },
    });
    expect(pages[0].savings[0].urls).toEqual([`${site.url}/a.jpg`]);
    expect(readdirSync(folder).sort()).toEqual([...OUTPUTS, 'images'].sort());
    for (const name of OUTPUTS) expect(readOutput(folder, name), name).not.toContain('hush000');
    expect(readdirSync(reportsFolderOf(wax)).sort()).toEqual([...older.slice(1), outcome.id, 'mine']);
  });

  test('runs one at a time, reports its progress, and leaves no files when cancelled', async () => {
    const asked = createGate();
    const site = await startOrigin(() => asked.open(), { tls: false });
    const temp = createTempFolder();
    const wax = await startWax({}, { env: { ...process.env, TMPDIR: temp, TEMP: temp } });
    const request = { ...QUICK_RUN, url: site.url, cookies: [COOKIE] };
    await wax.api('POST comparison', request);
    await asked.opened;

    await expect.poll(async () => (await wax.api('GET comparison')).json.progress.total).toBeGreaterThan(0);
    expect(await wax.api('POST comparison', request)).toMatchObject({
      status: 409,
      json: { error: expect.stringContaining('Another') },
    });
    expect((await wax.api('DELETE comparison')).json.state).toBe('cancelled');
    expect(readdirSync(temp).filter((name) => /^(?:wax|playwright)/.test(name))).toEqual([]);
    expect(readdirSync(reportsFolderOf(wax))).toEqual([]);
  });

  test('keeps its cookies in a file that only the owner can read, and ends when the proxy closes', async () => {
    const settingsFile = join(createTempFolder(), 'slow.mjs');
    writeFileSync(settingsFile, 'await new Promise((resolve) => setTimeout(resolve, 600_000));');
    const wax = await startWax({}, { settingsFile, env: process.env });
    const { id } = (await wax.api('POST comparison', { url: (await startOrigin({})).url, cookies: [COOKIE] })).json;
    const file = join(reportsFolderOf(wax), id, 'cookies.json');
    await expect.poll(() => existsSync(file)).toBe(true);
    if (process.platform !== 'win32') expect(statSync(file).mode & 0o077).toBe(0);

    await wax.close();
    expect(readdirSync(reportsFolderOf(wax))).toEqual([]);
  });

  test("fails with the command's own error message", async () => {
    const wax = await startWax({}, { env: { ...process.env, CHROME_PATH: join(createTempFolder(), 'none') } });
    await wax.api('POST comparison', { url: (await startOrigin({})).url });
    expect(await waitForOutcome(wax)).toMatchObject({ state: 'failed', error: expect.stringContaining('CHROME_PATH') });
    expect(readdirSync(reportsFolderOf(wax))).toEqual([]);
  });

  test('accepts a web URL and filter names, but no file path', async () => {
    const wax = await startWax();
    const url = (await startOrigin({})).url;
    for (const request of [{ url: 'about:blank' }, { url, filters: ['settings.mjs'] }, { url, runs: -1 }])
      expect((await wax.api('POST comparison', request)).status).toBe(400);
    expect((await wax.api('GET comparison')).json).toBeNull();
  });
});
