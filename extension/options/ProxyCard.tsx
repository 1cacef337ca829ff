// The options page's card for the proxy's address, pairing and status.
import type { UiSnapshot } from '../model/messages.ts';
import type { ConnectedProxy } from '../model/tab-state.ts';
import { SwitchField, TextForm } from '../ui/fields.tsx';
import { ChromeNotices, ConnectionNotice, ErrorMessage } from '../ui/notices.tsx';
import { sendCommand, useAttempt } from '../ui/worker-client.ts';

const STATES = {
  connected: { text: 'Connected and paired', className: 'pill on' },
  searching: { text: 'Looking for the proxy…', className: 'pill' },
  down: { text: 'Not running', className: 'pill failure' },
  foreign: { text: 'Not Wax', className: 'pill failure' },
  unpaired: { text: 'Not paired', className: 'pill failure' },
  incompatible: { text: 'Incompatible version', className: 'pill failure' },
};

function ProxyDetails({ proxy: { status }, trusted }: { proxy: ConnectedProxy; trusted: boolean | undefined }) {
  return (
    <dl>
      <dt>Version</dt>
      <dd>{status.version}</dd>
      <dt>Intercepts</dt>
      <dd>{status.sites ? status.sites.join(', ') || 'No site' : 'Any site that you switch on'}</dd>
      <dt>Certificate</dt>
      <dd>
        <code>{status.ca.path}</code> {trusted && <span class="good">Trusted by this Chrome</span>}
      </dd>
      <dt>Fingerprint</dt>
      <dd>
        <code class="fingerprint">{status.ca.fingerprint}</code>
      </dd>
    </dl>
  );
}

export function ProxyCard({ snapshot }: { snapshot: UiSnapshot }) {
  const [failure, attempt] = useAttempt();
  const { settings } = snapshot;
  const { connection, trusted } = snapshot.health;
  const { text, className } = STATES[connection.state];

  return (
    <section class="card stack" aria-label="Proxy">
      <div class="row">
        <h2 class="grow">Proxy</h2>
        <span class={className} role="status">
          {text}
        </span>
      </div>
      <p class="quiet">The address that Wax prints when it starts. A proxy on this computer pairs automatically.</p>
      <TextForm
        label="Proxy address"
        button="Connect"
        initial={settings.address}
        onSubmit={(address) => attempt(sendCommand('connect', { address }))}
      />
      <ConnectionNotice snapshot={snapshot} />
      {connection.state === 'unpaired' && (
        <TextForm
          label="Pairing token"
          placeholder="Pairing token"
          button="Pair"
          onSubmit={(token) => attempt(sendCommand('pair', { token }))}
        />
      )}
      <ErrorMessage message={failure} />
      <ChromeNotices snapshot={snapshot} />
      {connection.state === 'connected' && <ProxyDetails proxy={connection} trusted={trusted} />}
      <SwitchField
        label="Tunnel all other sites through Wax"
        hint="For use behind a company proxy, where sites cannot be reached directly. Wax does not intercept them."
        on={settings.tunnelOthers}
        onSwitch={(on) => attempt(sendCommand('tunnelOthers', { on }))}
      />
    </section>
  );
}
