// A step of the journey that always passes in the reference, and always fails in the other variant.
import type { Check } from '../diff/check.ts';
import type { StepOutcome } from '../harness/visit/observer.ts';

export const journeyCheck: Check<StepOutcome | undefined> = {
  observe: () => (outcome) => outcome,

  compare({ index, step, reference, variant }) {
    const isReliable = reference.every((load) => load[index]?.status === 'passed');
    if (!isReliable || variant.some((load) => load[index]?.status !== 'failed')) return [];
    return [{ kind: 'journey', message: `The step "${step}" fails: ${variant[0]?.[index]?.error}.` }];
  },
};
