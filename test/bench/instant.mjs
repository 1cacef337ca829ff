// Times the first paint of the demo shop's slow page, which takes the server one second, in both arms.
// The shop and Wax each run in their own process, as in real use. In this process they would wait for Playwright.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { addShopInstantPage } from '../../dist/proxy/demo/settings.js';
import { loadCertificateAuthority } from '../../dist/proxy/listen/certificates/certificate-authority.js';
import { certificate } from './sites.mjs';
import { Sandbox } from './speed/sandbox.mjs';
import { waitUntilIdle } from './speed/usage.mjs';
import { launchChromium } from './visit.mjs';

const TARGET_RATIO = 0.3;
const RUNS = 9;
const WARM_UPS = 3;
/** A new window keeps the browser busy for a while, and no real visitor follows a link that soon. */
const THINK_TIME_MS = 2000;

const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

function observeFirstPaint() {
  return new Promise((resolve) => {
    const observer = new PerformanceObserver((list) => {
      const [paint] = list.getEntriesByName('first-contentful-paint');
      const [navigation] = performance.getEntriesByType('navigation');
      if (paint) resolve({ paintMs: paint.startTime, firstByteMs: navigation.responseStart });
    });
    observer.observe({ type: 'paint', buffered: true });
  });
}

/** Opens the page as a new visitor with an empty browser cache and `quantity` items in the cart. */
async function visit(browser, wax, url, arm, quantity) {
  const context = await browser.newContext({
    proxy: { server: wax.address, bypass: '*,<-loopback>' },
    extraHTTPHeaders: { 'X-Wax': arm },
  });
  try {
    const tab = await context.newPage();
    // Loading a static file first keeps the tab's startup out of the timing, without caching the page's own resources.
    await tab.goto(new URL('/images/icon-bag.png', url).href);
    const body = `product=morning-mug&quantity=${quantity}`;
    await tab.evaluate(
      (body) => fetch('/cart/add', { method: 'POST', headers: { Accept: 'application/json' }, body }),
      body,
    );
    await sleep(THINK_TIME_MS);
    await tab.goto(url);
    return {
      ...(await tab.evaluate(observeFirstPaint)),
      isRight: (await tab.textContent('#cart-count')) === String(quantity),
    };
  } finally {
    await context.close();
  }
}

export default async function run() {
  const sandbox = new Sandbox();
  const visits = { off: [], on: [] };
  try {
    const shopArgs = [join(import.meta.dirname, 'shop-process.mjs'), JSON.stringify(certificate)];
    const shop = await sandbox.launch(process.execPath, shopArgs, /^https:.*\n/);
    const url = new URL('/kiln', shop.output.trim()).href;
    const home = sandbox.home(addShopInstantPage({ instantPages: [] }, url));
    const wax = await sandbox.wax(home);
    const browser = await launchChromium({ authority: loadCertificateAuthority(home, {}) });
    sandbox.atEnd(() => browser.close());
    for (let view = 0; view < WARM_UPS; view++) {
      await visit(browser, wax, url, 'on', 1);
      await waitUntilIdle(wax.pid);
    }
    for (let run = 1; run <= RUNS; run++) {
      for (const arm of ['off', 'on']) visits[arm].push(await visit(browser, wax, url, arm, run));
    }
  } finally {
    await sandbox.close();
  }

  const mediansOf = (name) => [visits.off, visits.on].map((ofArm) => median(ofArm.map((each) => each[name])));
  const [off, on] = mediansOf('paintMs');
  const [offByte, onByte] = mediansOf('firstByteMs');
  console.log(`First byte, median of ${RUNS}: off ${offByte.toFixed(0)} ms, on ${onByte.toFixed(0)} ms.`);
  const wrong = visits.on.filter(({ isRight }) => !isRight).length;
  const ratio = on / off;
  console.log(
    `First contentful paint, median of ${RUNS}: off ${off.toFixed(0)} ms, on ${on.toFixed(0)} ms, ratio ${ratio.toFixed(2)}.`,
  );
  console.log(
    `The target, at most ${TARGET_RATIO}, is ${ratio <= TARGET_RATIO ? 'met' : 'MISSED'}. ${wrong} of ${RUNS} carts were wrong.`,
  );
  return ratio <= TARGET_RATIO && wrong === 0;
}
