// Installs the package as its users do, outside the checkout.
import { exec, execFileSync } from 'node:child_process';
import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { createTempFolder } from '../support/cleanup.ts';

const git = (cwd, ...args) => execFileSync('git', args, { cwd, encoding: 'utf8' });
/** Through a shell, since npm is a batch file on Windows. */
const npm = (cwd, args) => promisify(exec)(`npm ${args}`, { cwd });

/** Packs the build that the other tests use, and returns the tarball's path. */
export async function packTarball() {
  const folder = createTempFolder();
  const { stdout } = await npm('.', `pack --ignore-scripts --silent --pack-destination "${folder}"`);
  return join(folder, stdout.trim());
}

/** Creates a git repository of the current sources, including uncommitted changes, and returns its URL. */
export function createGitRepository() {
  const folder = createTempFolder();
  git(folder, 'init', '--quiet');
  const sources = readdirSync('.').filter((name) => !['.git', 'node_modules', 'dist'].includes(name));
  for (const name of sources) cpSync(name, join(folder, name), { recursive: true });
  // Rendering the photos again would take twice as long as the rest of the build.
  cpSync('dist/demo-photos', join(folder, 'dist/demo-photos'), { recursive: true });
  git(folder, 'add', '.');
  git(folder, 'add', '--force', 'dist');
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@localhost', '-c', 'commit.gpgsign=false'];
  git(folder, ...author, 'commit', '--quiet', '--no-verify', '--message', 'The sources');
  return `git+${pathToFileURL(folder)}`;
}

/** Creates a project whose only dependency is `spec`, and returns its folder. */
export async function installInNewProject(spec) {
  const project = createTempFolder();
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  // With this lock file npm picks the same versions, which are in its cache, and drops those that the package does not
  // need.
  cpSync('package-lock.json', join(project, 'package-lock.json'));
  await npm(project, `install --prefer-offline --no-audit --no-fund --no-update-notifier "${spec}"`);
  return project;
}
