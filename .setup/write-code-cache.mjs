// Runs `wax` with the given arguments until it prints its address, then writes V8's code cache and exits.
import { writeFileSync } from 'node:fs';

const main = new URL('../dist/proxy/cli/main.js', import.meta.url);

console.log = async () => {
  const { CODE_CACHE, script } = await import(main);
  writeFileSync(CODE_CACHE, script.createCachedData());
  process.exit();
};
await import(main);
