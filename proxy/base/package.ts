// The version of the installed package, and the paths of its built files.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

function findPackageRoot(folder: string): string {
  return existsSync(join(folder, 'package.json')) ? folder : findPackageRoot(dirname(folder));
}

const packageRoot = findPackageRoot(import.meta.dirname);

export const VERSION = (JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')) as { version: string })
  .version;

/**
 * The absolute path of a file in dist/. The result is the same whether this code runs from the source or from dist/.
 */
export function builtFilePath(path: string): string {
  return join(packageRoot, 'dist', path);
}
