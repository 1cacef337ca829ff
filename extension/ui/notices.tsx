// Warning and error boxes: the generic ones, and those about the proxy connection and Chrome's setup.
import type { ComponentChildren } from 'preact';
import type { UiSnapshot } from '../model/messages.ts';
import { routedHosts } from '../model/settings.ts';

interface NoticeProps {
  readonly title: string;
  /** Shows as an error: Wax cannot work until this is fixed. */
  readonly problem?: boolean;
  readonly children?: ComponentChildren;
}

export function Notice({ title, problem, children }: NoticeProps) {
  return (
    <div class={problem ? 'notice problem' : 'notice'} role={problem ? 'alert' : 'status'}>
      <strong>{title}</strong>
      {children}
    </div>
  );
}

export function ErrorMessage({ message }: { message: string | undefined }) {
  return message ? (
    <p class="notice problem" role="alert">
      {message}
    </p>
  ) : null;
}

/** Explains why the proxy cannot be used. `children` are buttons that the surrounding page adds. */
export function ConnectionNotice({ snapshot, children }: { snapshot: UiSnapshot; children?: ComponentChildren }) {
  const { settings } = snapshot;
  const { connection } = snapshot.health;
  const address = <code>{settings.address}</code>;
  switch (connection.state) {
    case 'down':
      return (
        <Notice problem title="The proxy is not running">
          <p>
            Nothing responds at {address}.{routedHosts(settings).length > 0 && ' Sites that go through it cannot load.'}{' '}
            Start it with:
          </p>
          <pre>wax proxy --port {new URL(settings.address).port || 80}</pre>
          {children}
        </Notice>
      );
    case 'foreign':
      return (
        <Notice problem title="That is not Wax">
          <p>Another program responds at {address}. Enter the address that Wax printed when it started.</p>
          {children}
        </Notice>
      );
    case 'unpaired':
      return (
        <Notice problem title="Not paired with the proxy">
          <p>
            Wax at {address} requires a token. Run <code>wax extension</code> and paste the token that it prints into
            the extension’s options.
          </p>
          {children}
        </Notice>
      );
    case 'incompatible':
      return (
        <Notice problem title="The proxy’s version is incompatible">
          <p>
            This extension cannot work with Wax {connection.version}. Run <code>wax extension</code> and load the folder
            that it prints.
          </p>
          {children}
        </Notice>
      );
    default:
      return null;
  }
}

const PROXY_SETTING_OWNERS = {
  extension: {
    title: 'Another extension controls the proxy setting',
    fix: 'No site can go through Wax until you turn that extension off. It is often a VPN or a proxy switcher.',
  },
  policy: {
    title: 'A policy controls the proxy setting',
    fix: 'No site can go through Wax in this browser. chrome://policy names the policy; your administrator can lift it.',
  },
};

/** Problems in Chrome that prevent routing sites through Wax. */
export function ChromeNotices({ snapshot: { health, settings, visit, tab } }: { snapshot: UiSnapshot }) {
  const { connection, blockedBy, trusted, applyError } = health;
  const isPlainHttp = tab?.url.startsWith('http:') && !visit?.failure;
  const isUntrusted = trusted === false && routedHosts(settings).length > 0 && !isPlainHttp;
  return (
    <>
      {blockedBy && (
        <Notice problem title={PROXY_SETTING_OWNERS[blockedBy].title}>
          <p>{PROXY_SETTING_OWNERS[blockedBy].fix}</p>
        </Notice>
      )}
      {isUntrusted && connection.state === 'connected' && (
        <Notice problem title="Chrome does not trust Wax’s certificate">
          <p>
            HTTPS pages cannot load until it does. <code>wax open</code> starts a Chrome that needs no set-up. For this
            one:
          </p>
          <pre>{connection.status.ca.trust.join('\n')}</pre>
        </Notice>
      )}
      {applyError && (
        <Notice problem title="The last change did not take effect">
          <p>{applyError}</p>
        </Notice>
      )}
    </>
  );
}
