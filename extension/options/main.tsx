// The options page's entry point.
import browser from 'webextension-polyfill';
import type { UiSnapshot } from '../model/messages.ts';
import { Logo } from '../ui/Icon.tsx';
import { mountPage } from '../ui/mount.tsx';
import { PresetsCard } from './PresetsCard.tsx';
import { ProxyCard } from './ProxyCard.tsx';
import { SettingsCard } from './SettingsCard.tsx';
import { SitesCard } from './SitesCard.tsx';
import './options.css';

function OptionsPage({ snapshot }: { snapshot: UiSnapshot }) {
  return (
    <main class="stack">
      <header class="row">
        <Logo size={40} />
        <h1 class="grow">Wax options</h1>
        <button type="button" onClick={() => browser.tabs.create({ url: 'chrome://extensions/shortcuts' })}>
          Keyboard shortcut
        </button>
      </header>
      <ProxyCard snapshot={snapshot} />
      <SitesCard settings={snapshot.settings} />
      <PresetsCard presets={snapshot.settings.presets} />
      {snapshot.settings.token && <SettingsCard proxy={snapshot.settings} />}
    </main>
  );
}

mountPage(OptionsPage);
