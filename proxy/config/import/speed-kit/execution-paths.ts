// Finds every execution path of a script, by interpreting it once for each combination of results of its yes-or-no
// tests.
import { CannotEvaluateError } from './script-values.ts';

const MAX_PATHS = 200;

export type BranchDecider = (test: string) => boolean;

export interface ExecutionPath<Result> {
  readonly decisions: ReadonlyMap<string, boolean>;
  readonly result: Result;
}

/** Where two paths diverge, the one on which the test is true comes first. */
export function explorePaths<Result>(run: (decide: BranchDecider) => Result): ExecutionPath<Result>[] {
  const paths: ExecutionPath<Result>[] = [];
  let planned: boolean[] = [];
  while (paths.length < MAX_PATHS) {
    const decisions = new Map<string, boolean>();
    const result = run((test) => {
      if (!decisions.has(test)) decisions.set(test, planned[decisions.size] ?? true);
      return decisions.get(test) === true;
    });
    paths.push({ decisions, result });
    const taken = [...decisions.values()];
    if (!taken.includes(true)) return paths;
    planned = [...taken.slice(0, taken.lastIndexOf(true)), false];
  }
  throw new CannotEvaluateError(`tests that can come out in more than ${MAX_PATHS} ways`);
}
