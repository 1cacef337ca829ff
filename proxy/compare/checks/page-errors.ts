// Exceptions, console errors, failed requests and CSP violations that the reference does not have.
import type { Check } from '../diff/check.ts';
import { capDifferences } from '../diff/root-causes.ts';
import type { CapturedPageError } from '../harness/visit/page-errors.ts';
import type { Difference } from '../report.ts';

type PageErrors = readonly CapturedPageError[];

/** Keeps the candidates that are in every load of the variant, and in no load of the reference. */
function selectNew(candidates: PageErrors, variant: readonly PageErrors[], reference: PageErrors): Difference[] {
  const isNew = ({ key }: CapturedPageError): boolean =>
    variant.every((errors) => errors.some((error) => error.key === key)) &&
    !reference.some((error) => error.key === key);
  return capDifferences(candidates.filter(isNew).map(({ key: _key, ...difference }) => difference));
}

export const pageErrorsCheck: Check<PageErrors> = {
  /** Reads the errors since the previous checkpoint. */
  observe({ pageErrors }) {
    let seen = 0;
    return () => {
      const recent = pageErrors.slice(seen);
      seen = pageErrors.length;
      return recent;
    };
  },

  compare({ index, reference, variant }) {
    const errorsByLoad = variant.map((load) => load.flat());
    return selectNew(variant[0]?.[index] ?? [], errorsByLoad, reference.flat(2));
  },

  /** A race between scripts may appear only on a slow network, and a bad cache entry only in a repeat view. */
  compareTimedRuns({ runs, reference, known }) {
    const errorsByRun = runs.b.map(({ pageErrors }) => pageErrors);
    const [first, second] = errorsByRun;
    if (!first || !second) return [];
    const ofNewKinds = first.filter(({ kind }) => !known.some((difference) => difference.kind === kind));
    return selectNew(ofNewKinds, errorsByRun, [...reference.flat(2), ...runs.a.flatMap((run) => run.pageErrors)]);
  },
};
