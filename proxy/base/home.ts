// Wax's home folder, which holds its CA, secrets, cache, measurements and Chrome profile; and atomic file writes.
import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { errorCodeOf, Problem } from './problem.ts';

/** Returns the path of the home folder, and creates the folder on the first run. */
export function openHome(flag: string | undefined, env: NodeJS.ProcessEnv): string {
  const home = resolve(flag || env.WAX_HOME || join(homedir(), '.wax'));
  try {
    mkdirSync(home, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new Problem(
      `Wax cannot create its home folder, ${home} (${errorCodeOf(error)}). Choose another with --home.`,
    );
  }
  return home;
}

function tempPathFor(path: string): string {
  return `${path}.${randomBytes(6).toString('hex')}.tmp`;
}

/**
 * Reads a file that only its owner may read, creating it first if it is missing. If two processes race to create it,
 * both read the winner's content.
 */
export function readOrCreateSecret(path: string, create: () => string): string {
  const tempPath = tempPathFor(path);
  try {
    if (!existsSync(path)) {
      writeFileSync(tempPath, create(), { mode: 0o600 });
      linkUnlessPresent(tempPath, path);
    }
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new Problem(
      `Wax cannot use ${path} (${errorCodeOf(error)}). Check the folder, or choose another with --home.`,
    );
  } finally {
    removeTempFile(tempPath);
  }
}

function removeTempFile(tempPath: string): void {
  if (existsSync(tempPath)) rmSync(tempPath);
}

function linkUnlessPresent(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch (error) {
    // Some file systems have no hard links. On those, creating the file is not atomic, but it is still never replaced.
    if (errorCodeOf(error) !== 'EEXIST') writeFileSync(to, readFileSync(from), { mode: 0o600, flag: 'wx' });
  }
}

/** Writes a file atomically: a reader sees either the old content or the new, never a partial file. */
export async function replaceFile(path: string, content: string | Buffer, mode = 0o600): Promise<void> {
  const tempPath = tempPathFor(path);
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  try {
    await writeFile(tempPath, content, { mode });
    await rename(tempPath, path);
  } catch (error) {
    await rm(tempPath, { force: true });
    throw error;
  }
}

/** A synchronous `replaceFile` for start-up, when the folder already exists and blocking delays nothing else. */
export function replaceFileSync(path: string, content: string): void {
  const tempPath = tempPathFor(path);
  try {
    writeFileSync(tempPath, content);
    renameSync(tempPath, path);
  } finally {
    removeTempFile(tempPath);
  }
}
