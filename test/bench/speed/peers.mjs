// Starts the other intercepting proxies. Each uses its defaults, except that it trusts the origins and records no
// traffic.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { installDebianPackages } from '../../../.setup/debian.mjs';
import { findProgram, freePort } from '../../support/programs.mjs';

const MOCKTTP = 'mockttp@4.7.0';
const MOCKTTP_FOLDER = fileURLToPath(new URL(`../../../node_modules/.cache/wax-peers/${MOCKTTP}`, import.meta.url));

export async function startMitmdump(sandbox) {
  if (!findProgram('mitmdump')) installDebianPackages('--no-install-recommends', 'mitmproxy');
  const path = findProgram('mitmdump');
  if (!path) throw new Error('mitmdump is not on the PATH. Install it with "apt install mitmproxy".');
  const port = await freePort();
  const options = [`confdir=${sandbox.folder}`, `ssl_verify_upstream_trusted_ca=${sandbox.originPem}`, 'flow_detail=0'];
  const args = [
    '--listen-host',
    '127.0.0.1',
    '--listen-port',
    String(port),
    ...options.flatMap((set) => ['--set', set]),
  ];
  const running = await sandbox.launch(path, args, /listening/);
  return { ...running, port, ca: readFileSync(join(sandbox.folder, 'mitmproxy-ca-cert.pem')) };
}

export function startMockttp(sandbox) {
  // npm writes the lock file last.
  if (!existsSync(join(MOCKTTP_FOLDER, 'package-lock.json'))) {
    mkdirSync(MOCKTTP_FOLDER, { recursive: true });
    execSync(`npm install ${MOCKTTP} --prefix . --ignore-scripts --no-audit --no-fund --loglevel=error`, {
      cwd: MOCKTTP_FOLDER,
    });
  }
  return sandbox.program('mockttp.mjs', MOCKTTP_FOLDER, sandbox.originPem);
}
