// Builds the declarativeNetRequest rules that add the user's choices to requests as headers.
import { WAX_HEADER } from '../../shared/arm.ts';
import { matchesWildcard } from '../../shared/rules/wildcard.ts';
import { buildChoiceHeaders, CHOICE_HEADER_NAMES } from './headers.ts';
import { type ExtensionSettings, siteChoices, tabChoices, type UserChoices } from './settings.ts';

export type RequestRule = Omit<chrome.declarativeNetRequest.Rule, 'id'>;
type Condition = RequestRule['condition'];
type ResourceTypes = NonNullable<Condition['resourceTypes']>;

const MEMORY_CACHED_TYPES: ResourceTypes = ['stylesheet', 'script', 'image', 'font'];
const SUBRESOURCE_TYPES: ResourceTypes = [
  ...MEMORY_CACHED_TYPES,
  ...(['sub_frame', 'object', 'xmlhttprequest', 'ping', 'csp_report', 'media', 'other'] as const),
];
// Without a list of types, a rule skips the main frame.
const ALL_TYPES: ResourceTypes = ['main_frame', ...SUBRESOURCE_TYPES];

const PRIORITY = { host: 1, page: 10, tab: 1000 };

function countDots(host: string): number {
  return host.split('.').length - 1;
}

/** Wildcards for the ports on which the proxy intercepts this host. */
function interceptedPorts(host: string, sites: readonly string[] | null): string[] {
  return (sites ?? ['*']).flatMap((pattern) => {
    const [, name = '', port = '*'] = /^(.*?)(?::([\d*]+))?$/.exec(pattern.toLowerCase()) ?? [];
    return matchesWildcard(name, host) ? [port] : [];
  });
}

/**
 * `requestDomains` also matches subdomains, which are not routed and must not see Wax's headers. These patterns exclude
 * them by counting dots: a literal long host name would exceed Chrome's memory limit for a regular expression.
 */
function urlPatterns(host: string, sites: readonly string[] | null): string[] {
  const name = `([^/@]*@)?[^/.@]*(\\.[^/.@]*){${countDots(host)}}`;
  const ports = interceptedPorts(host, sites);
  if (ports.includes('*')) return [`^https?://${name}/`];

  const withoutPort = host.startsWith('[') ? `${name}\\]` : name.replaceAll('.@]', '.@:]');
  return ports.flatMap((port) => [
    `^https?://${name}:${port.replaceAll('*', '\\d*')}/`,
    ...(matchesWildcard(port, '80') ? [`^http://${withoutPort}/`] : []),
    ...(matchesWildcard(port, '443') ? [`^https://${withoutPort}/`] : []),
  ]);
}

/** Conditions that together match exactly the requests to these hosts that the proxy intercepts. */
function conditionsFor(hosts: readonly string[], { terms: proxySettings }: ExtensionSettings): Condition[] {
  const hostsByPattern = new Map<string, string[]>();
  for (const host of hosts) {
    for (const pattern of urlPatterns(host, proxySettings.sites)) {
      hostsByPattern.set(pattern, [...(hostsByPattern.get(pattern) ?? []), host]);
    }
  }
  return [...hostsByPattern].map(([regexFilter, requestDomains]) => ({ regexFilter, requestDomains }));
}

/** Headers that are not set are removed, so that a rule of lower priority cannot add them. */
function setHeadersAction(choices: UserChoices, { terms: proxySettings }: ExtensionSettings): RequestRule['action'] {
  const headers = buildChoiceHeaders(choices, proxySettings);
  return {
    type: 'modifyHeaders',
    requestHeaders: CHOICE_HEADER_NAMES.map((header) => {
      const value = headers.get(header);
      return value === undefined ? { header, operation: 'remove' } : { header, operation: 'set', value };
    }),
  };
}

/**
 * Blink's memory cache ignores `Vary: X-Wax` and would reuse one arm's resource in the other. It does respect `Vary:
 * *`.
 */
function disableMemoryCacheRule(hosts: readonly string[]): RequestRule {
  return {
    action: { type: 'modifyHeaders', responseHeaders: [{ header: 'Vary', operation: 'set', value: '*' }] },
    condition: {
      requestDomains: [...hosts],
      resourceTypes: MEMORY_CACHED_TYPES,
      responseHeaders: [{ header: 'Vary', values: [`*${WAX_HEADER.toLowerCase()}*`] }],
    },
  };
}

/** A site's choices apply to requests to its host, and to requests that its pages make to other routed hosts. */
export function buildSiteRules(settings: ExtensionSettings, hosts: readonly string[]): RequestRule[] {
  const rules = hosts.flatMap((host) => {
    const action = setHeadersAction(siteChoices(settings, host), settings);
    const toHost = conditionsFor([host], settings).map((condition) => ({
      action,
      priority: PRIORITY.host,
      condition: { ...condition, resourceTypes: ALL_TYPES },
    }));
    const fromHostPages = conditionsFor(hosts, settings).map((condition) => ({
      action,
      // `topDomains` also matches subdomains, so the longer name needs the higher priority.
      priority: PRIORITY.page + countDots(host),
      condition: { ...condition, topDomains: [host], resourceTypes: SUBRESOURCE_TYPES },
    }));
    return [...toHost, ...fromHostPages];
  });
  return hosts.length > 0 ? [...rules, disableMemoryCacheRule(hosts)] : [];
}

export function buildTabRules(settings: ExtensionSettings, hosts: readonly string[]): RequestRule[] {
  return settings.tabs.flatMap(({ id, host }) =>
    conditionsFor(hosts, settings).map((condition) => ({
      action: setHeadersAction(tabChoices(settings, id, host), settings),
      priority: PRIORITY.tab,
      condition: { ...condition, tabIds: [id], resourceTypes: ALL_TYPES },
    })),
  );
}
