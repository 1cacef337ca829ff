import { spawnSync } from 'node:child_process';

/** @param {string[]} args */
function aptGet(...args) {
  const [command, ...rest] = [...(process.getuid?.() === 0 ? [] : ['sudo', '-n']), 'apt-get', '-qq', ...args];
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return spawnSync(command, rest, { stdio: 'inherit', env }).status === 0;
}

/**
 * Installs Debian packages if this user has the rights to, and otherwise does nothing.
 * @param {string[]} packages
 */
export function installDebianPackages(...packages) {
  if (process.platform === 'linux' && aptGet('update')) aptGet('install', '-y', ...packages);
}
