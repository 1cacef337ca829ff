import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { findSkippedFiles } from './test/support/platform.mjs';

/** The longest files start first, so that no worker is left alone with one at the end. */
const LONGEST_FIRST = ['/test/frameworks/', '/test/e2e/compare/', '/test/install/', '/test/e2e/', '/test/'];

/** The folders that `npm run test:quick` leaves out. */
const SLOW_FOLDERS = [
  // These need a browser, Redis or a package registry.
  'test/{e2e,frameworks,install}',
  'test/proxy/{cluster,control}',
  // These spend their time in other processes, or in the image and font codecs.
  'test/proxy/{cli,demo,faults,optimize,run,serve}',
];

class Sequencer extends BaseSequencer {
  /** @param {import('vitest/node').TestSpecification[]} files */
  async sort(files) {
    /** @param {{ moduleId: string }} file */
    const rank = ({ moduleId }) => LONGEST_FIRST.findIndex((folder) => moduleId.includes(folder));
    return (await super.sort(files)).sort((one, other) => rank(one) - rank(other));
  }
}

export default defineConfig(({ mode }) => ({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: mode === 'quick' ? SLOW_FOLDERS.map((folder) => `${folder}/**`) : findSkippedFiles(),
    // Tests start real servers and browsers. These limits only end a hang; no test measures speed.
    testTimeout: 360_000,
    hookTimeout: 360_000,
    expect: { poll: { timeout: 60_000 } },
    // One more than two cores have, since a test often waits for a browser or a timer.
    maxWorkers: 3,
    // Loading Wax and starting its codecs takes longer than most files' tests, so files share a process.
    isolate: false,
    setupFiles: 'test/support/each-file.ts',
    runner: 'test/support/runner.ts',
    sequence: { sequencer: Sequencer },
    experimental: { fsModuleCache: true },
    // A company proxy in the environment must not carry test traffic away from this machine.
    env: { NO_PROXY: '*', no_proxy: '*' },
  },
}));
