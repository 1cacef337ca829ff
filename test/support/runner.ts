import { TestRunner } from 'vitest';
import { runFileCleanups } from './cleanup.ts';

/**
 * Runs the cleanups even if a file throws while loading. Vitest then skips `afterAll`, which would leave its servers
 * and browsers running.
 */
export default class extends TestRunner {
  async onAfterRunFiles() {
    await runFileCleanups();
    super.onAfterRunFiles();
  }
}
