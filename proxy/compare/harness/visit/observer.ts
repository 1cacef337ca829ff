// How a check collects its data from a page load.
import type { JourneyStepResult } from '../../report.ts';
import type { ProbedTab } from './tab.ts';
import type { BrowserVisit } from './visit.ts';

export type StepOutcome = JourneyStepResult['outcome']['a'];

/** Called at each checkpoint, after the screenshot. `outcome` is that of the step before it, if there was one. */
export type ReadObservation<Observation> = (outcome?: StepOutcome) => Observation | Promise<Observation>;

export interface Observer<Observation = unknown> {
  /** Called once for each load, before the tab navigates, so that it can add listeners and init scripts. */
  observe?(visit: BrowserVisit, tab: ProbedTab): ReadObservation<Observation> | Promise<ReadObservation<Observation>>;
}

/** What each observer read at one checkpoint. */
export class Observations {
  readonly #values: ReadonlyMap<Observer, unknown>;

  constructor(values: Iterable<readonly [Observer, unknown]>) {
    this.#values = new Map(values);
  }

  of<Observation>(observer: Observer<Observation>): Observation {
    return this.#values.get(observer) as Observation;
  }
}

/** Starts the observers in a tab. Returns the function that reads them all at a checkpoint. */
export async function startObservers(
  observers: readonly Observer[],
  visit: BrowserVisit,
  tab: ProbedTab,
): Promise<(outcome?: StepOutcome) => Promise<Observations>> {
  const readers = await Promise.all(observers.map((observer) => observer.observe?.(visit, tab)));
  return async (outcome) => {
    const values = await Promise.all(readers.map((read) => read?.(outcome)));
    return new Observations(observers.map((observer, index) => [observer, values[index]]));
  };
}
