// One visit to the shop. Every app has the same element ids, and sets `window.readyAt` when its home page is interactive.
import { expect } from 'vitest';
import { LAYOUT_BEACON_PATH, LAYOUT_SCRIPT_PATH } from '../../proxy/optimize/beacon/layout-beacon.ts';
import { useGallery } from './gallery.ts';
import { openVisitor } from './visitor.ts';

/** Chrome warns of an unused preload three seconds after the load event. */
const PRELOAD_WARNING_MS = 3200;

const waitUntilReady = (tab) => tab.waitForFunction(() => window.readyAt);

async function expectStyled(tab) {
  const styleOf = (selector, name) => tab.$eval(selector, (element, key) => getComputedStyle(element)[key], name);
  await expect.poll(() => styleOf('nav', 'display')).toBe('flex');
  await expect.poll(() => styleOf('footer', 'paddingTop')).toBe('24px');
}

async function expectImagesLoaded(tab) {
  // A slider gives a later slide its `src` only when it is shown.
  const unloaded = (images) => images.filter((image) => !image.naturalWidth).map((image) => image.outerHTML);
  await expect.poll(() => tab.$$eval('img:not([data-lazy])', unloaded)).toEqual([]);
}

async function addToCart(tab) {
  const count = async () => Number(await tab.textContent('#count'));
  const before = await count();
  await tab.click('#add');
  await expect.poll(count, { message: 'the cart' }).toBe(before + 1);
}

async function followLink({ tab, settle }, app, page) {
  await settle();
  await tab.evaluate(() => Object.assign(window, { isSameDocument: true, readyAt: undefined }).isSameDocument);
  await tab.click(`#to-${page}`);
  await tab.waitForSelector(`#${page}`);
  await tab.waitForLoadState();
  expect.soft(await tab.evaluate(() => !window.isSameDocument), 'the link reloads the page').toBe(app.reloads ?? false);
  await expectStyled(tab);
}

async function useHomePage({ tab, requested }, app) {
  await waitUntilReady(tab);
  if (app.offline) await tab.waitForFunction(() => navigator.serviceWorker.controller);
  // The next view can use what Wax measures in this one only if the visitor stays for the beacon.
  if (requested.includes(LAYOUT_SCRIPT_PATH)) await expect.poll(() => requested).toContain(LAYOUT_BEACON_PATH);
  await expectStyled(tab);
  await addToCart(tab);
  await tab.click('#more');
  await tab.waitForSelector('#reviews:has-text("Five stars")');
  expect.soft(await tab.evaluate(() => window.firstHeading.isConnected), "the server's markup stays").toBe(true);
  if (app.gallery) await useGallery(tab);
  await tab.locator('footer').scrollIntoViewIfNeeded();
  await expectImagesLoaded(tab);
}

async function expectWorksOffline({ context, tab }, relay, url) {
  relay.setOffline(true);
  // Without the HTTP cache, only the service worker can answer.
  await (await context.newCDPSession(tab)).send('Network.clearBrowserCache');
  await tab.goto(url);
  await waitUntilReady(tab);
  await expectStyled(tab);
  await addToCart(tab);
  await tab.locator('footer').scrollIntoViewIfNeeded();
  await expectImagesLoaded(tab);
  relay.setOffline(false);
}

/**
 * Uses the home page, goes to the second page and back, and expects each step to work. Returns what can only be judged
 * against another visit.
 */
export async function visitShop({ app, browser, relay, url, waitsForPreloadWarnings }) {
  const visitor = await openVisitor(browser);
  const { tab } = visitor;
  const bytesBefore = relay.bytes;
  await tab.goto(url);
  const loadedAt = Date.now();
  await useHomePage(visitor, app);
  if (waitsForPreloadWarnings) await tab.waitForTimeout(Math.max(0, loadedAt + PRELOAD_WARNING_MS - Date.now()));

  await followLink(visitor, app, 'about');
  await expectImagesLoaded(tab);
  await followLink(visitor, app, 'home');
  await waitUntilReady(tab);
  await addToCart(tab);
  await visitor.settle();

  const outcome = {
    bytes: relay.bytes - bytesBefore,
    downloads: visitor.downloads,
    messages: [...visitor.messages],
    tagRuns: await tab.evaluate(() => window.tagRuns),
  };
  if (app.offline) await expectWorksOffline(visitor, relay, url);
  await visitor.context.close();
  return outcome;
}
