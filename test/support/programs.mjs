// Finds and starts the servers that tests and benchmarks run alongside Wax.
import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';

/**
 * Also searches /usr/sbin: Debian installs nginx there, and only root has that folder in its PATH.
 * @param {string} name
 */
export function findProgram(name) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** Below the ephemeral port range of every operating system. */
const PORTS = { from: 20_000, to: 30_000 };

/**
 * Reserves a loopback port for the lifetime of this process, and never returns the same port twice. A server can
 * therefore be given its port in advance, stay down or restart, and a Wax that outlives a test cannot confuse a new
 * site with one that it has cached. A UDP socket on the same port number keeps other test processes from taking it.
 */
export async function freePort() {
  for (let attempt = 0; attempt < 1000; attempt++) {
    const port = randomInt(PORTS.from, PORTS.to);
    const reservation = createSocket('udp4').unref();
    const probe = createServer();
    try {
      await once(reservation.bind(port, '127.0.0.1'), 'listening');
      await once(probe.listen(port, '127.0.0.1'), 'listening');
      await once(probe.close(), 'close');
      return port;
    } catch {
      reservation.close();
    }
  }
  throw new Error(`No port from ${PORTS.from} to ${PORTS.to} is free.`);
}

/**
 * Starts a program. Resolves when its output matches `ready`, and rejects with the output if it exits first.
 * @param {string} path
 * @param {string[]} args
 * @param {RegExp} ready
 * @param {import('node:child_process').SpawnOptionsWithoutStdio} [options]
 */
export async function launch(path, args, ready, options) {
  const child = spawn(path, args, options);
  const ended = once(child, 'close');
  let output = '';
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        output += chunk;
        if (ready.test(output)) resolve(undefined);
      });
    }
    ended.then((how) => reject(new Error(`${path} ${args.join(' ')} ended (${how}):\n${output}`)), reject);
  });
  const kill = async () => {
    child.kill('SIGKILL');
    await ended;
  };
  return { child, output, kill };
}
