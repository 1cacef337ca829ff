import { runInNewContext } from 'node:vm';

export const TRANSFORM_TIMEOUT_REASON = 'it took longer than transformationTimeoutMs';

/** Runs `work` with a timeout. V8 can interrupt a `vm` script even in the middle of a regular expression. */
export function runWithTimeLimit<Result>(timeout: number, work: () => Result): Result {
  try {
    return runInNewContext('work()', { work }, { timeout }) as Result;
  } catch (error) {
    // The error comes from the other context, so `instanceof Error` is false here.
    throw (error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT'
      ? new Error(TRANSFORM_TIMEOUT_REASON)
      : error;
  }
}
