// Holds the origin's response to a visitor until the instant page's script fetches it in a second request. A random,
// single-use ticket in the URL identifies the response.
import { randomBytes } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { InstantPageUpdate } from './protocol.ts';

const MAX_PENDING = 10_000;
export const TICKET_TTL_MS = 5 * 60_000;
const TICKET_PATH = /\/wax\.axd\.blocks\.(\w{32})\.js$/;

export interface VisitorResponse {
  readonly outcome: InstantPageUpdate;
  /** The origin's headers that have an effect on the browser, such as `Set-Cookie`. */
  readonly headers: readonly [name: string, value: string][];
}

export function createTicket(): string {
  return randomBytes(16).toString('hex');
}

/** The URL is in the page's folder, because that folder is the default path of a cookie without a `Path`. */
export function ticketUrl(ticket: string, page: URL): URL {
  return new URL(`wax.axd.blocks.${ticket}.js`, page);
}

export function parseTicket({ pathname }: URL): string | undefined {
  return TICKET_PATH.exec(pathname)?.[1];
}

export interface PendingResponses {
  /** Resolves once the ticket can be redeemed. */
  issue(ticket: string, response: Promise<VisitorResponse>): Promise<void>;
  /** A ticket can be redeemed only once, so that no visitor data stays behind. */
  redeem(ticket: string): Promise<VisitorResponse | undefined>;
}

export class MemoryPendingResponses implements PendingResponses {
  readonly #pending = new LRUCache<string, Promise<VisitorResponse>>({
    max: MAX_PENDING,
    ttl: TICKET_TTL_MS,
    ttlAutopurge: true,
  });

  async issue(ticket: string, response: Promise<VisitorResponse>): Promise<void> {
    this.#pending.set(ticket, response);
  }

  async redeem(ticket: string): Promise<VisitorResponse | undefined> {
    const response = this.#pending.get(ticket);
    this.#pending.delete(ticket);
    return response;
  }
}
