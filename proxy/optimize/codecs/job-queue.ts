import { availableParallelism } from 'node:os';
import { type Permit, PermitQueue, withPermit } from '../scheduling/permits.ts';
import { LocalScheduler, type Scheduler, type SchedulerSettings } from '../scheduling/scheduler.ts';
import type { JobLane } from './jobs/index.ts';

const PROCESSES_PER_LANE: Record<JobLane, number> = {
  text: 1,
  media: Math.min(4, availableParallelism()),
  patterns: 2,
  analysis: 1,
};

/** An unfinished job, with its permit in the queue that it is currently in. */
interface PendingJob {
  requests: number;
  permit: Permit;
}

/**
 * Decides when each codec job runs. A job first waits for a process of its lane: pages take turns, and of one
 * page's jobs the most requested goes first. Only then does a media job ask the scheduler, so that no node holds a
 * permit that it cannot use yet. Text jobs skip the
 * scheduler, because a page is waiting for them.
 */
export class CodecJobQueue {
  readonly #scheduler: Scheduler;
  readonly #lanes: Record<JobLane, PermitQueue>;
  readonly #pendingJobs = new Map<string, PendingJob>();

  constructor(settings: SchedulerSettings, scheduler: Scheduler = new LocalScheduler(() => settings)) {
    const maxWaiting = settings.maxWaitingRewrites;
    const lane = (name: JobLane): PermitQueue =>
      new PermitQueue(() => ({ maxConcurrent: PROCESSES_PER_LANE[name], maxWaiting }));
    this.#scheduler = scheduler;
    this.#lanes = { text: lane('text'), media: lane('media'), patterns: lane('patterns'), analysis: lane('analysis') };
  }

  /** Counts another request for a waiting job, which raises its priority. */
  raisePriority(key: string): void {
    const pending = this.#pendingJobs.get(key);
    if (!pending) return;
    pending.requests++;
    pending.permit.addRequests(1);
  }

  /**
   * `readStored` looks for a result that another node has stored in the meantime. Rejects if too many jobs are waiting.
   */
  async run<Result>(
    { key, lane, group }: { key: string; lane: JobLane; group?: string },
    readStored: () => Promise<Result | undefined>,
    run: () => Promise<Result>,
  ): Promise<Result> {
    const pending: PendingJob = { requests: 1, permit: this.#lanes[lane].request({ group }) };
    const scheduled = (): Promise<Result> => {
      pending.permit = this.#scheduler.rewrite(key, pending.requests);
      return withPermit(pending.permit, async () => (await readStored()) ?? this.runExpensive(run));
    };
    this.#pendingJobs.set(key, pending);
    return withPermit(pending.permit, lane === 'media' ? scheduled : run).finally(() => this.#pendingJobs.delete(key));
  }

  runExpensive<Result>(run: () => Promise<Result>): Promise<Result> {
    return withPermit(this.#scheduler.expensiveOperation(), run);
  }
}
