import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

/** From the outside in. A part may import only those that follow it. */
const LAYERS =
  'index.ts library cli compare start.ts run control cluster chrome demo listen serve measure plan config optimize cache origin settings base'.split(
    ' ',
  );

function importsUnder(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => /\.tsx?$/.test(name));
  return files.flatMap((name) => {
    const file = `${folder}/${name.replaceAll('\\', '/')}`;
    const named = [
      ...readFileSync(file, 'utf8').matchAll(/^(?:import (?!type )[^;]*?|export [^;]*? from )'([^']+)';/gm),
    ];
    return named.map(([, path]) => ({
      file,
      target: path.startsWith('.') ? posix.join(posix.dirname(file), path) : path,
    }));
  });
}

test('imports in the proxy point one way', () => {
  const depth = (path) => LAYERS.indexOf(path.split('/')[1]);
  const inner = importsUnder('proxy').filter(({ target }) => target.startsWith('proxy/'));
  expect(inner.filter(({ file, target }) => depth(file) < 0 || depth(target) < depth(file))).toEqual([]);
});

test('shared code imports nothing else, and proxy and extension do not import each other', () => {
  expect(importsUnder('shared').filter(({ target }) => !target.startsWith('shared/'))).toEqual([]);
  expect(importsUnder('proxy').filter(({ target }) => target.startsWith('extension/'))).toEqual([]);
  expect(importsUnder('extension').filter(({ target }) => target.startsWith('proxy/'))).toEqual([]);
});
