// The badge on the toolbar button: ON, OFF, or ! for a page that bypassed the proxy.
import browser from 'webextension-polyfill';
import type { TabState } from '../model/tab-state.ts';
import type { TabVisit } from '../model/visit.ts';
import { ignoreClosedTab } from './tabs.ts';

const BADGES = {
  on: { text: 'ON', color: '#177245', title: 'Wax: this page is optimized' },
  off: { text: 'OFF', color: '#57606a', title: 'Wax: this page is the original' },
  error: { text: '!', color: '#c0281c', title: 'Wax: this page did not come through the proxy' },
  none: { text: '', color: '#57606a', title: 'Wax' },
};

/** Shows the arm that the page was actually served in, which can differ from the one requested. */
export async function updateBadge(visit: TabVisit, { arm, routed, isOn }: TabState): Promise<void> {
  const bypassedProxy = (routed && visit.failure) || (isOn && visit.exchange);
  const { text, color, title } = BADGES[arm ?? (bypassedProxy ? 'error' : 'none')];
  const { tabId } = visit;
  await Promise.all([
    browser.action.setBadgeBackgroundColor({ tabId, color }),
    browser.action.setBadgeTextColor({ tabId, color: '#ffffff' }),
    browser.action.setTitle({ tabId, title }),
    browser.action.setBadgeText({ tabId, text }),
  ]).catch(ignoreClosedTab);
}
