// Builds dist/extension, the folder that Chrome loads, and a zip of it for the Chrome Web Store.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { zipSync } from 'fflate';
import sharp from 'sharp';
import { build } from 'vite';

const SOURCE = resolve('extension');
const OUTPUT = resolve('dist/extension');
const PAGES = ['popup', 'panel', 'options'];
const CONTENT_SCRIPTS = ['watch', 'errors'];
/** The Chrome Web Store shows the largest icon, and requires a transparent margin around it. */
const MARGINS = { 128: 16 };

/** @param {import('vite').BuildEnvironmentOptions} options */
function bundle(options) {
  return build({
    configFile: false,
    root: SOURCE,
    logLevel: 'warn',
    oxc: { jsx: { runtime: 'automatic', importSource: 'preact' } },
    build: { outDir: OUTPUT, target: 'es2023', modulePreload: false, reportCompressedSize: false, ...options },
  });
}

await bundle({
  emptyOutDir: true,
  license: { fileName: 'licenses/pages.md' },
  rolldownOptions: {
    input: {
      background: resolve(SOURCE, 'background/main.ts'),
      ...Object.fromEntries(PAGES.map((page) => [page, resolve(SOURCE, page, 'index.html')])),
    },
    output: { entryFileNames: '[name].js' },
  },
});

// A content script cannot be a module, so each is bundled on its own.
for (const name of CONTENT_SCRIPTS) {
  const entry = resolve(SOURCE, `content/${name}.ts`);
  const lib = { entry, name, formats: ['iife'], fileName: () => `content/${name}.js` };
  await bundle({ emptyOutDir: false, lib, license: { fileName: `licenses/${name}.md` } });
}

const manifest = JSON.parse(readFileSync('manifest.json', 'utf8'));
copyFileSync('manifest.json', resolve(OUTPUT, 'manifest.json'));
mkdirSync(resolve(OUTPUT, 'icons'));
for (const [size, path] of Object.entries(manifest.icons)) {
  const margin = MARGINS[size] ?? 0;
  await sharp(resolve(SOURCE, 'ui/logo.svg'))
    .resize(size - 2 * margin)
    .extend({ top: margin, right: margin, bottom: margin, left: margin, background: 'transparent' })
    .toFile(resolve(OUTPUT, path));
}

const names = readdirSync(OUTPUT, { recursive: true }).filter((name) => statSync(resolve(OUTPUT, name)).isFile());
const files = Object.fromEntries(names.map((name) => [name.replaceAll(sep, '/'), readFileSync(resolve(OUTPUT, name))]));
// The store assigns the extension's key, and rejects a new extension that has its own.
files['manifest.json'] = Buffer.from(JSON.stringify({ ...manifest, key: undefined }, null, 2));
writeFileSync('dist/wax-extension.zip', zipSync(files));
