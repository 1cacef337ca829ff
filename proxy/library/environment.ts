// Prepares the home folder and the settings for a library call.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openHome } from '../base/home.ts';
import { Problem } from '../base/problem.ts';
import { loadSettings, parseSettings } from '../config/load.ts';
import { findIneffectiveSettings } from '../config/warnings/ineffective-settings.ts';
import type { Settings, SettingsInput } from '../settings/schema.ts';
import { formatSettingPath } from '../settings/validation-issues.ts';

export interface EnvironmentOptions {
  /** The same settings as in a settings file. Paths are relative to the current directory. */
  readonly settings?: SettingsInput;
  /** A settings file to use instead, in any format that `--config` accepts. It is read once. */
  readonly config?: string;
  /** Wax's home folder. If unset, a temporary one is created, and removed at the end. */
  readonly home?: string;
  /** If unset, warnings go to the console. */
  readonly onWarning?: (message: string) => void;
}

async function resolveSettings({
  settings = {},
  config,
  onWarning = console.warn,
}: EnvironmentOptions): Promise<Settings> {
  if (config) {
    const loaded = await loadSettings(config, '');
    for (const warning of loaded.warnings) onWarning(warning);
    return loaded.settings;
  }
  const parsed = parseSettings(settings);
  for (const { path, message } of findIneffectiveSettings(parsed))
    onWarning(`settings: ${formatSettingPath(path)}: ${message}`);
  return parsed;
}

/**
 * The user's own home folder and settings are read only on request, so that a test suite gives the same result on every
 * machine.
 */
export async function createLibraryEnvironment(
  options: EnvironmentOptions,
): Promise<{ home: string; settings: Settings; cleanUp(): void }> {
  if (options.settings && options.config) throw new Problem('Give settings or config, not both.');
  const settings = await resolveSettings(options);
  if (options.home) return { home: openHome(options.home, {}), settings, cleanUp() {} };
  const home = mkdtempSync(join(tmpdir(), 'wax-'));
  return { home, settings, cleanUp: () => rmSync(home, { recursive: true, force: true, maxRetries: 5 }) };
}
