// A small test page with one resource of each kind, and a Chrome that all tests in a file share.
import { beforeAll } from 'vitest';
import { compareVariants } from '../../../proxy/compare/compare.ts';
import { openBrowserSession } from '../../../proxy/compare/harness/browser-session.ts';
import { parseVariant } from '../../../proxy/compare/variants.ts';
import { createTestHarness, photo } from '../../proxy/compare/fixtures.ts';
import { LIGHTWEIGHT_CHROME } from '../../support/chromium.ts';
import { createTempFolder, onCleanup } from '../../support/cleanup.ts';

export const CHROME_ENV = { CHROME_PATH: LIGHTWEIGHT_CHROME, WAX_CHROME_FLAGS: '--disable-gpu' };

export const SHOP = {
  '/': `<!doctype html><title>Mugs</title><meta name="viewport" content="width=device-width">
    <link rel="stylesheet" href="/site.css"><link rel="stylesheet" href="/price.css">
    <h1>Stoneware mugs</h1>
    <img src="/mug.jpg" width="320" height="208" alt=""><img src="/jug.jpg" width="320" height="208" alt="">
    <p class="price">Twelve euros</p>
    <nav><button id="save">Save</button> <button id="buy">Buy</button> <output>Empty</output></nav>
    <main id="app"></main>
    <script src="/app.js"></script><script src="/cart.js"></script>`,
  '/site.css':
    '/* The page. */\nbody { font: 16px sans-serif; }\nh1 { color: #114488; border-bottom: 4px solid #cc6600; }\n',
  '/price.css': '/* The price. */\n.price { margin-left: 10px; }\n',
  '/app.js':
    '// The list.\ndocument.querySelector("#app").innerHTML = "<ul><li>Crème glaze</li><li>Ash glaze</li></ul>";\n',
  '/cart.js': `// The cart.
    document.querySelector("#buy").addEventListener("click", () => {
      document.querySelector("output").textContent = "One mug";
    });`,
  '/mug.jpg': await photo(1),
  '/jug.jpg': await photo(2),
};

export const BUY = {
  name: 'buy a mug',
  run: (page) => page.click('#buy'),
  check: async (page) => (await page.textContent('output')) === 'One mug',
};

/** Starts Chrome before the tests of a file, and returns helpers that use it. */
export function useSharedChrome() {
  let browserSession;
  beforeAll(async () => {
    browserSession = await openBrowserSession({ ...process.env, ...CHROME_ENV });
    onCleanup(() => browserSession.close());
  });
  const createHarness = (conditions) => createTestHarness(browserSession, conditions);

  async function comparePages(urls, { a = 'off', b = 'on', runs = 0, conditions, ...rest } = {}) {
    const harness = createHarness(conditions);
    const { settings } = harness.conditions;
    const variants = { a: await parseVariant(a, settings), b: await parseVariant(b, settings) };
    const folder = createTempFolder();
    const report = await compareVariants(harness, { urls: [urls].flat(), variants, runs, folder, ...rest });
    return { report, folder, page: report.pages[0] };
  }
  return { createHarness, comparePages };
}
