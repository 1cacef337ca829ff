// A first-time visitor's tab, with a log of its console and its downloads.
import { expect } from 'vitest';

/** Resource Timing reports this transfer size for a revalidation, which has no body. */
const HEADERS_ONLY = 300;

/** Runs before the page's own scripts. */
function rememberFirstHeading() {
  new MutationObserver(() => {
    window.firstHeading ??= document.querySelector('h1');
  }).observe(document, { childList: true, subtree: true });
}

function takeResourceTimings() {
  const entries = performance.getEntriesByType('resource').map(({ name, transferSize }) => ({ name, transferSize }));
  performance.clearResourceTimings();
  return entries;
}

export async function openVisitor(browser) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 } });
  context.setDefaultTimeout(60_000);
  await context.addInitScript(rememberFirstHeading);
  const tab = await context.newPage();

  const messages = [];
  const log = (text) => messages.push(text.replaceAll(/https:\/\/127\.0\.0\.1:\d+/g, ''));
  tab.on('pageerror', (error) => log(error.message));
  tab.on('console', (message) => ['error', 'warning'].includes(message.type()) && log(message.text()));

  const requested = [];
  const pending = new Set();
  tab.on('request', (request) => {
    requested.push(new URL(request.url()).pathname);
    pending.add(request);
  });
  for (const event of ['requestfinished', 'requestfailed']) tab.on(event, (request) => pending.delete(request));

  const downloads = [];
  return {
    context,
    tab,
    messages,
    requested,
    /** The URLs of the styles, scripts, images and fonts whose bodies came over the network. */
    downloads,
    /** Waits until no request is pending, and brings `downloads` up to date. Call it before leaving a page. */
    async settle() {
      await expect.poll(() => [...pending].map((request) => request.url())).toEqual([]);
      for (const scope of [tab, ...context.serviceWorkers()]) {
        for (const { name, transferSize } of await scope.evaluate(takeResourceTimings)) {
          const url = new URL(name);
          if (transferSize > HEADERS_ONLY && /\.(css|js|jpg|png|gif|woff)\b/.test(name))
            downloads.push(url.pathname + url.search);
        }
      }
    },
  };
}
