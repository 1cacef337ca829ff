// Edits the settings file for the extension's options page.
import { existsSync } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import type { SettingsFile } from '../../shared/api/dashboard.ts';
import { replaceFile } from '../base/home.ts';
import { errorMessageOf, Problem } from '../base/problem.ts';
import { digest } from '../cache/stores/store.ts';
import { SETTINGS_VERSION } from '../settings/groups/general.ts';
import type { LiveSettings } from './live-settings.ts';
import { readSettingsText, validateSettingsText } from './load.ts';

export function readTextOrTemplate(file: string): string {
  return existsSync(file) ? readSettingsText(file) : `{\n  "version": ${SETTINGS_VERSION}\n}\n`;
}

/** Preserves the file's permissions, and writes through a symbolic link. */
export async function writeSettingsText(file: string, text: string): Promise<void> {
  try {
    const target = existsSync(file) ? await realpath(file) : undefined;
    await replaceFile(target ?? file, text, target ? (await stat(target)).mode : undefined);
  } catch (error) {
    throw new Problem(`${file} cannot be written: ${errorMessageOf(error)}.`);
  }
}

export class SettingsEditor {
  readonly #live: LiveSettings;

  constructor(live: LiveSettings) {
    this.#live = live;
  }

  read(): SettingsFile {
    const { file, format, state } = this.#live;
    const text = format === 'json' ? readTextOrTemplate(file) : undefined;
    return { ...state, file, text, revision: digest(text ?? '') };
  }

  async check(text: string): Promise<{ problem?: string; warnings: readonly string[] }> {
    try {
      return { warnings: (await validateSettingsText(this.#live.file, text)).warnings };
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      return { problem: error.message, warnings: [] };
    }
  }

  async save(text: string, revision: string): Promise<SettingsFile> {
    const { file } = this.#live;
    await this.#live.change(async () => {
      const current = this.read();
      if (current.text === undefined) throw new Problem('Wax edits only the JSON file that its settings came from.');
      if (current.revision !== revision)
        throw new Problem(`${file} has changed since it was read. Copy your edit, and reload the file.`);
      await validateSettingsText(file, text);
      await writeSettingsText(file, text);
    });
    return this.read();
  }
}
