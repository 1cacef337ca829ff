// Builds dist/, unless it is up to date with the sources. `npm run build -- extension` builds only that part.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { runUnlessUpToDate } from './stamp.mjs';

const PARTS = ['proxy', 'trim', 'extension', 'demo'];
const SOURCES = ['.setup', 'extension', 'proxy', 'shared', 'manifest.json', 'package-lock.json', 'tsconfig.json'];
const STAMP = 'dist/.sources';

function listFiles(path) {
  return statSync(path).isFile() ? [path] : readdirSync(path).flatMap((name) => listFiles(join(path, name)));
}

function hashSources() {
  const hash = createHash('sha256');
  for (const file of SOURCES.flatMap(listFiles)) hash.update(`${file}\0`).update(readFileSync(file));
  return hash.digest('hex');
}

async function build(parts) {
  for (const part of parts) {
    if (!PARTS.includes(part)) throw new Error(`No such part: ${part}. There are: ${PARTS.join(', ')}.`);
    await import(`./build-${part}.mjs`);
  }
}

const requestedParts = process.argv.slice(2);
if (requestedParts.length > 0) {
  rmSync(STAMP, { force: true });
  await build(requestedParts);
} else {
  await runUnlessUpToDate(STAMP, hashSources(), () => {
    // Remove old output first: files built from a deleted source would end up in the package.
    for (const folder of ['dist/proxy', 'dist/shared']) rmSync(folder, { recursive: true, force: true });
    return build(PARTS);
  });
}
