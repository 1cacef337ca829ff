// The result of one `wax doctor` check, and the function that runs a check.

import { HttpError } from '../../../base/http/http-error.ts';
import { errorMessageOf } from '../../../base/problem.ts';

export interface DoctorResult {
  readonly check: string;
  /** A warning limits what Wax can do. A failure stops Wax from working. */
  readonly outcome: 'ok' | 'warning' | 'failed' | 'skipped';
  readonly detail: string;
  readonly advice?: string;
}

export type DoctorOutcome = Omit<DoctorResult, 'check'>;

export function okOutcome(detail: string): DoctorOutcome {
  return { outcome: 'ok', detail };
}

/**
 * Runs a check, and reports a thrown error as a failure. `advice` is used for errors that carry no advice of their own.
 */
export async function runDoctorCheck(
  check: string,
  run: () => DoctorOutcome | Promise<DoctorOutcome>,
  advice?: string,
): Promise<DoctorResult> {
  try {
    return { check, ...(await run()) };
  } catch (error) {
    return {
      check,
      outcome: 'failed',
      detail: errorMessageOf(error),
      advice: error instanceof HttpError ? error.advice : advice,
    };
  }
}
