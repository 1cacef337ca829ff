// Loads and saves the extension's settings in `chrome.storage.local`.
import browser from 'webextension-polyfill';
import { DEFAULT_EXTENSION_SETTINGS, type ExtensionSettings } from '../model/settings.ts';
import { closeTabs } from '../model/settings-updates.ts';

export async function storeSettings(settings: ExtensionSettings): Promise<void> {
  await browser.storage.local.set({ settings });
}

export async function loadStoredSettings(): Promise<ExtensionSettings> {
  // The settings include the proxy's token, which content scripts must not be able to read.
  await chrome.storage.local.setAccessLevel({ accessLevel: 'TRUSTED_CONTEXTS' });
  const { settings } = (await browser.storage.local.get('settings')) as { settings?: { version?: unknown } };
  if (!settings) return DEFAULT_EXTENSION_SETTINGS;
  if (settings.version === DEFAULT_EXTENSION_SETTINGS.version)
    return { ...DEFAULT_EXTENSION_SETTINGS, ...(settings as ExtensionSettings) };

  // Another release of Wax wrote these settings. Back them up, so that a downgrade loses nothing.
  await browser.storage.local.set({ [`settings-version-${settings.version}`]: settings });
  return DEFAULT_EXTENSION_SETTINGS;
}

/**
 * Detects the service worker's first start since the browser started. Stored tab ids are invalid then, so those tabs
 * are marked as closed.
 */
export async function beginSession(
  settings: ExtensionSettings,
): Promise<{ settings: ExtensionSettings; isBrowserStart: boolean }> {
  const { running } = await browser.storage.session.get('running');
  if (running) return { settings, isBrowserStart: false };

  const withoutTabs = closeTabs(settings, () => true);
  await storeSettings(withoutTabs);
  await browser.storage.session.set({ running: true });
  return { settings: withoutTabs, isBrowserStart: true };
}
