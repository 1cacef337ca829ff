// Tracks the progress of a comparison, and estimates the remaining time.
import { mean } from '../../shared/statistics/means.ts';

export interface ProgressEvent {
  readonly done: number;
  readonly total: number;
  /** An estimate. */
  readonly remainingMs: number;
  readonly message: string;
}

export type ProgressListener = (event: ProgressEvent) => void;

/** The assumed duration of each kind of task, until one of that kind has been timed. */
const DEFAULT_DURATIONS_MS = { record: 4000, check: 7000, run: 5000 };

type Task = keyof typeof DEFAULT_DURATIONS_MS;

/** Counts tasks, and estimates the remaining time from the finished tasks of the same kind. */
export class ProgressTracker {
  readonly #remaining: Task[];
  readonly #total: number;
  readonly #finished: { task: Task; ms: number }[] = [];
  readonly #listener: ProgressListener;

  constructor(tasks: readonly Task[], listener: ProgressListener) {
    this.#remaining = [...tasks];
    this.#total = tasks.length;
    this.#listener = listener;
  }

  async runTask<Result>(message: string, work: () => Promise<Result>): Promise<Result> {
    this.report(message);
    const startedAt = performance.now();
    const result = await work();
    const task = this.#remaining.shift();
    if (task) this.#finished.push({ task, ms: performance.now() - startedAt });
    return result;
  }

  /** Drops the tasks of a page that ended early. */
  skipTo(done: number): void {
    this.#remaining.splice(0, done - (this.#total - this.#remaining.length));
  }

  report(message: string): void {
    const estimateDuration = (task: Task): number => {
      const times = this.#finished.filter((finished) => finished.task === task).map(({ ms }) => ms);
      return times.length > 0 ? mean(times) : DEFAULT_DURATIONS_MS[task];
    };
    const remainingMs = Math.round(this.#remaining.reduce((sum, task) => sum + estimateDuration(task), 0));
    this.#listener({ done: this.#total - this.#remaining.length, total: this.#total, remainingMs, message });
  }
}

/** The tasks for one page on one device. */
export function listPageTasks(runs: number): Task[] {
  return ['record', 'check', ...new Array<Task>(2 * runs).fill('run')];
}

/** Where a run shows its progress. */
export interface ProgressDisplay {
  show(event: ProgressEvent): void;
  /** Shows a status message for work of unknown length, as an event whose total is 0. */
  showStatus(message: string): void;
  clear(): void;
}
