// Shows a page in both arms, in one Chromium and one Wax for each test file.
import { beforeAll, expect } from 'vitest';
import { launchChromium } from '../../support/chromium.ts';
import { withImagesSeen } from '../../support/filters.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const tabs = {};
let wax;

/** Each file calls this once, before its tests. */
export function useBothArms(settings) {
  beforeAll(() => openArms(settings));
}

async function openArms(settings) {
  wax = await startWax(settings);
  const browser = await launchChromium(wax);
  for (const arm of ['off', 'on']) {
    const viewport = { width: 600, height: 400 };
    tabs[arm] = await browser.newPage({ viewport, deviceScaleFactor: 2, extraHTTPHeaders: { 'X-Wax': arm } });
  }
}

async function view(tab, url, probe) {
  const errors = [];
  const onCrash = (error) => errors.push(error.message);
  const onMessage = (message) => message.type() === 'error' && errors.push(message.text());
  await tab.context().clearCookies();
  tab.on('pageerror', onCrash).on('console', onMessage);
  try {
    const response = await tab.goto(url);
    return { value: await probe(tab), errors, id: response.headers()['x-wax-view'] };
  } finally {
    tab.off('pageerror', onCrash).off('console', onMessage);
  }
}

export const did = (filter) => ({ filter, outcome: 'done' });
export const left = (words) => ({ outcome: 'left', detail: expect.stringContaining(words) });

/**
 * Serves `files` from a new origin, and expects `probe` to give the same in both arms, with no new error. `gives` is
 * what that must be. `notes` is what the record must say of each path, so that no test passes because Wax did nothing.
 * `filters` is a list as in `PageSpeedFilters`; without it the level is `core`.
 */
export async function expectSamePage({ files, probe = outcome, gives, notes, filters }) {
  const origin = await startOrigin(files);
  withImagesSeen(wax, origin);
  await tabs.on.setExtraHTTPHeaders({ 'X-Wax': 'on', ...(filters && { PageSpeedFilters: filters }) });
  const off = await view(tabs.off, origin.url, probe);
  expect(off.value, 'the off arm').toEqual(gives);
  const on = await view(tabs.on, origin.url, probe);
  expect(on.value, 'the on arm').toEqual(off.value);
  expect(on.errors.length, on.errors.join('\n')).toBeLessThanOrEqual(off.errors.length);

  const { resources } = wax.views.get(on.id);
  expect(Object.keys(notes)).not.toHaveLength(0);
  for (const [path, note] of Object.entries(notes)) {
    const written = resources.find(({ url }) => url === new URL(path, origin.url).href)?.notes ?? [];
    expect(written, `${path}: ${JSON.stringify(resources.map(({ url, notes }) => [url, notes]))}`).toContainEqual(
      expect.objectContaining(note),
    );
  }
}

/** What the page's scripts left in `window.outcome`. */
export function outcome(tab) {
  return tab.evaluate(() => window.outcome);
}

export function computed(selector, property, pseudo) {
  const read = (element, [name, part]) => getComputedStyle(element, part).getPropertyValue(name);
  return (tab) => tab.$eval(selector, read, [property, pseudo]);
}

export function each(...probes) {
  return async (tab) => {
    const values = [];
    for (const probe of probes) values.push(await probe(tab));
    return values;
  };
}
