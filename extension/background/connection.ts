// Connects to the proxy's control API, pairs with it, and checks that Chrome trusts its certificates.

import { ControlApiError, callProxy } from '../../shared/api/client.ts';
import { API_VERSION } from '../../shared/api/control.ts';
import type { ExtensionSettings } from '../model/settings.ts';
import type { ConnectedProxy, ProxyConnection } from '../model/tab-state.ts';

const TRUST_CHECK_TIMEOUT_MS = 3000;

export interface ConnectResult {
  readonly connection: ProxyConnection;
  /** A token that the proxy has just issued. */
  readonly newToken?: string;
}

async function fetchStatus(address: string, token: string, previous: ProxyConnection): Promise<ConnectedProxy> {
  const status = await callProxy({ address, token }, 'GET proxy');
  const isSameInstance = previous.state === 'connected' && previous.status.instance === status.instance;
  const catalogue = isSameInstance ? previous.catalogue : await callProxy({ address, token }, 'GET catalogue');
  return { state: 'connected', status, catalogue };
}

async function connectOrPair({ address, token }: ExtensionSettings, previous: ProxyConnection): Promise<ConnectResult> {
  try {
    if (token) return { connection: await fetchStatus(address, token, previous) };
  } catch (error) {
    if (!(error instanceof ControlApiError)) throw error;
  }
  const { token: newToken } = await callProxy({ address, token: null }, 'POST pair');
  return { connection: await fetchStatus(address, newToken, previous), newToken };
}

/**
 * Probes the proxy's address, and pairs if necessary. The token is sent only after the server has identified itself as
 * Wax.
 */
export async function connectToProxy(settings: ExtensionSettings, previous: ProxyConnection): Promise<ConnectResult> {
  let stateIfRejected: 'foreign' | 'unpaired' = 'foreign';
  try {
    const hello = await callProxy({ address: settings.address, token: null }, 'GET hello');
    if (hello.product !== 'wax') return { connection: { state: 'foreign' } };
    if (hello.apiVersion !== API_VERSION) return { connection: { state: 'incompatible', version: hello.version } };
    stateIfRejected = 'unpaired';
    return await connectOrPair(settings, previous);
  } catch (error) {
    return { connection: { state: error instanceof ControlApiError ? stateIfRejected : 'down' } };
  }
}

/** Whether Chrome accepts a certificate from Wax; undefined if the request times out. */
export async function checkTrust(host: string): Promise<boolean | undefined> {
  // `fetch` does not say why it failed. A second attempt distinguishes a dropped connection from a rejected
  // certificate.
  for (let tries = 0; tries < 2; tries++) {
    const signal = AbortSignal.timeout(TRUST_CHECK_TIMEOUT_MS);
    const response = await fetch(`https://${host}/`, { cache: 'no-store', signal }).catch(() => undefined);
    if (response) return true;
    if (signal.aborted) return undefined;
  }
  return false;
}
