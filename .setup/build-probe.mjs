// Builds the probe script that the comparer injects into pages.
import { build } from 'esbuild';

await build({
  entryPoints: ['proxy/compare/harness/browser/probe.ts'],
  outfile: 'dist/proxy/compare/probe.bundle.js',
  bundle: true,
  minify: true,
});
