// Removes the declaration files and type-only modules in dist/ that no entry point imports. The compiler emits them for
// every module.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';

const RELATIVE_IMPORT = /(?:from |import\(?\s?)['"](\.[^'"]+)\.[jt]s['"]/g;
const ENTRIES = ['index.d.ts', 'index.js', 'cli/main.js', 'optimize/codecs/worker.js'];

const reachable = new Set(ENTRIES.map((name) => join('dist/proxy', name)));
for (const file of reachable) {
  const extension = file.endsWith('.js') ? '.js' : '.d.ts';
  for (const [, path] of readFileSync(file, 'utf8').matchAll(RELATIVE_IMPORT))
    reachable.add(join(dirname(file), path + extension));
}

for (const name of readdirSync('dist', { recursive: true })) {
  const file = join('dist', name);
  if (reachable.has(file)) continue;
  const isTypesOnly = file.endsWith('.js') && readFileSync(file, 'utf8').trim() === 'export {};';
  if (isTypesOnly || file.endsWith('.d.ts')) rmSync(file);
}
