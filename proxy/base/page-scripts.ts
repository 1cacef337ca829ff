import { readFileSync } from 'node:fs';
import { builtFilePath } from './package.ts';

const scriptsByPath = new Map<string, string>();

/** Returns the source of a script that Wax injects into pages: the built form of `proxy/PATH.entry.ts`. */
export function readPageScript(path: string): string {
  const text = scriptsByPath.get(path) ?? readFileSync(builtFilePath(`proxy/${path}.entry.js`), 'utf8').trim();
  scriptsByPath.set(path, text);
  return text;
}
