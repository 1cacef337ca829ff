// What most commands need: the home folder and settings, signal handling and JSON output.

import { openHome } from '../base/home.ts';
import { loadSecrets } from '../base/secrets.ts';
import { type ClusterState, openClusterState } from '../cluster/shared-state/cluster-state.ts';
import type { SettingsSource } from '../config/live-settings.ts';
import { loadSettings } from '../config/load.ts';
import { isLevelOverridden, LEVEL_OVERRIDDEN_MESSAGE } from '../config/warnings/ineffective-settings.ts';
import { withAsciiHost } from '../settings/fields.ts';
import type { Settings } from '../settings/schema.ts';
import type { SettingsFlags } from './flags/common.ts';

export interface CommandEnvironment {
  readonly home: string;
  readonly settings: Settings;
  readonly settingsFile?: string;
}

export function applyFlags(base: Settings, flags: SettingsFlags): Settings {
  return {
    ...base,
    level: flags.level ?? base.level,
    stealthMode: flags.stealth ?? base.stealthMode,
    acceptCertificates: [
      ...new Set([...base.acceptCertificates, ...(flags.acceptCertificate ?? []).map(withAsciiHost)]),
    ],
  };
}

/** Opens the home folder, and loads the settings with the flags applied on top. */
export async function loadCommandEnvironment(
  flags: SettingsFlags,
  warn = console.warn,
): Promise<CommandEnvironment & { following: SettingsSource }> {
  const home = openHome(flags.home, process.env);
  const loaded = await loadSettings(flags.config, home);
  const adjust = (base: Settings): Settings => applyFlags(base, flags);
  const settings = adjust(loaded.settings);
  for (const warning of loaded.warnings) warn(warning);
  if (flags.level && isLevelOverridden(settings)) warn(`--level ${LEVEL_OVERRIDDEN_MESSAGE}`);
  return { home, settings, settingsFile: loaded.file, following: { ...loaded, adjust } };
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
