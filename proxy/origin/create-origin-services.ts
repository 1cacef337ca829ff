// Builds everything that Wax needs to reach origins: TLS trust, the dialer, the HTTP client and the `fetch` on top.
import type { Socket } from 'node:net';
import type { Fetch } from '../base/http/message.ts';
import { createProxySelector } from './connections/company-proxy.ts';
import { Dialer } from './connections/dialer.ts';
import { type LoadFromFileSettings, withLoadFromFile } from './mapping/load-from-file.ts';
import { type ProxiedFolder, withProxiedFolders } from './mapping/proxied-folders.ts';
import type { OriginMapping } from './mapping/route.ts';
import { OriginClient } from './origin-client.ts';
import { OriginTls, type OriginTlsSettings } from './tls/origin-tls.ts';

export interface OriginSettings extends OriginTlsSettings, LoadFromFileSettings {
  readonly mapOriginDomain: readonly OriginMapping[];
  readonly mapProxyDomain: readonly ProxiedFolder[];
  readonly originTimeoutMs: number;
}

export interface OriginDeps {
  readonly env: NodeJS.ProcessEnv;
  readonly extraRoots?: readonly string[];
  readonly loopId: string;
  readonly isConnectedToSelf: (socket: Socket) => boolean;
}

export function createOriginServices(
  settings: OriginSettings,
  deps: OriginDeps,
): { client: OriginClient; dialer: Dialer; trust: OriginTls; fetch: Fetch } {
  const { env, extraRoots, loopId, isConnectedToSelf } = deps;
  const timeoutMs = settings.originTimeoutMs;
  const selectProxy = createProxySelector(env);
  const trust = new OriginTls(settings, env, extraRoots);
  const dialer = new Dialer({ trust, selectProxy, isConnectedToSelf, timeoutMs });
  const client = new OriginClient({ dialer, selectProxy, mappings: settings.mapOriginDomain, timeoutMs, loopId });
  return {
    client,
    dialer,
    trust,
    fetch: withProxiedFolders(settings.mapProxyDomain, withLoadFromFile(settings, client.fetch)),
  };
}
