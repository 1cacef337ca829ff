// Installs the npm packages unless they already match the lock file. It runs before any package is installed, so it can
// import none.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { runUnlessUpToDate } from './stamp.mjs';

// Scripts are ignored, since `prepare` would run this file again. The last three flags undo settings that an outer npm
// passes to its scripts.
const FLAGS =
  '--include=dev --no-save --no-audit --no-fund --ignore-scripts --no-global --location=project --no-dry-run';
const lock = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');

await runUnlessUpToDate('node_modules/.wax-lock', lock, () => {
  console.error('Installing packages…');
  // Keep standard output free for the outer npm, which prints the tarball's name there.
  if (spawnSync(`npm install ${FLAGS}`, { shell: true, stdio: ['ignore', 2, 2] }).status === 0) return;
  console.error('npm could not install the packages that Wax is built with.');
  if (process.env.npm_config_global) console.error('A global install from a git URL needs --install-links.');
  process.exit(1);
});
