// Derives Chrome's proxy configuration, and the proxy's link settings, from the extension's settings.
import { type LinkSettings, LOOPBACK_TRUST_CHECK_HOST, TRUST_CHECK_HOST } from '../../shared/api/control.ts';
import { bypassesPacScript, effectivePort } from './hosts.ts';
import { type ExtensionSettings, networkOf, routedHosts } from './settings.ts';

/** The configuration of Chrome and the proxy under which only the chosen hosts are optimized. */
export interface ProxyRouting {
  /** Null releases Chrome's proxy setting. */
  readonly config: chrome.proxy.ProxyConfig | null;
  readonly link: LinkSettings;
  readonly trustCheckHost?: string;
}

export const DEFAULT_LINK: LinkSettings = { network: null, onlySites: null };

// No "; DIRECT" fallback: Chrome would use it silently, and the original page would be mistaken for the optimized one.
function buildPacScript(hosts: readonly string[], proxy: URL): string {
  return `function FindProxyForURL(url, host) {
  if (url.indexOf(${JSON.stringify(proxy.href)}) === 0) return 'DIRECT';
  var hosts = ${JSON.stringify(hosts.map((host) => host.replace(/^\[|\]$/g, '')))};
  return hosts.indexOf(host) < 0 ? 'DIRECT' : ${JSON.stringify(`PROXY ${proxy.hostname}:${effectivePort(proxy)}`)};
}`;
}

export function buildRouting(settings: ExtensionSettings): ProxyRouting {
  const hosts = routedHosts(settings);
  if (hosts.length === 0) return { config: null, link: DEFAULT_LINK };

  const proxy = new URL(settings.address);
  const network = networkOf(settings.network);
  if (!hosts.some(bypassesPacScript) && !settings.tunnelOthers) {
    const data = buildPacScript([...hosts, TRUST_CHECK_HOST], proxy);
    return {
      config: { mode: 'pac_script', pacScript: { data, mandatory: true } },
      link: { network, onlySites: null },
      trustCheckHost: TRUST_CHECK_HOST,
    };
  }

  // A PAC script cannot route loopback hosts. A bypass list can, but only all of them at once. In that list, later
  // rules win.
  const onlyLoopback = hosts.every(bypassesPacScript) && !settings.tunnelOthers;
  const singleProxy = { scheme: 'http', host: proxy.hostname, port: effectivePort(proxy) } as const;
  const bypassList = [...(onlyLoopback ? ['*'] : []), '<-loopback>', `${singleProxy.host}:${singleProxy.port}`];
  return {
    config: { mode: 'fixed_servers', rules: { singleProxy, bypassList } },
    link: { network, onlySites: hosts },
    trustCheckHost: onlyLoopback ? LOOPBACK_TRUST_CHECK_HOST : TRUST_CHECK_HOST,
  };
}

export function isSameLink(a: LinkSettings, b: LinkSettings): boolean {
  const serialize = ({ network, onlySites }: LinkSettings) =>
    JSON.stringify([network?.downKbps, network?.upKbps, network?.latencyMs, onlySites?.toSorted()]);
  return serialize(a) === serialize(b);
}
