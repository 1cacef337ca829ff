import { type ChildProcess, fork } from 'node:child_process';
import { builtFilePath } from '../../base/package.ts';
import type { CodecJob, JobLane, JobOutcome } from './jobs/index.ts';

const JOB_TIMEOUT_MS = 60_000;
/** A process keeps the memory that a large image took. One that is left with more than this is replaced. */
const MAX_IDLE_RESIDENT_BYTES = 256 * 1024 * 1024;
const IDLE_TIMEOUT_MS = 60_000;
const IDLE_TIMEOUT_AFTER_CLOSE_MS = 10_000;

/**
 * Idle processes, each with the timer that kills it. A process takes half a second to start and keeps no state between
 * jobs, so all pools share them, for example across a settings reload or the trials of `wax blame`.
 */
const IDLE_PROCESSES: Record<JobLane, Map<ChildProcess, NodeJS.Timeout>> = {
  text: new Map(),
  media: new Map(),
  patterns: new Map(),
  analysis: new Map(),
};

/** A pool of codec processes, which are started on demand and stopped after an idle timeout. */
export class CodecProcessPool {
  readonly #busy = new Set<ChildProcess>();
  readonly #idle: Map<ChildProcess, NodeJS.Timeout>;
  #closed = false;

  constructor(lane: JobLane) {
    this.#idle = IDLE_PROCESSES[lane];
  }

  get processIds(): number[] {
    return [...this.#busy, ...this.#idle.keys()].flatMap((child) => child.pid ?? []);
  }

  /** Rejects if the process crashes or times out. `CodecJobQueue` limits how many jobs run at once. */
  async run(job: CodecJob): Promise<JobOutcome> {
    if (this.#closed) throw new Error('Wax is stopping');
    const [child = startProcess(this.#idle)] = this.#idle.keys();
    removeFromIdle(this.#idle, child);
    this.#busy.add(child);
    const outcome = await sendJob(child, job).finally(() => this.#busy.delete(child));
    if (!child.killed) markIdle(this.#idle, child, IDLE_TIMEOUT_MS);
    return outcome;
  }

  close(): void {
    this.#closed = true;
    for (const child of this.#busy) child.kill('SIGKILL');
    for (const child of this.#idle.keys()) markIdle(this.#idle, child, IDLE_TIMEOUT_AFTER_CLOSE_MS);
  }
}

function startProcess(idle: (typeof IDLE_PROCESSES)[JobLane]): ChildProcess {
  const child = fork(builtFilePath('proxy/optimize/codecs/worker.js'), {
    serialization: 'advanced',
    execArgv: [],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  // A running job's timer keeps Wax alive. An idle process must not, and it exits when Wax does.
  child.unref();
  child.channel?.unref();
  const onGone = (): void => removeFromIdle(idle, child);
  return child.on('exit', onGone).on('error', onGone);
}

function markIdle(idle: (typeof IDLE_PROCESSES)[JobLane], child: ChildProcess, ms: number): void {
  const kill = (): void => {
    removeFromIdle(idle, child);
    child.kill('SIGKILL');
  };
  clearTimeout(idle.get(child));
  idle.set(child, setTimeout(kill, ms).unref());
}

function removeFromIdle(idle: (typeof IDLE_PROCESSES)[JobLane], child: ChildProcess): void {
  clearTimeout(idle.get(child));
  idle.delete(child);
}

function sendJob(child: ChildProcess, job: CodecJob): Promise<JobOutcome> {
  return new Promise((resolve, reject) => {
    const stopWaiting = (): void => {
      clearTimeout(timer);
      child.off('message', onResult).off('exit', onCrash).off('error', onCrash);
    };
    const fail = (reason: string): void => {
      stopWaiting();
      child.kill('SIGKILL');
      reject(new Error(reason));
    };
    const onResult = ({ outcome, residentBytes }: { outcome: JobOutcome; residentBytes: number }): void => {
      stopWaiting();
      if (residentBytes > MAX_IDLE_RESIDENT_BYTES) child.kill('SIGKILL');
      resolve(outcome);
    };
    const onCrash = (): void => fail('the codec crashed');
    const timer = setTimeout(() => fail(`the codec took more than ${JOB_TIMEOUT_MS} ms`), JOB_TIMEOUT_MS);
    child.on('message', onResult).on('exit', onCrash).on('error', onCrash);
    child.send(job);
  });
}
