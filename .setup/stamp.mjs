import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';

/**
 * Runs `work`, unless the file `stamp` records that it has already finished for the same input.
 * @param {string} stamp
 * @param {string} input
 * @param {() => unknown} work
 */
export async function runUnlessUpToDate(stamp, input, work) {
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === input) return;
  rmSync(stamp, { force: true });
  await work();
  writeFileSync(stamp, input);
}
