import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { unzipSync } from 'fflate';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { PAIRING_FILE_NAME } from '../../shared/api/control.ts';

const { dependencies, devDependencies, version } = JSON.parse(readFileSync('package.json', 'utf8'));
const IMPORT =
  /(?:^import |^(?:import|export) [\w\s{},*]+ from |\bimport\(|\brequire\(|\.meta\.resolve\()'((?:@[\w.-]+\/)?\w[\w.:-]*)[^']*'/gm;
const runsInBrowser = (file) => /[\\/]browser[\\/]/.test(file);

function sourcesIn(...folders) {
  const files = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`),
  );
  return files.filter((file) => /\.(?:tsx?|mjs)$/.test(file));
}

function packagesIn(files) {
  const names = files.flatMap((file) => [...readFileSync(file, 'utf8').matchAll(IMPORT)].map(([, name]) => name));
  return [...new Set(names)].filter((name) => !isBuiltin(name)).sort();
}

test('the dependencies are exactly the packages that the proxy imports', () => {
  const imported = packagesIn(sourcesIn('proxy', 'shared').filter((file) => !runsInBrowser(file)));
  expect(imported).toEqual(Object.keys(dependencies).sort());
});

test('the development dependencies are the other imported packages, their types, Biome and TypeScript', () => {
  // Each framework app has its own package.json.
  const isOwn = (file) => !/^test.frameworks.apps/.test(file);
  const imported = packagesIn(sourcesIn('proxy', 'extension', 'test', '.setup').filter(isOwn));
  const typed = [...imported, 'node', 'chrome']
    .map((name) => `@types/${name}`)
    .filter((name) => name in devDependencies);
  const needed = [...imported, ...typed, '@biomejs/biome', 'typescript'];
  expect(needed.filter((name) => !(name in dependencies) && name !== 'wax-harness').sort()).toEqual(
    Object.keys(devDependencies).sort(),
  );
});

describe('the zip for the Chrome Web Store', () => {
  const files = unzipSync(readFileSync('dist/wax-extension.zip'));
  const textOf = (name) => Buffer.from(files[name]).toString();
  const manifest = JSON.parse(textOf('manifest.json'));

  test("has the extension's manifest at its root, without the key, and no pairing file", () => {
    expect(manifest).toEqual({ ...JSON.parse(readFileSync('manifest.json', 'utf8')), key: undefined, version });
    expect(manifest.description.length).toBeLessThanOrEqual(132);
    expect(Object.keys(files).filter((name) => name === PAIRING_FILE_NAME || /^[._]|\\|\.map$/.test(name))).toEqual([]);
  });

  test('contains every file that the manifest and the pages refer to, so no code is loaded from elsewhere', () => {
    const pages = Object.keys(files).filter((name) => name.endsWith('.html'));
    const named = [
      ...textOf('manifest.json').match(/[\w/]+\.(?:js|html|png)/g),
      ...pages.flatMap((page) => textOf(page).match(/(?<=(?:src|href)="\/?)[^"/][^"]*/g)),
    ];
    expect(named.filter((name) => !(name in files))).toEqual([]);
  });

  test('has a 128-pixel icon with a transparent margin of 16 pixels', async () => {
    const icon = sharp(files[manifest.icons[128]]);
    expect(await icon.metadata()).toMatchObject({ format: 'png', width: 128, height: 128, hasAlpha: true });
    const { info } = await icon.trim().toBuffer({ resolveWithObject: true });
    expect(Math.max(info.width, info.height)).toBeLessThanOrEqual(96);
  });

  test('requests exactly the permissions that the docs explain', () => {
    const section = readFileSync('docs/reference/extension.md', 'utf8').split('## Permissions')[1].split('\n## ')[0];
    const explained = section.match(/^\| `.*?\|/gm).flatMap((cell) => cell.match(/[^`|, ]+/g));
    expect(explained.sort()).toEqual([...manifest.permissions, ...manifest.host_permissions].sort());
  });
});
