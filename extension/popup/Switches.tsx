// The popup's main switches, for the tab and for the site.
import { useEffect, useState } from 'preact/hooks';
import browser from 'webextension-polyfill';
import { SwitchField } from '../ui/fields.tsx';
import { sendCommand } from '../ui/worker-client.ts';
import type { PopupState } from './state.ts';

const SITE_HINTS = {
  on: 'Optimized in every tab, until you switch it off',
  off: 'Through Wax, showing the original',
  auto: 'Through Wax, which picks Optimized or Original',
};

function useShortcut(): string | undefined {
  const [shortcut, setShortcut] = useState<string>();
  useEffect(() => {
    void browser.commands.getAll().then((all) => setShortcut(all.find(({ name }) => name === 'toggle-tab')?.shortcut));
  }, []);
  return shortcut;
}

export function Switches({ tab, tabState: { site, isOn }, proxy, health, attempt }: PopupState) {
  const shortcut = useShortcut();
  const switchSite = (on: boolean) => attempt(sendCommand('switchSite', { tabId: tab.id, host: tab.host, on }));
  if (site.via === 'cookie') {
    return (
      <div class="card switches">
        <SwitchField
          label="This site"
          hint="Switches the site’s own Wax with a cookie"
          on={isOn}
          onSwitch={switchSite}
        />
      </div>
    );
  }

  const canSwitchOn = proxy !== undefined && !health.blockedBy;
  return (
    <div class="card switches">
      <SwitchField
        label="This tab"
        hint={<>Optimize only this tab {shortcut && <kbd>{shortcut}</kbd>}</>}
        on={isOn}
        disabled={!isOn && !canSwitchOn}
        onSwitch={(on) => attempt(sendCommand('switchTab', { tabId: tab.id, on }))}
      />
      <SwitchField
        label="This site"
        hint={site.enabled ? SITE_HINTS[site.choices.arm] : 'Optimize in every tab, and remember it'}
        on={site.enabled}
        disabled={!site.enabled && !canSwitchOn}
        onSwitch={switchSite}
      />
    </div>
  );
}

/** Switches a site between the local proxy and the site's own Wax, which is controlled by cookie. */
export function SiteModeToggle({ tab, tabState: { site, routed }, attempt }: PopupState) {
  if (routed) return null;
  const isCookieSite = site.via === 'cookie';
  const options = { tabId: tab.id, host: tab.host, via: isCookieSite ? 'proxy' : 'cookie', on: !isCookieSite } as const;
  return (
    <p class="quiet offer">
      {isCookieSite ? 'Filters and side by side need the proxy.' : 'Does this site run its own Wax?'}
      <button type="button" class="plain" onClick={() => attempt(sendCommand('setSiteMode', options))}>
        {isCookieSite ? 'Stop using the cookie' : 'Switch it by cookie'}
      </button>
    </p>
  );
}
