import { expect, test } from 'vitest';
import {
  DEFAULT_EXTENSION_SETTINGS,
  type ExtensionSettings,
  findPartnerTab,
  routedHosts,
  tabChoices,
} from '../../../extension/model/settings.ts';
import {
  applyChoices,
  closeTabs,
  pairTabs,
  restoreTab,
  setSiteMode,
  switchSite,
  updateNavigatedTab,
} from '../../../extension/model/settings-updates.ts';
import { tabOn } from './fixtures.ts';

const HOST = 'shop.test';
const [first, second] = [tabOn(HOST, 1), tabOn(HOST, 2)];
const siteOn = switchSite(DEFAULT_EXTENSION_SETTINGS, HOST, true);
const TUNING = { filters: { inline_css: false }, options: {} };

function armsOf(settings: ExtensionSettings, ids = [1, 2]) {
  return ids.map((id) => tabChoices(settings, id, HOST).arm);
}

test('a tab that is on routes its site, while the site’s other tabs request the original', () => {
  const on = applyChoices(DEFAULT_EXTENSION_SETTINGS, first, 'tab', { arm: 'on' });
  expect(routedHosts(on)).toEqual([HOST]);
  expect(armsOf(on)).toEqual(['on', 'off']);
  expect(routedHosts(applyChoices(on, first, 'tab', { arm: 'off' }))).toEqual([]);
  expect(routedHosts(closeTabs(on, () => true))).toEqual([]);
});

test('switching a site switches all its tabs, and switching it off keeps its tuning for later', () => {
  const mixed = applyChoices(applyChoices(siteOn, first, 'site', { tuning: TUNING }), second, 'tab', { arm: 'off' });
  expect(armsOf(switchSite(mixed, HOST, true))).toEqual(['on', 'on']);

  const off = switchSite(applyChoices(mixed, first, 'tab', { arm: 'on' }), HOST, false);
  expect(routedHosts(off)).toEqual([]);
  expect(tabChoices(switchSite(off, HOST, true), 1, HOST).tuning).toEqual(TUNING);
});

test('a change for the site takes effect in the tab where it was made', () => {
  const tabOverride = applyChoices(siteOn, first, 'tab', {
    arm: 'off',
    tuning: { level: 'passthrough', filters: {}, options: {} },
  });
  expect(tabChoices(applyChoices(tabOverride, first, 'site', { tuning: TUNING }), 1, HOST)).toMatchObject({
    arm: 'off',
    tuning: TUNING,
  });
});

test('tabs side by side share their tuning and keep opposite arms', () => {
  const pair = pairTabs(siteOn, first, second, 'pair');
  expect(tabChoices(applyChoices(pair, second, 'tab', { tuning: TUNING }), 1, HOST).tuning).toEqual(TUNING);
  expect(armsOf(applyChoices(pair, first, 'tab', { arm: 'off' }))).toEqual(['off', 'on']);
  expect(armsOf(applyChoices(pair, first, 'site', { arm: 'auto' }))).toEqual(['on', 'off']);
  expect(armsOf(switchSite(pair, HOST, true))).toEqual(['on', 'off']);
});

test('restored tabs with the same URL get their own arms back, and are a pair again', () => {
  const closed = closeTabs(pairTabs(siteOn, first, second, 'pair'), () => true);
  const restored = [
    { ...second, id: 12 },
    { ...first, id: 11 },
  ].reduce(restoreTab, closed);
  expect(armsOf(restored, [11, 12])).toEqual(['on', 'off']);
  expect(findPartnerTab(restored, 11)?.id).toBe(12);
  expect(restoreTab(closed, tabOn('other.test'))).toBe(closed);
});

test('a tab keeps its own choices on another site, and inherits the rest from that site', () => {
  const elsewhere = tabOn('other.test');
  const both = applyChoices(switchSite(siteOn, elsewhere.host, true), elsewhere, 'site', { tuning: TUNING });
  const moved = updateNavigatedTab(applyChoices(both, first, 'tab', { stealth: true }), elsewhere);
  expect(tabChoices(moved, 1, elsewhere.host)).toMatchObject({ stealth: true, tuning: TUNING });

  const onForTabAlone = applyChoices(switchSite(both, HOST, false), first, 'tab', { arm: 'on' });
  expect(routedHosts(updateNavigatedTab(onForTabAlone, elsewhere))).toContain(HOST);
  expect(applyChoices(onForTabAlone, first, 'tab', { arm: 'off' }).tabs).toEqual([]);
});

test('a site that is switched by cookie is never routed', () => {
  const on = applyChoices(siteOn, first, 'tab', { arm: 'on' });
  expect(routedHosts(setSiteMode(on, HOST, 'cookie', true))).toEqual([]);
});
