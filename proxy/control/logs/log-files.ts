// Names, lists and deletes log files. A file's name consists of its log, its start time and the id of its writer.
import { readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { LOG_NAMES, type LogName } from '../../../shared/logs.ts';
import type { Settings } from '../../settings/schema.ts';

/**
 * Every log except a trace starts with a line like `{"wax":"access","version":1}`. Each further line is a JSON object.
 */
export const LOG_VERSION = 1;

const HOUR_MS = 60 * 60 * 1000;
/** One log never takes more space than this many full files, however recent its files are. */
const MAX_FULL_FILES = 64;

const RETENTION_SETTINGS = {
  access: 'retainAccessLogDuration',
  error: 'retainErrorLogDuration',
  performance: 'retainPerformanceLogDuration',
  trace: 'retainDebugLogDuration',
} as const;

export function logFolder(home: string, { logPath }: Settings): string {
  return logPath ?? join(home, 'logs');
}

export function logFileName(log: LogName, time: number, writer: string): string {
  return `${log}-${new Date(time).toISOString().replace(/[-:.Z]/g, '')}-${writer}.log`;
}

export function isSameHour(first: number, second: number): boolean {
  return Math.floor(first / HOUR_MS) === Math.floor(second / HOUR_MS);
}

/** Oldest first. The folder may also hold the user's files, so only names in Wax's format are listed. */
export async function listLogFiles(log: LogName, folder: string): Promise<string[]> {
  const namePattern = new RegExp(`^${log}-\\d{8}T\\d{9}-[\\w-]+\\.log$`);
  const names = await readdir(folder).catch(() => []);
  return names
    .filter((name) => namePattern.test(name))
    .sort()
    .map((name) => join(folder, name));
}

/** Deletes files whose last write is older than the retention time, and the oldest files of a log that is too large. */
export async function pruneLogFiles(folder: string, settings: Settings, now: number): Promise<void> {
  for (const log of LOG_NAMES) {
    let remainingBytes = MAX_FULL_FILES * settings.maxLogFileBytes;
    for (const file of (await listLogFiles(log, folder)).reverse()) {
      const { size, mtimeMs } = await stat(file).catch(() => ({ size: 0, mtimeMs: now }));
      remainingBytes -= size;
      if (remainingBytes < 0 || now - mtimeMs > settings[RETENTION_SETTINGS[log]] * HOUR_MS)
        await rm(file, { force: true });
    }
  }
}
