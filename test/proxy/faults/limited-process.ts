// Runs the built proxy as a process with CPU and memory limits, which the system kills if it exceeds them.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { API_PATH } from '../../../shared/api/control.ts';
import { testAuthority } from '../../support/certificates.ts';
import { onCleanup } from '../../support/cleanup.ts';
import { openRequest, send } from '../../support/client.ts';
import { createHome } from '../../support/processes.ts';

export const MIB = 1024 * 1024;
/**
 * These apply to the proxy and to each codec process. CPU time, unlike wall-clock time, is reliable on a busy machine.
 */
const ULIMITS = `ulimit -t 90; ${process.platform === 'linux' ? `ulimit -d ${1536 * 1024};` : ''}`;
const HEAP_LIMIT = '--max-old-space-size=384';
export const HAS_SHELL = process.platform !== 'win32';

/** Root can write to any folder, unless it drops that capability. */
const DROP_ROOT_OVERRIDE =
  process.getuid?.() === 0 ? 'setpriv --bounding-set=-dac_override --inh-caps=-dac_override' : '';
export const canEnforceFileModes = () =>
  HAS_SHELL && spawnSync('sh', ['-c', `${DROP_ROOT_OVERRIDE} true`]).status === 0;

/**
 * `fileBlocks` is the maximum file size, in blocks of 512 bytes. With `obeysModes`, file permissions apply even to
 * root.
 */
export function spawnLimited(args, { fileBlocks, obeysModes } = {}) {
  const node = [process.execPath, resolve('dist/proxy/cli/main.js'), ...args];
  const script = `${ULIMITS} ${fileBlocks === undefined ? '' : `ulimit -f ${fileBlocks};`} exec ${obeysModes ? DROP_ROOT_OVERRIDE : ''} "$@"`;
  const [command, ...rest] = HAS_SHELL ? ['sh', '-c', script, 'sh', ...node] : node;
  const child = spawn(command, rest, { env: { ...process.env, NODE_OPTIONS: HEAP_LIMIT } });
  const run = { child, stderr: '', ended: once(child, 'close').then(([status]) => status) };
  child.stderr.on('data', (chunk) => {
    run.stderr += chunk;
  });
  run.stop = () => {
    child.kill('SIGINT');
    return run.ended;
  };
  onCleanup(run.stop);
  return run;
}

/** Creates a home folder whose settings trust the test origins. */
export function createTrustingHome(settings) {
  const home = createHome({
    sslCertFile: 'origins.pem',
    rewriteDeadlineMs: 300_000,
    fetchTimeoutMs: 300_000,
    ...settings,
  });
  writeFileSync(join(home, 'origins.pem'), testAuthority.cert);
  return home;
}

export async function startLimitedWax(home = createTrustingHome(), limits = {}) {
  const run = spawnLimited(['proxy', '--port', '0', '--json', '--home', home], limits);
  const [startupLine] = await Promise.race([once(run.child.stdout, 'data'), run.ended.then(() => [])]);
  if (!startupLine) throw new Error(run.stderr);
  const { address, port, ca } = JSON.parse(startupLine);
  const { token } = JSON.parse(readFileSync(join(home, 'secrets.json'), 'utf8'));
  const wax = {
    address,
    port,
    home,
    run,
    ca: readFileSync(ca, 'utf8'),
    send: (url, options) => send(wax, url, options),
    visit: (url, headers) => send(wax, url, { as: 'page', headers }),
    /** Returns a response with its undecoded body. Unless `headers` say otherwise, Wax may not compress it. */
    async receive(url, as, headers) {
      const { outgoing, response } = await openRequest(wax, url, {
        as,
        headers: { 'accept-encoding': '', ...headers },
      });
      if (!outgoing.writableEnded) outgoing.end();
      const head = await response;
      return { headers: head.headers, bytes: await buffer(head.stream) };
    },
    /** The record of the page view that a response belongs to, as text. */
    async recordOf({ headers }) {
      const url = `${address}${API_PATH}views/${headers['x-wax-view']}`;
      return (await send(wax, url, { headers: { authorization: `Bearer ${token}` } })).text;
    },
  };
  return wax;
}
