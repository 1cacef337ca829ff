// Builds the `wax` command and the files that it serves.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync } from 'node:fs';
import { build } from 'esbuild';

// Types are checked by `npm run typecheck`; a user who only wants to start Wax need not wait for that.
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck'], { stdio: 'inherit' });
chmodSync('dist/proxy/cli/main.js', 0o755);
cpSync('proxy/demo/site', 'dist/proxy/demo/site', { recursive: true });
for (const name of ['controller/controller.proto', 'binary-log/entry.proto'])
  cpSync(`proxy/cluster/${name}`, `dist/proxy/cluster/${name}`);

// Scripts that run in a visitor's page: proxy/a/browser/b.entry.ts becomes dist/proxy/a/browser/b.entry.js.
const entries = readdirSync('proxy', { recursive: true }).filter((name) => name.endsWith('.entry.ts'));
await build({
  entryPoints: entries.map((name) => `proxy/${name}`),
  outbase: 'proxy',
  outdir: 'dist/proxy',
  bundle: true,
  minify: true,
  target: 'es2018',
});

await import('./build-bundle.mjs');
await import('./build-probe.mjs');
await import('./build-report.mjs');
await import('./build-dashboard.mjs');
