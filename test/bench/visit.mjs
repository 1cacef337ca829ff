// Loads a benchmark site in Chromium, in one arm.
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { explainMissingChrome, findChrome } from '../../dist/proxy/chrome/find.js';
import { startMeter } from './meter.mjs';

const VIEWPORT = { width: 1280, height: 800 };
const QUIET_MS = 1000;
const MAX_ROUNDS = 15;

/** Loopback requests go through Wax. All other hosts bypass it and fail, because no name resolves. */
export function launchChromium(wax) {
  const executablePath = findChrome(process.env);
  if (!executablePath) throw new Error(explainMissingChrome(process.env));
  return chromium.launch({
    executablePath,
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      `--ignore-certificate-errors-spki-list=${wax.authority.spki}`,
    ],
  });
}

/** Some dashboards plot random numbers. Both arms get the same ones. */
function seedRandom() {
  let state = 1;
  Math.random = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

/** A screenshot fires `resize` even though the window keeps its size, and some charts grow a little each time. */
function ignoreResizing() {
  addEventListener('resize', (event) => event.isTrusted && event.stopImmediatePropagation(), true);
}

/**
 * A failed resource counts once: whether Chrome requests it again for a second use depends on how soon the first
 * request failed.
 */
function noteError(message, errors) {
  if (!message.text().startsWith('Failed to load')) return errors.push(message.text());
  const failure = `${message.text()} ${message.location().url.split('?')[0]}`;
  if (!errors.includes(failure)) errors.push(failure);
}

/** Waits until no more bytes arrive and the screenshot stops changing. */
async function settle(tab, meter) {
  let last;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const now = { bytes: meter.bytes, screenshot: await tab.screenshot({ animations: 'disabled' }) };
    if (last?.bytes === now.bytes && last.screenshot.equals(now.screenshot)) return;
    last = now;
    await sleep(QUIET_MS);
  }
}

/** Loads a page in one arm, with an empty cache and only the arm's cookie, and returns the result of `inspect`. */
async function load(browser, wax, { origin, url }, arm, inspect) {
  const meter = await startMeter(wax.port, origin);
  const proxy = { server: meter.address, bypass: '*,<-loopback>' };
  const context = await browser.newContext({ viewport: VIEWPORT, proxy });
  try {
    // Unlike a header, a cookie is also sent with a service worker's fetches.
    await context.addCookies([{ name: 'wax', value: arm, url: origin }]);
    await context.addInitScript(seedRandom);
    await context.addInitScript(ignoreResizing);
    const tab = await context.newPage();
    const errors = [];
    tab.on('pageerror', (error) => errors.push(error.message));
    tab.on('console', (message) => message.type() === 'error' && noteError(message, errors));

    const response = await tab.goto(url, { timeout: 120_000 });
    const got = response.headers()['x-wax-arm'];
    if (!response.ok() || !got?.startsWith(arm)) throw new Error(`${url} gave ${response.status()}, in arm "${got}".`);
    return await inspect({ tab, meter, errors, response });
  } finally {
    await context.close();
    meter.close();
  }
}

/** Makes Wax optimize everything that a page loads. */
export async function warmUp(browser, wax, served) {
  await load(browser, wax, served, 'on', ({ tab, meter }) => settle(tab, meter));
  await wax.idle();
}

/** Measures what a user gets in one arm. */
export function visit(browser, wax, served, arm) {
  return load(browser, wax, served, arm, async ({ tab, meter, errors, response }) => {
    await settle(tab, meter);
    // Read this first: a full-page screenshot can trigger lazy loading.
    const { bytes } = meter;
    const text = await tab.innerText('body');
    const screenshot = await tab.screenshot({ animations: 'disabled', fullPage: true });
    return { bytes, text, errors, screenshot, record: wax.views.get(response.headers()['x-wax-view']) };
  });
}
