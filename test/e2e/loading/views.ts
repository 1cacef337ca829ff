// Opens pages for the filters that depend on beacons from a rendered page.
import { beforeAll, expect } from 'vitest';
import { launchChromium } from '../../support/chromium.ts';
import { photo } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

export const DESKTOP = { viewport: { width: 800, height: 500 } };
export const GAP = '<div style="height:6000px"></div>';
export const [WIDE, SMALL] = await Promise.all([photo(1300, 700), photo(300, 200, 40)]);

export let wax;
export let browser;

/** Each file calls this once, before its tests. */
export function useBrowser() {
  beforeAll(async () => {
    wax = await startWax();
    browser = await launchChromium(wax);
  });
}

/** The largest contentful paint may come after the first beacon. */
function isFinalBeacon(request, filters) {
  return request.url().includes('/sighting') && (!filters.includes('lcp') || request.postData().includes('largest'));
}

/**
 * Opens a page in a new profile, and returns the result of `probe`. An instrumented view has sent its beacon by then.
 */
export async function view(site, filters, probe = () => {}, { path = '/', waitUntil = 'load', ...options } = {}) {
  const extraHTTPHeaders = filters ? { PageSpeedFilters: filters } : { 'X-Wax': 'off' };
  const context = await browser.newContext({ ...DESKTOP, ...options, extraHTTPHeaders });
  try {
    const tab = await context.newPage();
    const errors = [];
    tab.on('pageerror', (error) => errors.push(error.message));
    tab.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    const beaconSent = tab.waitForResponse((response) => isFinalBeacon(response.request(), filters)).catch(() => {});
    const response = await tab.goto(site.url + path, { waitUntil });
    const source = await response.text();
    const isInstrumented = source.includes('/study.js');
    if (waitUntil === 'load' && options.javaScriptEnabled !== false && (isInstrumented || options.expectsBeacon))
      await beaconSent;
    const value = await probe(tab);
    expect(errors).toEqual([]);
    return { source, isInstrumented, value };
  } finally {
    await context.close();
  }
}

export async function startMeasuredSite(files, filters, options) {
  const site = await startOrigin(files);
  expect((await view(site, filters, undefined, options)).isInstrumented).toBe(true);
  return site;
}

export const boxes = (tab) =>
  tab.$$eval('body *', (all) => all.map((one) => JSON.stringify(one.getBoundingClientRect())));
export const markup = (tab) => tab.evaluate(() => new XMLSerializer().serializeToString(document));
export const naturalWidth = (tab) =>
  tab.$eval('img', async ({ currentSrc }) => {
    const image = Object.assign(new Image(), { src: currentSrc });
    await image.decode();
    return image.naturalWidth;
  });
