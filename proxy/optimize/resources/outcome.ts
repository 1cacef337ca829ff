import type { Note } from '../../../shared/api/control.ts';
import { errorMessageOf } from '../../base/problem.ts';
import { ResourceUnavailableError } from '../../cache/fetch/resource-fetcher.ts';

/** What a filter did, or why it did nothing. Undefined when the filter does not apply at all. */
export type FilterOutcome = Omit<Note, 'filter'> | undefined;

/** The filter name in a note that applies to all filters. */
export const ALL_FILTERS = 'all';

export function applied(detail: string): FilterOutcome {
  return { outcome: 'done', detail };
}

export function skipped(reason: string): FilterOutcome {
  return { outcome: 'left', detail: reason };
}

/** Thrown to skip an optimization from deep inside a step. The message is the reason that the user reads. */
export class Skip extends Error {
  /** No stack trace is captured: it is never read, and would cost more than the decision did. */
  constructor(reason: string) {
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(reason);
    Error.stackTraceLimit = stackTraceLimit;
  }
}

export function reasonOf(error: unknown): string {
  return error instanceof Skip || error instanceof ResourceUnavailableError
    ? error.message
    : `it failed: ${errorMessageOf(error)}`;
}

/** Runs one step of one filter. Any error becomes a note, so that a failure costs speed and never the page. */
export async function runStep(filter: string, step: () => FilterOutcome | Promise<FilterOutcome>): Promise<Note[]> {
  try {
    const outcome = await step();
    return outcome ? [{ filter, ...outcome }] : [];
  } catch (error) {
    return [{ filter, outcome: 'left', detail: reasonOf(error) }];
  }
}
