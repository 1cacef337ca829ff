// Fits a file's per-site, per-path and per-protocol settings to what Wax's rules can express. The rest move to the top
// level, or are skipped with a notice.
import { isDeepStrictEqual } from 'node:util';
import { isAdjustmentSetting } from '../../../settings/adjustments.ts';
import { isRuleSetting, type Positioned, SettingsLayer } from '../draft.ts';
import type { DirectiveCollector } from './collector.ts';
import { STATE_KEY } from './directives.ts';
import { mergeLayers, withInheritedFilters } from './rules.ts';
import type { ServerScope } from './scope.ts';

const APPLIED_GLOBALLY = 'Wax supports this only for the whole proxy, and applies it there.';

const descendants = (scope: ServerScope): ServerScope[] =>
  scope.children.flatMap((child) => [child, ...descendants(child)]);

/** Merges servers with the same names. A site often has two, of which the one on port 80 only redirects. */
function mergeServers({ root, draft, byProtocol }: DirectiveCollector): void {
  const sites = new Map<string, ServerScope>();
  for (const server of root.children.splice(0)) {
    const names = server.hosts?.toSorted().join();
    const first = names === undefined ? undefined : sites.get(names);
    if (!first) {
      root.add(server);
      if (names !== undefined) sites.set(names, server);
      continue;
    }
    for (const [name, { value, position }] of first.layer.values) {
      const later = server.layer.values.get(name);
      if (later && !isDeepStrictEqual(later.value, value))
        draft.skip(
          position,
          `line ${later.position.line} sets it for the same host, and Wax does not distinguish ports`,
        );
    }
    first.merge(server);
    for (const entry of byProtocol) if (entry.scope === server) entry.scope = first;
  }
}

/** If a file has only one site, its settings apply to every host, so that they also work on a staging copy. */
function hoistSingleSite({ root, byProtocol }: DirectiveCollector): void {
  const [site, other] = root.children.filter(({ hosts }) => hosts);
  if (!site || other) return;
  root.children.splice(root.children.indexOf(site), 1);
  root.merge(site);
  for (const entry of byProtocol) if (entry.scope === site) entry.scope = root;
}

/**
 * Moves a section's Allow and Disallow entries to the top level, except `*`, which would affect URLs far outside the
 * section.
 */
function hoistWildcards(
  entries: readonly Positioned[],
  layer: SettingsLayer,
  canDisable: boolean,
  { root, draft }: DirectiveCollector,
): void {
  let isOff = false;
  for (const { value, position } of entries as Positioned<{ allow?: string; disallow?: string }>[]) {
    if (canDisable && value.disallow === '*') {
      layer.set(STATE_KEY, 'off', position);
      isOff = true;
    } else if (isOff || (value.allow ?? value.disallow) === '*') {
      draft.skip(position, 'Wax has one list of wildcards for the whole proxy');
    } else {
      root.layer.add('allowDisallow', value, position);
      draft.notice(position, APPLIED_GLOBALLY);
    }
  }
}

/** Moves the settings that Wax supports only at the top level out of a section's layer. */
function hoistGlobalSettings(
  layer: SettingsLayer,
  isAllowed: (name: string) => boolean,
  collector: DirectiveCollector,
): void {
  const { root, draft } = collector;
  for (const [name, { value, position }] of layer.values) {
    if (isAllowed(name)) continue;
    layer.values.delete(name);
    const topLevel = root.layer.values.get(name);
    if (name === STATE_KEY) draft.skip(position, 'Wax cannot be on for one protocol and off for the other');
    else if (!topLevel) {
      root.layer.set(name, value, position);
      draft.notice(position, APPLIED_GLOBALLY);
    } else if (!isDeepStrictEqual(topLevel.value, value))
      draft.skip(position, `Wax supports this only for the whole proxy, where line ${topLevel.position.line} sets it`);
  }
  for (const [name, entries] of layer.lists) {
    if (isAllowed(name)) continue;
    layer.lists.delete(name);
    if (name === 'allowDisallow') hoistWildcards(entries, layer, isAllowed(STATE_KEY), collector);
    else {
      for (const { value, position } of entries) {
        root.layer.add(name, value, position);
        draft.notice(position, APPLIED_GLOBALLY);
      }
    }
  }
}

function applyProtocolLayers(collector: DirectiveCollector): void {
  const { root, draft, byProtocol } = collector;
  const configured = root.children.filter(
    (scope) => !scope.isEmpty || byProtocol.some((entry) => entry.scope === scope),
  );
  for (const { scope, protocol, layer } of byProtocol) {
    const isOnlySite = scope.hosts && configured.every((other) => other === scope);
    if (scope !== root && !isOnlySite) {
      for (const { position } of layer.entries())
        draft.skip(position, "Wax's per-protocol settings apply to all hosts and paths");
      continue;
    }
    hoistGlobalSettings(layer, isAdjustmentSetting, collector);
    const earlier = root.layer.get(protocol);
    const all = mergeLayers(earlier instanceof SettingsLayer ? [earlier, layer] : [layer]);
    if (!all.isEmpty) root.layer.set(protocol, withInheritedFilters(all, root.layer), scope.position);
    if (scope === root) continue;
    // The site's settings become a rule, which takes precedence over a protocol's settings.
    const overridden = [...layer.values, ...layer.filters].filter(
      ([name]) => scope.layer.values.has(name) || scope.layer.filters.has(name) || scope.layer.values.has('level'),
    );
    for (const [, { position }] of overridden)
      draft.notice(position, "the site's own filters and limits take precedence over this.");
  }
}

/**
 * Leaves in each section only what a rule can set. `isOffByDefault` is for a server that runs PageSpeed only where it
 * is turned on.
 */
export function fitScopes(collector: DirectiveCollector, isOffByDefault: boolean): void {
  mergeServers(collector);
  hoistSingleSite(collector);
  const topLevel = collector.root.layer;
  const sections = descendants(collector.root);
  for (const { layer } of sections)
    hoistGlobalSettings(layer, (name) => name === STATE_KEY || isRuleSetting(name), collector);
  applyProtocolLayers(collector);
  // A file that never turns PageSpeed on is a fragment of a larger configuration.
  const switchedOn = sections.map(({ layer }) => layer.values.get(STATE_KEY)).find((state) => state?.value === 'on');
  if (isOffByDefault && switchedOn && !topLevel.values.has(STATE_KEY))
    topLevel.set(STATE_KEY, 'off', switchedOn.position);
}
