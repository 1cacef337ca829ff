import { callProxy } from '../../shared/api/client.ts';
import type { LinkSettings } from '../../shared/api/control.ts';
import { errorText } from '../model/messages.ts';
import { buildRouting, DEFAULT_LINK, isSameLink } from '../model/routing.ts';
import type { ExtensionSettings } from '../model/settings.ts';
import type { ConnectedProxy, SetupHealth } from '../model/tab-state.ts';
import { ChromeSetup } from './chrome-setup.ts';
import { checkTrust, connectToProxy } from './connection.ts';
import { storeSettings } from './storage.ts';

/** Owns the extension's settings, and keeps storage, Chrome and the proxy in sync with them. */
export class SettingsController {
  #settings: ExtensionSettings;
  #saved: ExtensionSettings;
  #health: SetupHealth = { connection: { state: 'searching' } };
  readonly #chrome: ChromeSetup;
  /** Another browser may use the same proxy, so link settings are cleared only by the browser that set them. */
  #ownsLink: boolean;
  #linkUpdates = 0;
  #queue: Promise<unknown> = Promise.resolve();
  #queuedCheck: Promise<void> | undefined;

  constructor(settings: ExtensionSettings) {
    this.#settings = settings;
    this.#saved = settings;
    this.#chrome = new ChromeSetup(settings);
    this.#ownsLink = !isSameLink(buildRouting(settings).link, DEFAULT_LINK);
  }

  get settings(): ExtensionSettings {
    return this.#settings;
  }

  get health(): SetupHealth {
    return this.#health;
  }

  /**
   * How often link settings have been sent to the proxy. Each update makes the proxy drop the browser's connections.
   */
  get linkUpdates(): number {
    return this.#linkUpdates;
  }

  /** `settings` changes synchronously. The promise resolves once the change applies to new requests. */
  update(edit: (settings: ExtensionSettings) => ExtensionSettings): Promise<void> {
    this.#settings = edit(this.#settings);
    return this.#enqueue(() => this.#apply());
  }

  /** Reconnects to the proxy, and sends it the link settings if it lacks them. Queued calls share one check. */
  checkConnection(): Promise<void> {
    this.#queuedCheck ??= this.#enqueue(async () => {
      this.#queuedCheck = undefined;
      await this.#reconnect();
      await this.#apply();
    });
    return this.#queuedCheck;
  }

  /** Switches to another proxy. The old proxy's link settings are reset, and its token is discarded. */
  setProxyAddress(address: string): Promise<void> {
    return this.#enqueue(async () => {
      await this.#sendLink(DEFAULT_LINK);
      this.#settings = { ...this.#settings, address, token: null };
      this.#health = { connection: { state: 'searching' } };
    });
  }

  /** Checks the connection and returns it, or throws if the proxy cannot be used. */
  async requireConnection(): Promise<ConnectedProxy> {
    await this.checkConnection();
    const { connection } = this.#health;
    if (connection.state === 'connected') return connection;
    throw new Error(`Wax is not connected to a proxy at ${this.#settings.address}.`);
  }

  /** Separate from `checkConnection`, because on a throttled network it would delay every update. */
  async checkTrust(): Promise<void> {
    const { connection, blockedBy, trusted } = this.#health;
    const host = buildRouting(this.#settings).trustCheckHost;
    if (!host || trusted || blockedBy || connection.state !== 'connected') return;

    const result = await checkTrust(host);
    if (result === false) await this.checkConnection();
    const isCurrent = buildRouting(this.#settings).trustCheckHost === host && this.#isConnectedTo(connection);
    if (isCurrent) this.#health = { ...this.#health, trusted: result };
  }

  #isConnectedTo({ status }: ConnectedProxy): boolean {
    const { connection } = this.#health;
    return connection.state === 'connected' && connection.status.instance === status.instance;
  }

  #enqueue(task: () => Promise<void>): Promise<void> {
    const done = this.#queue.then(task);
    this.#queue = done.catch(() => undefined);
    return done;
  }

  async #reconnect(): Promise<void> {
    const settingsAtStart = this.#settings;
    const { connection, newToken } = await connectToProxy(settingsAtStart, this.#health.connection);
    if (settingsAtStart.address !== this.#settings.address) return;

    const isSameProxy = connection.state === 'connected' && this.#isConnectedTo(connection);
    this.#health = { ...this.#health, connection, trusted: isSameProxy ? this.#health.trusted : undefined };
    if (connection.state !== 'connected') return;

    if (newToken) this.#settings = { ...this.#settings, token: newToken };
    const proxySettings = { sites: connection.status.sites, tokens: connection.status.tokens };
    if (JSON.stringify(proxySettings) !== JSON.stringify(this.#settings.terms))
      this.#settings = { ...this.#settings, terms: proxySettings };
  }

  async #apply(): Promise<void> {
    const settings = this.#settings;
    const { link } = buildRouting(settings);
    try {
      if (settings !== this.#saved) await storeSettings(settings);
      this.#saved = settings;
      // Send `onlySites` before Chrome routes other hosts to the proxy, and clear it only after Chrome has stopped.
      if (link.onlySites) await this.#sendLink(link);
      const blockedBy = await this.#chrome.apply(settings);
      await this.#sendLink(link);
      this.#health = { ...this.#health, blockedBy, applyError: undefined };
    } catch (error) {
      this.#health = { ...this.#health, applyError: errorText(error) };
    }
  }

  async #sendLink(link: LinkSettings): Promise<void> {
    const { connection } = this.#health;
    if (connection.state !== 'connected') return;
    const isDefault = isSameLink(link, DEFAULT_LINK);
    if (!isSameLink(link, connection.status.link) && (this.#ownsLink || !isDefault)) {
      try {
        await callProxy(this.#settings, 'PUT link', { body: link });
      } catch (error) {
        // A proxy that has just stopped must not prevent the user from switching Wax off.
        await this.#reconnect();
        if (this.#isConnectedTo(connection)) throw error;
        return;
      }
      this.#linkUpdates++;
      this.#health = { ...this.#health, connection: { ...connection, status: { ...connection.status, link } } };
    }
    this.#ownsLink = !isDefault;
  }
}
