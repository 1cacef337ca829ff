// What most commands need: the home folder and settings, URL parsing, signal handling and JSON output.

import { openHome } from '../base/home.ts';
import { isLoopback } from '../base/http/addresses.ts';
import { Problem } from '../base/problem.ts';
import { loadSecrets } from '../base/secrets.ts';
import { type ClusterState, openClusterState } from '../cluster/shared-state/cluster-state.ts';
import type { SettingsSource } from '../config/live-settings.ts';
import { loadSettings } from '../config/load.ts';
import { isLevelOverridden, LEVEL_OVERRIDDEN_MESSAGE } from '../config/warnings/ineffective-settings.ts';
import type { Settings } from '../settings/schema.ts';
import type { SettingsFlags } from './flags/common.ts';

export interface CommandEnvironment {
  readonly home: string;
  readonly settings: Settings;
  readonly settingsFile?: string;
}

/** Opens the home folder, and loads the settings with the flags applied on top. */
export async function loadCommandEnvironment(
  flags: SettingsFlags,
  warn = console.warn,
): Promise<CommandEnvironment & { following: SettingsSource }> {
  const home = openHome(flags.home, process.env);
  const loaded = await loadSettings(flags.config, home);
  const adjust = (base: Settings): Settings => ({
    ...base,
    level: flags.level ?? base.level,
    stealthMode: flags.stealth ?? base.stealthMode,
  });
  const settings = adjust(loaded.settings);
  for (const warning of loaded.warnings) warn(warning);
  if (flags.level && isLevelOverridden(settings)) warn(`--level ${LEVEL_OVERRIDDEN_MESSAGE}`);
  return { home, settings, settingsFile: loaded.file, following: { ...loaded, adjust } };
}

/** Parses a URL as people type it. Without a scheme it is HTTPS, or HTTP for a loopback host. */
export function parseUrlArgument(input: string): URL {
  const scheme = isLoopback(URL.parse(`http://${input}`)?.hostname ?? '') ? 'http' : 'https';
  const url = URL.parse(/^\w+:\/\//.test(input) ? input : `${scheme}://${input}`);
  // The URL parser would treat the first segment of a bare path as a host.
  if (!url || /^(?:\.*\/(?!\/)|\\)/.test(input) || !/^https?:$/.test(url.protocol))
    throw new Problem(`"${input}" is not a web address. Write one such as https://shop.example/.`);
  return url;
}

export function parseOriginArgument(input: string): string {
  const url = parseUrlArgument(input);
  if (url.href === `${url.origin}/`) return url.origin;
  throw new Problem(
    `The origin takes a scheme, a host and a port alone, such as ${url.origin}. mapOriginDomain can map a folder.`,
  );
}

/** Resolves on SIGINT (Ctrl+C) or SIGTERM. */
export function waitForStopSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => resolve());
  });
}

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, null, 2));
}

/** Gives a command access to the cluster's shared state, without joining it as a node. */
export async function withCluster<Result>(
  home: string,
  settings: Settings,
  use: (cluster: ClusterState) => Promise<Result>,
): Promise<Result> {
  const cluster = await openClusterState(settings, {
    home,
    secrets: loadSecrets(home),
    report: (_, text) => console.warn(text),
  });
  return use(cluster).finally(() => cluster.close());
}
