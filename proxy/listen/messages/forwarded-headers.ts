import { isIP } from 'node:net';
import { createAddressMatcher } from '../../base/http/addresses.ts';
import { CONFIGURED_LOGINS } from '../../base/http/credentials.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import type { ClientInfo } from '../../base/http/message.ts';

const FORWARDING_HEADERS = ['x-forwarded-for', 'x-forwarded-proto', 'x-real-ip', 'forwarded', 'via'];

export interface ForwardedHeadersSettings {
  readonly respectXForwardedProto: boolean;
  readonly trustedForwarders?: readonly string[];
  readonly forwardClientAddress: boolean;
  readonly credentialHeaders: readonly string[];
}

/** Decides which `X-Forwarded-…` headers from a load balancer to trust, and what to send on to the origin. */
export class ForwardedHeaders {
  readonly #settings: ForwardedHeadersSettings;
  readonly #isTrusted: (address: string) => boolean;

  constructor(settings: ForwardedHeadersSettings) {
    this.#settings = settings;
    this.#isTrusted = createAddressMatcher(settings.trustedForwarders ?? []);
  }

  /** The scheme that the visitor used, if a trusted forwarder reports one. */
  schemeOf(headers: HeaderList, peer: string): 'http' | 'https' | undefined {
    const { respectXForwardedProto, trustedForwarders } = this.#settings;
    if (!respectXForwardedProto || (trustedForwarders && !this.#isTrusted(peer))) return undefined;
    const [scheme] = headers.tokens('x-forwarded-proto');
    return scheme === 'http' || scheme === 'https' ? scheme : undefined;
  }

  /** Records which of the headers that the settings name as logins are present. */
  markConfiguredLogins(headers: HeaderList): void {
    const present = this.#settings.credentialHeaders.filter((name) => headers.has(name.toLowerCase()));
    if (present.length > 0) headers.add(CONFIGURED_LOGINS, present.join());
  }

  /** The client's address: the last hop that is not a trusted forwarder. */
  clientOf(headers: HeaderList, peer: string): ClientInfo {
    if (!FORWARDING_HEADERS.some((name) => headers.has(name))) return { address: peer, isForwarder: false };
    const hops = this.#isTrusted(peer) ? headers.tokens('x-forwarded-for') : [];
    const address = hops.findLast((hop) => !this.#isTrusted(hop)) ?? hops[0] ?? '';
    return isIP(address) ? { address, isForwarder: false } : { address: peer, isForwarder: true };
  }

  /**
   * Sets `X-Forwarded-For` to the client and the trusted forwarders after it. Addresses claimed by the client are
   * dropped.
   */
  setForwardedFor(headers: HeaderList, peer: string): void {
    if (!this.#settings.forwardClientAddress) return;
    const hops = [...headers.tokens('x-forwarded-for'), peer];
    const clientIndex = hops.findLastIndex((address) => !this.#isTrusted(address));
    headers.set('X-Forwarded-For', hops.slice(Math.max(clientIndex, 0)).join(', '));
  }
}
