import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Problem } from '../../base/problem.ts';
import { withDeadline } from '../../optimize/index.ts';
import { ConnectionDistributor, type HandOver } from './connection-distributor.ts';
import type { PrimaryApi, WorkerApi } from './protocol.ts';
import { RpcChannel, type RpcInput, type RpcOutput } from './rpc-channel.ts';

const RESTART_DELAY_MS = 1000;
/** One hung worker must not block the status endpoint and the dashboard. */
const CALL_TIMEOUT_MS = 5000;
const EXIT_TIMEOUT_MS = 10_000;

/** A signal to the whole process group reaches the primary within this time of reaching a worker. */
const SIGNAL_SKEW_MS = 100;

type PoolApi = Omit<PrimaryApi, 'ready' | 'leaving'>;

/** The worker processes, which run the same command as this process. A worker that exits is restarted. */
export class WorkerPool {
  readonly #api: PoolApi;
  readonly #warn: (message: string) => void;
  readonly #workers = new Set<Worker>();
  readonly #channels = new Map<Worker, RpcChannel<WorkerApi>>();
  readonly #distributor = new ConnectionDistributor();
  #drained?: Promise<void>;
  #isStopping = false;

  constructor(api: PoolApi, warn: (message: string) => void) {
    this.#api = api;
    this.#warn = warn;
  }

  /** Opens the port. Connections wait until a worker is ready. */
  listen(host: string, port: number): Promise<AddressInfo> {
    return this.#distributor.listen(host, port);
  }

  /** Resolves once all workers are ready. */
  async start(count: number): Promise<void> {
    cluster.setupPrimary({ serialization: 'advanced' });
    await Promise.all(Array.from({ length: count }, () => this.#fork()));
  }

  /** Calls a method on every worker. Returns the results of those that respond in time. */
  async callAll<Name extends keyof WorkerApi>(
    method: Name,
    input: RpcInput<WorkerApi, Name>,
    timeoutMs = CALL_TIMEOUT_MS,
  ): Promise<RpcOutput<WorkerApi, Name>[]> {
    const calls = [...this.#channels.values()].map((channel) => withDeadline(timeoutMs, channel.call(method, input)));
    const outcomes = await Promise.allSettled(calls);
    return outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? [outcome.value] : []));
  }

  /** On SIGTERM, workers drain for up to `drainMs`. On SIGINT, they stop immediately. */
  async stop(signal: 'SIGTERM' | 'SIGINT', drainMs = 0): Promise<void> {
    this.#isStopping = true;
    if (signal === 'SIGTERM') {
      this.#drained = withDeadline(CALL_TIMEOUT_MS, this.#distributor.drain()).catch(() => {});
      await this.#drained;
    }
    this.#distributor.close();
    const stopWorker = async (worker: Worker): Promise<void> => {
      const exited = once(worker.process, 'exit');
      worker.process.kill(signal);
      await withDeadline(drainMs + EXIT_TIMEOUT_MS, exited).catch(() => worker.process.kill('SIGKILL'));
    };
    await Promise.all([...this.#workers].map(stopWorker));
  }

  #fork(): Promise<void> {
    const worker = cluster.fork();
    this.#workers.add(worker);
    return new Promise((resolve, reject) => {
      const handOver: HandOver = (socket) => channel.call('connection', undefined, socket);
      const ready = (): void => {
        this.#channels.set(worker, channel);
        this.#distributor.add(handOver);
        resolve();
      };
      const leaving = async (): Promise<void> => {
        if (!this.#isStopping) await sleep(SIGNAL_SKEW_MS);
        await this.#drained;
        await this.#distributor.remove(handOver);
      };
      const channel: RpcChannel<WorkerApi> = new RpcChannel(worker, { ...this.#api, ready, leaving });
      worker.on('disconnect', () => this.#distributor.remove(handOver));
      worker.on('error', reject);
      worker.on('exit', (status, signal) => {
        const exitMessage = `Worker ${worker.process.pid} ended with ${signal ?? `status ${status}`}`;
        this.#workers.delete(worker);
        if (this.#channels.delete(worker)) this.#scheduleRestart(`${exitMessage}.`);
        else reject(new Problem(`${exitMessage} before it listened.`));
      });
    });
  }

  #scheduleRestart(reason: string): void {
    // Warn only after the delay: a signal to the whole process group may reach a worker before it reaches this process.
    const restart = (): void => {
      if (this.#isStopping) return;
      this.#warn(`${reason} Wax starts another.`);
      this.#fork().catch((error: Error) => this.#scheduleRestart(error.message));
    };
    setTimeout(restart, RESTART_DELAY_MS).unref();
  }
}
