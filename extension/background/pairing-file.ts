// Reads the pairing file that `wax open` and `wax extension` write into the extension's folder. It holds the proxy's
// address and token.
import browser from 'webextension-polyfill';
import { PAIRING_FILE_NAME, type PairingFile } from '../../shared/api/control.ts';
import { parseWebUrl } from '../model/hosts.ts';
import type { ExtensionSettings } from '../model/settings.ts';
import { setSiteMode } from '../model/settings-updates.ts';
import type { SettingsController } from './settings-controller.ts';
import { findBlankTab } from './tabs.ts';

/** The pairing file, unless it is missing, invalid or already applied. */
export async function readNewPairing({ pairingSeen }: ExtensionSettings): Promise<PairingFile | undefined> {
  const pairing: PairingFile | undefined = await fetch(browser.runtime.getURL(PAIRING_FILE_NAME), { cache: 'no-store' })
    .then((response) => response.json())
    .catch(() => undefined);
  const isUsable = pairing?.version === 1 && parseWebUrl(pairing.address);
  return isUsable && JSON.stringify(pairing) !== pairingSeen ? pairing : undefined;
}

export function withPairing(settings: ExtensionSettings, pairing: PairingFile): ExtensionSettings {
  const { origin } = new URL(pairing.address);
  const paired = { ...settings, address: origin, token: pairing.token, pairingSeen: JSON.stringify(pairing) };
  const site = parseWebUrl(pairing.open);
  return site ? setSiteMode(paired, site.hostname, 'proxy', true) : paired;
}

/** Opens the page in Chrome's initial blank tab, once its site is known to be routed through Wax. */
export async function openStartPage(controller: SettingsController, url: string): Promise<void> {
  await controller.checkTrust();
  const blank = await findBlankTab(() => true);
  if (blank) await browser.tabs.update(blank.id, { url, active: true });
  else await browser.tabs.create({ url }).catch(() => browser.windows.create({ url }));
}
