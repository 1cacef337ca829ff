// The dashboard in Chromium. With WAX_SCREENSHOTS set to a folder, this also saves a screenshot of each tab there.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeOutputs } from '../../proxy/compare/output/write.ts';
import { SampleStore } from '../../proxy/measure/samples.ts';
import { samplePage, sampleReport } from '../proxy/compare/output/sample.ts';
import { launchChromium } from '../support/chromium.ts';
import { createTempFolder } from '../support/cleanup.ts';
import { CHROME_USER_AGENT } from '../support/client.ts';
import { bigCss, html, links } from '../support/content.ts';
import { startOrigin } from '../support/origin.ts';
import { startWax } from '../support/wax.ts';

const MARKUP = '<img/src/onerror=alert(1)><b>bold</b>';
const POLICY = { 'content-security-policy': "default-src 'self'; require-trusted-types-for 'script'" };
const site = await startOrigin({
  '/': { body: html(links(`a.css?${MARKUP}`), '<h1>Shop</h1>'), headers: POLICY },
  '/a.css': bigCss(),
  '/reset': (request) => void request.socket.destroy(),
});

const home = createTempFolder();
const samples = new SampleStore(home);
for (let index = 0; index < 200; index++) {
  const group = index % 2 ? 'on' : 'off';
  const vitals = { lcp: (group === 'on' ? 900 : 1600) + index, cls: 0.01, ttfb: 100 + (index % 7) };
  await samples.add({
    view: `${index}`,
    visitor: `${index}`,
    time: index,
    test: MARKUP,
    group,
    pinned: false,
    share: 0.5,
    vitals,
  });
}
await writeOutputs(sampleReport([samplePage({ url: `${site.url}/${MARKUP}` })]), join(home, 'reports', 'first'));
const wax = await startWax({ traceKeys: ['hunter2'], allowDisallow: [{ disallow: MARKUP }] }, { home });
await wax.visit(`${site.url}/?${MARKUP}`);
await wax.visit(`${site.url}/reset?${MARKUP}`);

const browser = await launchChromium();
const page = await browser.newPage();
const errors = [];
page.on('pageerror', (error) => errors.push(error.message));
page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
page.on('dialog', (dialog) => errors.push(dialog.message()));

const textOf = (name) => () => page.getByRole('region', { name }).innerText();
async function open(tab) {
  await page.goto('about:blank');
  await page.goto(wax.dashboard);
  await page.getByRole('link', { name: tab, exact: true }).click();
}

/** Checks that no injected markup was rendered, no error was logged, and the page fits a phone. */
async function checkScreen(name) {
  expect([await page.locator('img, b').count(), errors.splice(0)]).toEqual([0, []]);
  await page.setViewportSize({ width: 390, height: 700 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0);
  await page.setViewportSize({ width: 1180, height: 500 });
  for (const colorScheme of process.env.WAX_SCREENSHOTS ? ['dark', 'light'] : []) {
    await page.emulateMedia({ colorScheme });
    await page.screenshot({
      path: join(process.env.WAX_SCREENSHOTS, `dashboard-${name}-${colorScheme}.png`),
      fullPage: true,
    });
  }
}

test('without its key the dashboard shows nothing, and the token unlocks it', async () => {
  await page.goto(wax.address);
  await page.getByLabel('Token').fill('guess');
  await checkScreen('locked');
  await page.keyboard.press('Enter');
  await expect.poll(() => page.getByRole('alert').innerText()).toContain('token is missing or wrong');
  errors.length = 0;
  await page.getByLabel('Token').fill(wax.token);
  await page.keyboard.press('Enter');
  await page.getByRole('region', { name: 'By site' }).waitFor();
  expect(await page.evaluate(() => JSON.stringify(sessionStorage))).not.toContain(wax.token);
});

test.each([
  ['Overview', 'By site', site.url],
  ['Overview', 'By filter', 'rewrite_css'],
  ['Overview', 'Time to first byte', 'median'],
  ['Overview', 'Recent warnings', `/reset?${MARKUP}`],
  ['Split tests', MARKUP, 'better'],
  ['Reports', 'Reports', MARKUP],
  ['Settings', 'Settings in force', MARKUP],
])('%s: "%s" shows %s', async (tab, region, text) => {
  await open(tab);
  await expect.poll(textOf(region)).toContain(text);
  expect(page.url() + (await page.content())).not.toMatch(/#key=|hunter2/);
  await checkScreen(tab);
});

test("requests appear live, link to their page's record, and can be saved as HAR", async () => {
  await open('Requests');
  await expect.poll(textOf('Live requests')).toContain(MARKUP);
  await wax.send(`${site.url}/a.css?later`, { as: 'style' });
  await expect.poll(() => page.getByRole('row', { name: 'a.css?later' }).innerText()).toMatch(/200.*Optimized.*−\d+%/s);
  await checkScreen('Requests');

  const download = page.waitForEvent('download');
  await page.getByRole('button', { name: 'Save as HAR' }).click();
  expect(JSON.parse(readFileSync(await (await download).path(), 'utf8')).log.entries).toHaveLength(3);

  await page.getByRole('searchbox').fill('/?<IMG');
  await expect.poll(() => page.getByRole('row').count()).toBe(2);
  await page.getByRole('button', { name: MARKUP }).click();
  await expect.poll(textOf('What Wax did')).toContain('rewrite_css');
  await checkScreen('record');
});

test('the dashboard purges the cache and downloads the CA certificate', async () => {
  const fetches = async () => {
    await wax.visit(site.url);
    return site.requestsFor('/a.css').length;
  };
  const before = await fetches();
  expect(await fetches()).toBe(before);
  await open('Cache');
  await page.getByLabel('URL or host').fill(site.url);
  await page.getByRole('button', { name: 'Purge its site' }).click();
  await page.getByText('Purged the site').waitFor();
  await checkScreen('Cache');
  expect(await fetches()).toBe(before + 1);

  await open('Settings');
  const download = page.waitForEvent('download');
  await page.getByRole('link', { name: 'Download the certificate' }).click();
  expect(readFileSync(await (await download).path(), 'utf8')).toBe(wax.ca);
});

test("the badge shows under a strict CSP, leaves the body unchanged, and opens the page's record", async () => {
  const ordinaryBrowser = {
    proxy: { server: wax.address },
    ignoreHTTPSErrors: true,
    userAgent: CHROME_USER_AGENT,
    locale: 'en',
  };
  const context = await browser.newContext(ordinaryBrowser);
  await context.addInitScript(() => Object.defineProperty(navigator, 'webdriver', { value: false }));
  const shop = await context.newPage();
  await shop.goto(site.url);
  const opened = context.waitForEvent('page');
  await shop.getByRole('link', { name: 'Wax' }).click();
  const record = await opened;
  await expect.poll(() => record.locator('main').innerText()).toMatch(/a\.css.*rewrite_css/s);
  expect(await shop.evaluate(() => document.body.innerHTML)).toBe('<h1>Shop</h1>');
  for (const [name, tab] of process.env.WAX_SCREENSHOTS ? Object.entries({ shop, record }) : [])
    await tab.screenshot({ path: join(process.env.WAX_SCREENSHOTS, `badge-${name}.png`) });
});
