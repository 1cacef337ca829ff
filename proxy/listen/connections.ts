import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { API_PATH, type LinkSettings } from '../../shared/api/control.ts';
import { ShapedLink } from './shaping/shaped-link.ts';
import { peekFirstBytes } from './tunnels/sockets.ts';

/** Longer than the idle timeout of browsers and load balancers, so that Wax is never the first to close. */
export const IDLE_CONNECTION_TIMEOUT_MS = 6 * 60_000;

function track(set: Set<Duplex>, socket: Duplex): void {
  if (set.has(socket)) return;
  set.add(socket);
  socket.once('close', () => set.delete(socket));
}

/** Tracks the open client connections, and applies the emulated network (the link) to them. */
export class ClientConnections {
  readonly #all = new Set<Duplex>();
  readonly #siteConnections = new Set<Duplex>();
  readonly #isReverse: boolean;
  #link: LinkSettings = { network: null, onlySites: null };
  #shaper?: ShapedLink;

  constructor(isReverse: boolean) {
    this.#isReverse = isReverse;
  }

  get hasOpenConnections(): boolean {
    return this.#all.size > 0;
  }

  get link(): LinkSettings {
    return this.#link;
  }

  /** Open connections were set up under the old link, so they are closed. The browser opens new ones. */
  set link(link: LinkSettings) {
    if (JSON.stringify(link) === JSON.stringify(this.#link)) return;
    this.#link = link;
    this.#shaper = link.network ? new ShapedLink(link.network) : undefined;
    this.closeSiteConnections();
  }

  /** Returns the socket, wrapped in network shaping if that is on. Connections to Wax's own API are never slowed. */
  async accept(socket: Socket): Promise<Duplex> {
    track(this.#all, socket);
    socket.on('error', () => socket.destroy());
    if (!this.#shaper) return socket;

    const firstBytes = (await peekFirstBytes(socket, IDLE_CONNECTION_TIMEOUT_MS)).toString('latin1', 0, 40);
    const isControl = /^[A-Z]+ \//.test(firstBytes) && (!this.#isReverse || firstBytes.includes(` ${API_PATH}`));
    return isControl ? socket : (this.#shaper?.wrap(socket, firstBytes.startsWith('CONNECT ')) ?? socket);
  }

  /** Records that a connection carries traffic for a site, as opposed to Wax's own API. */
  markAsSiteConnection(socket: Duplex): void {
    track(this.#siteConnections, socket);
  }

  closeSiteConnections(): void {
    for (const socket of this.#siteConnections) socket.destroy();
  }

  async close(): Promise<void> {
    const closed = [...this.#all].map((socket) => new Promise((resolve) => socket.once('close', resolve)));
    for (const socket of this.#all) socket.destroy();
    await Promise.all(closed);
  }
}
