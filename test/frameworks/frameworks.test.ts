// Production builds of real frameworks behave through Wax as they do directly, in fewer bytes.
import { load } from 'cheerio';
import { expect, test } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import { startWax } from '../support/wax.ts';
import { APPS } from './apps.mjs';
import { startRelay } from './relay.ts';
import { visitShop } from './shop.ts';
import { startSite } from './site.ts';

/** Each is a new visitor. Wax knows nothing in the first, and has measured the page and its files by the last. */
const VIEWS = ['cold', 'second', 'warm'];
const directVisits = new Map();

async function visitDirectly(app, site) {
  const relay = await startRelay(site.port);
  const url = `https://127.0.0.1:${relay.port}/`;
  return visitShop({ app, browser: await launchChromium(), relay, url, waitsForPreloadWarnings: true });
}

function repeatedDownloads({ downloads }) {
  const files = downloads.map((url) => url.replace(/[?&]wax-[^&]*/g, ''));
  return files.filter((file, index) => files.indexOf(file) < index);
}

/**
 * Workbox bypasses the HTTP cache for the files that have no hash in their name. Whether the page has downloaded one
 * by then is a race, so one direct visit does not show them all.
 */
function expectedRepeats(app, direct) {
  return app.offline ? direct.downloads.filter((url) => !url.startsWith('/assets/')) : repeatedDownloads(direct);
}

const notIn = (reference, values) => values.filter((value) => !reference.includes(value));

const cases = Object.keys(APPS).flatMap((name) => ['core', 'max'].map((level) => [name, level]));

test.each(cases)('%s works at %s as it does directly, in fewer bytes', async (name, level) => {
  const app = APPS[name];
  const site = await startSite(name);
  if (!directVisits.has(name)) directVisits.set(name, await visitDirectly(app, site));
  const direct = directVisits.get(name);

  const wax = await startWax({ level });
  const relay = await startRelay(Number(new URL(wax.address).port));
  const browser = await launchChromium({ ...wax, address: `http://127.0.0.1:${relay.port}` });
  for (const view of VIEWS) {
    const isWarm = view === VIEWS.at(-1);
    const visit = await visitShop({ app, browser, relay, url: site.url, waitsForPreloadWarnings: isWarm });
    expect.soft(notIn(direct.messages, visit.messages), `${view} view: new errors and warnings`).toEqual([]);
    expect.soft(visit.tagRuns, `${view} view: runs of a script that runs once`).toBe(direct.tagRuns);
    expect
      .soft(notIn(expectedRepeats(app, direct), repeatedDownloads(visit)), `${view} view: downloaded twice`)
      .toEqual([]);
    expect.soft(visit.bytes / direct.bytes, `${view} view: share of the bytes`).toBeLessThan(isWarm ? 0.95 : 1.05);
  }
});

test('at core, the scripts and styles of the jQuery site are all versioned, combined or inlined', async () => {
  const site = await startSite('jquery');
  const wax = await startWax({ level: 'core' });
  await wax.visit(site.url);
  const $ = load((await wax.visit(site.url)).text);
  for (const [selector, attribute] of [
    ['script[src]', 'src'],
    ['link[rel=stylesheet]', 'href'],
  ]) {
    const urls = [...$(selector)].map((element) => element.attribs[attribute]);
    expect(urls).not.toEqual([]);
    expect(urls.filter((url) => !/\?wax-srv=|\/wax\.axd\//.test(url))).toEqual([]);
  }
});
