// `--script`: loads and validates the user's journey, a module that exports a list of steps.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { errorMessageOf, Problem } from '../../base/problem.ts';
import type { JourneyStep } from '../conditions.ts';

const FORMAT_HINT =
  'Its default export must be a list of steps, each { name, run(page), check(page) }; check may be left out.';

function isStep(value: unknown): value is JourneyStep {
  const { name, run, check } = Object(value) as Record<string, unknown>;
  return (
    typeof name === 'string' &&
    name !== '' &&
    typeof run === 'function' &&
    ['function', 'undefined'].includes(typeof check)
  );
}

export async function loadJourney(file: string): Promise<JourneyStep[]> {
  const { default: steps } = (await import(pathToFileURL(resolve(file)).href).catch((error) => {
    throw new Problem(`The script ${file} cannot be loaded: ${errorMessageOf(error).split('\n', 1)[0]}.`);
  })) as { default?: unknown };
  if (!Array.isArray(steps) || steps.length === 0) throw new Problem(`The script ${file} has no steps. ${FORMAT_HINT}`);
  const invalidIndex = steps.findIndex((step) => !isStep(step));
  if (invalidIndex >= 0) throw new Problem(`Step ${invalidIndex + 1} of ${file} is not a step. ${FORMAT_HINT}`);
  return steps;
}
