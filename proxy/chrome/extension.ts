import { cp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { PAIRING_FILE_NAME, type PairingFile } from '../../shared/api/control.ts';
import { replaceFile } from '../base/home.ts';
import { builtFilePath } from '../base/package.ts';
import { errorMessageOf, Problem } from '../base/problem.ts';

/** Copies the built extension to `folder`, and adds the pairing file that connects it to a proxy. */
export async function installExtension(folder: string, pairing: Omit<PairingFile, 'version'>): Promise<void> {
  try {
    await rm(folder, { recursive: true, force: true });
    await cp(builtFilePath('extension'), folder, { recursive: true });
    await replaceFile(
      join(folder, PAIRING_FILE_NAME),
      JSON.stringify({ version: 1, ...pairing } satisfies PairingFile),
    );
  } catch (error) {
    throw new Problem(`The extension cannot be copied to ${folder}: ${errorMessageOf(error)}.`);
  }
}
