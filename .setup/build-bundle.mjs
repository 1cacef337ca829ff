// Builds what proxy/cli/main.ts runs for `wax proxy`: one bundled script, and V8's code cache for its startup.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { build } from 'esbuild';

const BUNDLE = resolve('dist/proxy/cli/proxy.bundle.js');
/**
 * The packages that are bundled, because every start needs them. The others are loaded from node_modules on first use.
 */
const BUNDLED_PACKAGES =
  /^(?:@exodus\/bytes|commander|cookie|entities|http-mitm-proxy|jsonc-parser|lru-cache|node-forge|parse5-html-rewriting-stream|zod)(?:\/|$)/;

const toForwardSlashes = (path) => path.replaceAll('\\', '/');

/**
 * Dynamic imports to leave out: the other commands never run from this bundle, and codec jobs run in their own
 * processes.
 */
function isNeverRun({ kind, importer, path }) {
  return (
    kind === 'dynamic-import' &&
    /\/proxy\/(?:cli\/program\/[\w-]+|optimize\/codecs\/jobs\/[\w-]+)\.ts$/.test(toForwardSlashes(importer)) &&
    path !== '../commands/proxy.ts'
  );
}

const selectModules = {
  name: 'select-modules',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /./ }, (request) => {
      const { path, importer, resolveDir } = request;
      if (!importer || relative('.', importer).includes('node_modules')) return undefined;
      if (!path.startsWith('.')) return BUNDLED_PACKAGES.test(path) ? undefined : { external: true };
      if (!isNeverRun(request)) return undefined;
      return {
        external: true,
        path: `./${toForwardSlashes(relative('proxy/cli', join(resolveDir, path))).replace(/ts$/, 'js')}`,
      };
    });
    // jsonc-parser's main file hides its `require` calls from bundlers.
    onLoad({ filter: /jsonc-parser.lib.umd.main\.js$/ }, () => ({
      contents: 'import * as all from "../esm/main.js"; export default all; export * from "../esm/main.js";',
    }));
    // Leave out zod's messages in sixty other languages.
    onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({ contents: 'export { default as en } from "./en.js";' }));
    // esbuild does not follow a `require` that a file defines itself with createRequire().
    onLoad({ filter: /listen.proxy-server\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/^const require = .*/m, ''),
      loader: 'ts',
    }));
  },
};

function collectLicences(inputs) {
  const folders = new Set(inputs.flatMap((path) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  return [...folders].map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const files = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
    return [`${name} ${version} (${license})`, ...files.map((file) => readFileSync(join(folder, file), 'utf8'))].join(
      '\n\n',
    );
  });
}

/** Starts Wax once with an empty home folder, and saves the code that V8 has compiled by the time it is ready. */
function writeCodeCache() {
  const home = mkdtempSync(join(tmpdir(), 'wax-build-'));
  for (const name of readdirSync(dirname(BUNDLE))) if (name.endsWith('.cache')) rmSync(join(dirname(BUNDLE), name));
  try {
    const args = [resolve('.setup/write-code-cache.mjs'), 'proxy', '--port', '0', '--home', home];
    execFileSync(process.execPath, args, { cwd: home, stdio: ['ignore', 'ignore', 'inherit'], timeout: 120_000 });
  } catch {
    console.warn(
      'Wax could not be started here, so it has no code cache. It works without one, and starts more slowly.',
    );
  } finally {
    rmSync(home, { recursive: true, force: true, maxRetries: 10 });
  }
}

const { outputFiles, metafile } = await build({
  entryPoints: ['proxy/cli/program/index.ts'],
  bundle: true,
  platform: 'node',
  format: 'cjs',
  define: { 'import.meta': 'importMeta' },
  // Identifiers are not minified, so that stack traces stay readable.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  legalComments: 'none',
  plugins: [selectModules],
  metafile: true,
  write: false,
});
// A script compiled by node:vm has no `import()` or `import.meta`, so main.ts passes in its own.
const code = outputFiles[0].text.replace(/(?<![\w$.@'"`-])import\((?!\))/g, 'importModule(');
// One non-ASCII character would double the source's size in memory. esbuild leaves them unescaped in regular
// expressions.
const ascii = code.replace(/[^\0-~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
writeFileSync(BUNDLE, `(function (require, importMeta, importModule) {${ascii}})`);
writeFileSync(`${BUNDLE}.licences.txt`, collectLicences(Object.keys(metafile.inputs)).join('\n\n---\n\n'));
writeCodeCache();
