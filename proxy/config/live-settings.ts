// The settings of a running proxy, which are reloaded when their file changes.

import { statSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { SettingsState } from '../../shared/api/dashboard.ts';
import type { LogEventName } from '../../shared/logs.ts';
import { ConcurrencyLimiter } from '../base/concurrency.ts';
import { errorMessageOf } from '../base/problem.ts';
import { CLUSTER_SETTING_NAMES } from '../settings/groups/cluster.ts';
import type { Settings } from '../settings/schema.ts';
import { findChangedSettings } from './effective.ts';
import { type LoadedSettings, loadSettings } from './load.ts';

/**
 * Polling also detects changes that file system events miss: a file that is replaced, symlinked, or on a network drive.
 */
const POLL_MS = 300;

/**
 * Settings that take effect only at startup. For example, browsers already trust the CA and have the printed address.
 */
const NEED_RESTART: readonly (keyof Settings)[] = [
  'caCertFile',
  'caKeyFile',
  'caKeyPassphrase',
  'dashboardPort',
  ...CLUSTER_SETTING_NAMES,
  'controllerServer',
  'controllerCaFile',
];

/** The files that the settings were loaded from, for a proxy that watches them for changes. */
export interface SettingsSource extends Pick<LoadedSettings, 'files' | 'format' | 'warnings'> {
  /** Applies whatever takes precedence over the file, such as command-line flags. */
  adjust(settings: Settings): Settings;
}

export interface LiveSettingsDeps {
  /** The settings file, which need not exist yet. */
  readonly file: string;
  readonly following?: SettingsSource;
  /** Applies new settings, or throws and changes nothing. */
  apply(settings: Settings): void;
  report(event: LogEventName, message: string): void;
}

function fileStamp(stats: { ino: number; size: number; mtimeMs: number; ctimeMs: number } | undefined): string {
  return stats ? [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join() : 'missing';
}

export class LiveSettings {
  settings: Settings;
  readonly #deps: LiveSettingsDeps;
  readonly #queue = new ConcurrencyLimiter(1);
  #source?: Omit<SettingsSource, 'adjust'>;
  #needRestart: string[] = [];
  #problem?: string;
  #stamps = { loaded: '', seen: '' };
  #timer?: NodeJS.Timeout;

  constructor(settings: Settings, deps: LiveSettingsDeps) {
    this.settings = settings;
    this.#deps = deps;
    this.#source = deps.following;
  }

  get file(): string {
    return this.#deps.file;
  }

  /** Absent if the settings did not come from a file. */
  get format(): LoadedSettings['format'] | undefined {
    return this.#source?.format;
  }

  get state(): SettingsState {
    const { files = [], warnings = [] } = this.#source ?? {};
    return { file: files[0], problem: this.#problem, needRestart: this.#needRestart, warnings };
  }

  watch(): void {
    if (!this.#source) return;
    this.#stamps.loaded = this.#currentStamp();
    this.#timer = setInterval(() => this.#queue.length > 0 || this.#queue.run(() => this.#poll()), POLL_MS).unref();
  }

  /** Runs `write` and reloads the file, with no other change or reload in between. */
  change(write: () => Promise<void>): Promise<void> {
    return this.#queue.run(async () => {
      await write();
      await this.#reload();
    });
  }

  close(): Promise<void> {
    clearInterval(this.#timer);
    return this.#queue.run(async () => {});
  }

  get #files(): string[] {
    return [...new Set([this.file, ...(this.#source?.files ?? [])])];
  }

  #currentStamp(): string {
    return this.#files.map((file) => fileStamp(statSync(file, { throwIfNoEntry: false }))).join(' ');
  }

  /** An editor may truncate the file before writing it, so a change counts only when two polls in a row see it. */
  async #poll(): Promise<void> {
    const stamps = await Promise.all(this.#files.map((file) => stat(file).then(fileStamp, () => fileStamp(undefined))));
    const previous = this.#stamps.seen;
    this.#stamps.seen = stamps.join(' ');
    if (this.#stamps.seen === previous && previous !== this.#stamps.loaded) await this.#reload(previous);
  }

  async #reload(stamp = this.#currentStamp()): Promise<void> {
    const { following, apply, report } = this.#deps;
    this.#stamps.loaded = stamp;
    try {
      const loaded = await loadSettings(this.file, dirname(this.file));
      const next = following?.adjust(loaded.settings) ?? loaded.settings;
      const changed = findChangedSettings(this.settings, next);
      const needingRestart = changed.filter((name) => NEED_RESTART.includes(name));
      const applied = changed.filter((name) => !needingRestart.includes(name));
      const settings = { ...next, ...Object.fromEntries(needingRestart.map((name) => [name, this.settings[name]])) };
      if (applied.length > 0) apply(settings);

      this.settings = settings;
      this.#source = loaded;
      this.#needRestart = needingRestart;
      this.#problem = undefined;
      report('settingsReloaded', `Reloaded ${this.file}. Changed: ${applied.join(', ') || 'nothing'}.`);
      if (needingRestart.length > 0)
        report('restartNeeded', `Restart Wax for these to take effect: ${needingRestart.join(', ')}.`);
      for (const warning of loaded.warnings) report('settingIdle', warning);
    } catch (error) {
      this.#problem = errorMessageOf(error);
      report('settingsBroken', `${this.#problem}\nWax keeps the last good settings.`);
    }
  }
}
