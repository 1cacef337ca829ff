// The options page's list of sites, each with its switch.
import { parseSite } from '../model/hosts.ts';
import { type ExtensionSettings, getSiteEntry, routedHosts, type SiteEntry } from '../model/settings.ts';
import { describeTuning } from '../model/tuning.ts';
import { SwitchField, TextForm } from '../ui/fields.tsx';
import { ErrorMessage } from '../ui/notices.tsx';
import { sendCommand, useAttempt } from '../ui/worker-client.ts';

const ARM_LABELS = { on: 'Optimized', off: 'Original through Wax', auto: 'Automatic' };

function describeSite({ via, enabled, choices }: SiteEntry, isRouted: boolean): string {
  if (via === 'cookie') return 'Runs its own Wax, switched by cookie';
  if (!enabled) return isRouted ? 'On in some tabs only' : 'Off';
  return `${ARM_LABELS[choices.arm]}${choices.stealth ? ', stealth' : ''}, ${describeTuning(choices.tuning)}`;
}

export function SitesCard({ settings }: { settings: ExtensionSettings }) {
  const [failure, attempt] = useAttempt();
  const routed = routedHosts(settings);
  const hosts = [...new Set([...settings.sites.map(({ host }) => host), ...routed])].sort();
  const sites = hosts.map((host) => getSiteEntry(settings, host));

  async function add(input: string) {
    await sendCommand('switchSite', { host: parseSite(input), on: true });
  }

  return (
    <section class="card stack" aria-label="Sites">
      <div class="row">
        <h2 class="grow">Sites</h2>
        {(routed.length > 0 || sites.some(({ enabled }) => enabled)) && (
          <button type="button" onClick={() => attempt(sendCommand('switchAllOff', {}))}>
            Switch all off
          </button>
        )}
      </div>
      <p class="quiet">
        A site is one host name, on any port. If it loads resources from another host, add that one too.
      </p>
      {sites.length === 0 && <p class="empty">No site yet. Switch one on from the Wax button, or add it here.</p>}
      <ul>
        {sites.map((site) => (
          <li key={site.host} class="row">
            <div class="grow">
              <SwitchField
                label={site.host}
                hint={describeSite(site, routed.includes(site.host))}
                on={site.enabled}
                onSwitch={(on) => attempt(sendCommand('switchSite', { host: site.host, on }))}
              />
            </div>
            <button
              type="button"
              class="plain"
              aria-label={`Forget ${site.host}`}
              onClick={() => attempt(sendCommand('forgetSite', { host: site.host }))}
            >
              Forget
            </button>
          </li>
        ))}
      </ul>
      <TextForm
        label="Site to add"
        placeholder="shop.example.com"
        button="Add site"
        onSubmit={(input) => attempt(add(input))}
      />
      <ErrorMessage message={failure} />
    </section>
  );
}
