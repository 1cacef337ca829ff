import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { validateSettingsText } from '../../../../proxy/config/load.ts';
import { createTempFolder } from '../../../support/cleanup.ts';

export const SAMPLES = ['apache.conf', 'nginx.conf', 'wax.config', 'speed-kit.txt'];

export const sample = (name) => readFileSync(join(import.meta.dirname, 'samples', name), 'utf8');

export function saveFile(content, name = 'settings', folder = createTempFolder()) {
  const file = join(folder, name);
  writeFileSync(file, content);
  return file;
}

/** Loads this text as a settings file. Messages name the file `f`. */
export const importText = (text) => validateSettingsText('f', text);

export const importedSettings = async (text) => (await importText(text)).written;
