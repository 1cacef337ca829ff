#!/usr/bin/env node
// The `wax` executable. `wax proxy` would load some 600 files, libraries included, so it runs from one bundle with V8's
// code cache, which starts much faster.
const { existsSync, readFileSync } = process.getBuiltinModule('node:fs');
const { createRequire } = process.getBuiltinModule('node:module');
const { Script } = process.getBuiltinModule('node:vm');

const BUNDLE = `${import.meta.dirname}/proxy.bundle.js`;

/**
 * The name includes the platform and Node version: V8 does not check that a cache comes from the same Node build, and
 * can crash on one from another system.
 */
export const CODE_CACHE = `${BUNDLE}.${process.platform}-${process.arch}-${process.version}.cache`;

/** Exported so that the build can read V8's compiled code from it. */
export let script: InstanceType<typeof Script> | undefined;

if (process.argv[2] === 'proxy') {
  script = new Script(readFileSync(BUNDLE, 'latin1'), {
    filename: BUNDLE,
    cachedData: existsSync(CODE_CACHE) ? readFileSync(CODE_CACHE) : undefined,
  });
  script.runInThisContext()(createRequire(BUNDLE), import.meta, (name: string) => import(name));
} else {
  await import('./program/index.ts');
}
