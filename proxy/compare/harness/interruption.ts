// Ends a comparison on a signal. Chrome is closed first, because it leaves temporary files behind when it is killed.
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const CLOSE_TIMEOUT_MS = 5000;

/**
 * Runs `work`. On a signal, it calls `close` and exits with the shell's status for that signal. The promise then never
 * settles, so that the failures which closing causes are not reported as results. A second signal exits at once.
 */
export async function exitOnSignal<Result>(work: () => Promise<Result>, close: () => Promise<void>): Promise<Result> {
  let exiting: Promise<never> | undefined;
  const onSignal = (signal: (typeof SIGNALS)[number]): void => {
    const exit = (): never => process.exit(128 + constants.signals[signal]);
    if (exiting) exit();
    exiting = Promise.race([close(), sleep(CLOSE_TIMEOUT_MS)]).then(exit, exit);
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  try {
    return await work();
  } finally {
    await exiting;
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}
