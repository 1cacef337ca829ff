// Has a built release write one sample of each stored format into test/released/VERSION/. Run it once for each release:
//   node test/released/write-samples.mjs FOLDER_OF_THE_BUILT_RELEASE
// The keys and tokens in the samples are made for these tests, and protect nothing.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { chromium } from 'playwright-core';
import { findChrome } from '../../dist/proxy/chrome/find.js';
import { EXTENSION_ID } from '../../dist/shared/api/control.js';
import { SITE, serveSite } from './site.mjs';

const release = resolve(process.argv[2]);
const { version, bin } = JSON.parse(readFileSync(join(release, 'package.json'), 'utf8'));
const folder = join(import.meta.dirname, version);
const scratch = mkdtempSync(join(tmpdir(), 'wax-samples-'));
const home = join(scratch, 'home');
const command = (...args) => [process.execPath, [join(release, bin.wax), ...args], { cwd: scratch }];
const runWax = (...args) => promisify(execFile)(...command(...args));
const writeJson = (path, value) => writeFileSync(path, `${JSON.stringify(value, null, 2)}\n`);

const origin = createServer(serveSite('released'));
await once(origin.listen(0, '127.0.0.1'), 'listening');
const originUrl = `http://127.0.0.1:${origin.address().port}`;

async function writeSettings() {
  writeFileSync(
    join(scratch, 'pagespeed.conf'),
    'pagespeed on;\npagespeed DisableFilters inline_css;\npagespeed Disallow "*/admin/*";\n',
  );
  writeFileSync(join(folder, 'imported.json'), (await runWax('config', 'import', 'pagespeed.conf')).stdout);
  writeFileSync(join(folder, 'effective.json'), (await runWax('config', '--home', home)).stdout);
}

async function visitSite(address) {
  const args = ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--enable-unsafe-extension-debugging'];
  const context = await chromium.launchPersistentContext(join(scratch, 'profile'), {
    executablePath: findChrome(process.env),
    args: [...args, `--proxy-server=${address}`, '--proxy-bypass-list=*.com;*.net'],
    locale: 'en-US',
    ignoreDefaultArgs: ['--disable-extensions'],
  });
  const page = await context.newPage();
  await page.goto(`${SITE}/`);
  await page.click('h1');
  const sheet = await page.locator('link[rel=stylesheet]').evaluate((link) => link.href);
  const userAgent = await page.evaluate(() => navigator.userAgent);
  await page.goto(`${SITE}/instant`);

  const session = await context.browser().newBrowserCDPSession();
  await session.send('Extensions.loadUnpacked', { path: join(release, 'dist/extension') });
  await page.goto(`chrome-extension://${EXTENSION_ID}/icons/16.png`);
  const storage = await page.evaluate(async (proxy) => {
    // Version 0.1.0 calls the options `order`.
    const send = (name, options) => chrome.runtime.sendMessage({ name, options, order: options });
    await send('connect', { address: proxy });
    await send('switchSite', { host: 'shop.test', on: true });
    await send('setNetwork', { network: { downKbps: 5000, upKbps: 1000, latencyMs: 40 } });
    const { tuning } = (await chrome.storage.local.get()).settings.sites[0].choices;
    await send('savePreset', { preset: { ...tuning, name: 'Everything', level: 'max' } });
    return chrome.storage.local.get();
  }, address);
  writeJson(join(folder, 'extension-storage.json'), storage);
  await context.close();
  return { sheet, userAgent };
}

async function writeHome() {
  const settings = {
    split: 1,
    splitTestId: 'kept',
    rumTracking: true,
    instantPages: [{ pathname: '/instant' }],
    dynamicBlocks: ['#who'],
  };
  const mapOriginDomain = [{ from: `${SITE}/`, to: `${originUrl}/` }];
  writeJson(join(home, 'wax.config.json'), { version: 1, ...settings, sites: ['shop.test'], mapOriginDomain });
  const proxy = spawn(...command('proxy', '--port', '0', '--home', home));
  const [address] = /http:\/\/127\.0\.0\.1:\d+/.exec(await once(proxy.stdout, 'data'));
  const visit = await visitSite(address).finally(async () => {
    await sleep(1000);
    proxy.kill();
    await once(proxy, 'exit');
  });
  writeJson(join(folder, 'visit.json'), { ...visit, time: Date.now() });
  cpSync(home, join(folder, 'home'), { recursive: true });
}

async function writeReport() {
  await runWax(
    'compare',
    originUrl,
    '--home',
    join(scratch, 'other'),
    '--runs',
    '2',
    '--device',
    'desktop',
    '--network',
    'none',
  );
  cpSync(join(scratch, 'wax-report/report.json'), join(folder, 'report.json'));
}

try {
  mkdirSync(folder);
  await writeSettings();
  await writeHome();
  await writeReport();
} finally {
  origin.close();
  rmSync(scratch, { recursive: true });
}
