// Runs Wax's servers as real child processes.
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { API_PATH } from '../../shared/api/control.ts';
import { createTempFolder } from './cleanup.ts';
import { send } from './client.ts';
import { spawnWax } from './wax.ts';

export function createHome(settings, home = createTempFolder()) {
  writeFileSync(join(home, 'wax.config.json'), JSON.stringify({ rewriteDeadlineMs: 30_000, ...settings }));
  return home;
}

/**
 * Starts `wax proxy` or `wax controller`, on a free port unless `args` specify one, and waits until it is listening.
 */
export async function startServerProcess([command, ...args], home) {
  const run = spawnWax([command, '--port', '0', '--json', '--home', home, ...args]);
  await Promise.race([once(run.child.stdout, 'data'), run.ended]);
  if (!run.stdout) throw new Error(run.stderr);
  const server = { ...JSON.parse(run.stdout), run, home };
  const { token } = JSON.parse(readFileSync(join(home, 'secrets.json'), 'utf8'));
  server.api = async (route, body) => {
    const [method, path] = route.split(' ');
    const text = JSON.stringify(body) ?? '';
    const headers = { authorization: `Bearer ${token}`, 'content-length': text.length };
    return JSON.parse((await send(server, server.address + API_PATH + path, { method, headers, body: text })).text);
  };
  return server;
}
