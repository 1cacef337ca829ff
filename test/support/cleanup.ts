// Cleanup of test resources, temporary folders, and a manually resolved promise.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

const fileCleanups = [];

/** The next file runs in the same process, so one failing cleanup must not prevent the others. */
export async function runFileCleanups() {
  const errors = [];
  for (const cleanup of fileCleanups.splice(0).reverse()) {
    try {
      await cleanup();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}

/**
 * Registers a cleanup for the end of the running test, or outside a test for the end of the file. Last in, first out.
 */
export function onCleanup(cleanup) {
  try {
    onTestFinished(cleanup);
  } catch {
    fileCleanups.push(cleanup);
  }
}

export function createTempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'wax-test-'));
  onCleanup(() => rmSync(folder, { recursive: true, force: true, maxRetries: 10 }));
  return folder;
}

/** A promise that the test resolves manually, to pause an origin at a chosen point. */
export function createGate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { open, opened };
}
