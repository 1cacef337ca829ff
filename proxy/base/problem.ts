import { readFileSync } from 'node:fs';

/** An error that the user can fix. The command line prints its message without a stack trace. */
export class Problem extends Error {}

export function errorMessageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function errorCodeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** Reads the file at the path given by a setting. On failure, throws a Problem that names the setting. */
export function readConfiguredFile(setting: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new Problem(`${setting} names ${path}, which cannot be read (${errorCodeOf(error)}). Check the path.`);
  }
}
