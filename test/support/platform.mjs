// What the tests need from the system. On Linux everything is required, so nothing is skipped there.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from './programs.mjs';

/** Windows ends a process at once, whatever the signal, and has neither SIGSTOP nor Unix sockets for Node. */
export const IS_POSIX = process.platform !== 'win32';

/** Each server, and the call with which a test starts it. */
const SERVERS = { 'redis-server': /\bstartRedis\w*\(/, nginx: /\bstartLoadBalancer\(/ };

/** @param {(name: string) => unknown} find */
export function findMissingServers(find = findProgram) {
  return Object.keys(SERVERS).filter((name) => !find(name));
}

/**
 * The test files that start a server which this machine lacks.
 * @param {string} platform
 * @param {string[]} missing
 */
export function findSkippedFiles(platform = process.platform, missing = findMissingServers()) {
  if (platform === 'linux') return [];
  const calls = Object.entries(SERVERS).flatMap(([name, call]) => (missing.includes(name) ? [call] : []));
  const folder = join(import.meta.dirname, '..');
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.test.ts'))
    .filter((path) => calls.some((call) => call.test(readFileSync(join(folder, path), 'utf8'))))
    .map((path) => `test/${path.replaceAll('\\', '/')}`);
}
