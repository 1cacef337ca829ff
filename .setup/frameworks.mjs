// Builds the apps in test/frameworks/apps/ into node_modules/.cache, unless they are up to date with their sources.
// `node .setup/frameworks.mjs nuxt qwik` builds only those.
import { exec } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { APPS, BUILDS } from '../test/frameworks/apps.mjs';
import { createImages, createStylesheet } from '../test/frameworks/assets.mjs';
import { runUnlessUpToDate } from './stamp.mjs';

const SOURCES = 'test/frameworks/apps';
/** Pins the indirect dependencies. Lock files would do the same in ten times the size of the project's own. */
const PUBLISHED_BEFORE = '2026-12-24';
const INSTALL = `npm install --before=${PUBLISHED_BEFORE} --include=dev --ignore-scripts --prefer-offline --no-audit --no-fund`;
const ENV = {
  ...process.env,
  ASTRO_TELEMETRY_DISABLED: '1',
  NEXT_TELEMETRY_DISABLED: '1',
  NUXT_TELEMETRY_DISABLED: '1',
};

function hashSources(name) {
  const folder = join(SOURCES, name);
  const hash = createHash('sha256').update(JSON.stringify([APPS[name], INSTALL, createStylesheet()]));
  hash.update(readFileSync('test/frameworks/assets.mjs'));
  for (const file of readdirSync(folder, { recursive: true }).sort()) {
    const path = join(folder, file);
    if (statSync(path).isFile()) hash.update(`${file}\0`).update(readFileSync(path));
  }
  return hash.digest('hex');
}

async function copySources(name, project) {
  const app = APPS[name];
  cpSync(join(SOURCES, name), project, { recursive: true });
  writeFileSync(join(project, app.styles, 'shop.css'), createStylesheet());
  const images = join(project, app.public ?? 'public', 'img');
  mkdirSync(images, { recursive: true });
  for (const [file, bytes] of await createImages({ withGallery: app.gallery }))
    writeFileSync(join(images, file), bytes);
}

async function build(name) {
  console.error(`Building the ${name} test app…`);
  // Bundlers treat a path with node_modules in it as a dependency, so the build cannot run in the cache.
  const project = mkdtempSync(join(tmpdir(), `wax-${name}-`));
  try {
    await copySources(name, project);
    for (const command of [INSTALL, 'npm run build --if-present']) {
      await promisify(exec)(command, { cwd: project, env: ENV });
    }
    rmSync(join(BUILDS, name), { recursive: true, force: true });
    for (const [from, to] of Object.entries(APPS[name].output))
      cpSync(join(project, from), join(BUILDS, name, to), { recursive: true, verbatimSymlinks: true });
  } finally {
    rmSync(project, { recursive: true, force: true, maxRetries: 10 });
  }
}

async function buildEach(queue) {
  for (const name of queue) {
    try {
      await runUnlessUpToDate(join(BUILDS, `${name}.sources`), hashSources(name), () => build(name));
    } catch (error) {
      console.error(`${join(SOURCES, name)} could not be built. ${error.message}\n${error.stdout ?? ''}`);
      process.exitCode = 1;
    }
  }
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(APPS);
const unknown = names.find((name) => !Object.hasOwn(APPS, name));
if (unknown) throw new Error(`No such app: ${unknown}. There are: ${Object.keys(APPS).join(', ')}.`);
const queue = names.values();
await Promise.all(Array.from({ length: Math.min(availableParallelism(), 4) }, () => buildEach(queue)));
