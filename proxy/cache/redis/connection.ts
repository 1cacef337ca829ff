// The connection to Redis. It bounds how long a request waits for Redis, and reconnects automatically.

import { errorMessageOf } from '../../base/problem.ts';
import type { Settings } from '../../settings/schema.ts';
import { connectToRedis, formatRedisServer, parseRedisServers, type RedisClient, type RedisServer } from './connect.ts';
import { MasterDownError, TolerantCluster } from './tolerant-cluster.ts';

/** Part of every key, so that entries in an older format are never read. */
const FORMAT_VERSION = 1;
/** The connection is dropped if a command gets no response for this long. */
const STALL_TIMEOUT_MS = 5000;
/** Command errors after which the connection is still usable. */
const RECOVERABLE_ERROR = /^(?:OOM|NOPERM|WRONGTYPE|MISCONF|NOREPLICAS|ERR)\b/;
const COMMAND_ERROR_REPORT_INTERVAL_MS = 60_000;

export type RedisCommand<Result> = (client: RedisClient) => Promise<Result>;
export type RedisIncidentReporter = (incident: 'redisFailed' | 'redisBack', message: string) => void;

export class RedisConnection {
  readonly name: string;
  readonly counts = { timeouts: 0, outages: 0 };
  /** Why there is no connection, or which masters of a Redis Cluster are down. */
  problem?: string;
  readonly #settings: Settings;
  readonly #report: RedisIncidentReporter;
  readonly #seeds: readonly RedisServer[];
  readonly #connectListeners: (() => Promise<unknown>)[] = [];
  readonly #closing = new AbortController();
  /** The `reject` function of each command in flight. */
  readonly #pendingRejects = new Set<(error: Error) => void>();
  /** The last known members of a Redis Cluster. Used for reconnecting when the configured servers are down. */
  #members: RedisServer[] = [];
  #client?: RedisClient;
  #overdueCommands = 0;
  #commandErrorReportedAt = Number.NEGATIVE_INFINITY;
  #retryTimer?: NodeJS.Timeout;

  constructor(settings: Settings, report: RedisIncidentReporter) {
    this.#settings = settings;
    this.#report = report;
    this.#seeds = parseRedisServers(settings);
    this.name = this.#seeds.map(formatRedisServer).join(', ');
  }

  get isUp(): boolean {
    return this.#client !== undefined;
  }

  /** Also false while a response is overdue, because any new command would queue behind it. */
  get isResponsive(): boolean {
    return this.isUp && this.#overdueCommands === 0;
  }

  key(name: string): string {
    return `${this.#settings.redisKeyPrefix}:${FORMAT_VERSION}:${name}`;
  }

  onConnect(listener: () => Promise<unknown>): void {
    this.#connectListeners.push(listener);
  }

  /** Resolves after the first connection attempt, even a failed one. Retries continue until one succeeds. */
  async open(): Promise<void> {
    try {
      const [client, server] = await connectToRedis([...this.#seeds, ...this.#members], this.#closing.signal);
      if (this.#closing.signal.aborted) return client.disconnect();
      const members = client instanceof TolerantCluster ? client.nodes() : [];
      this.#members = members.map(({ options: { host = '', port = 0 } }) => ({ ...server, host, port }));
      client.once('end', () => this.#disconnect(client, 'it closed the connection'));
      this.#client = client;
    } catch (error) {
      return this.#scheduleReconnect(errorMessageOf(error));
    }
    await this.#activate(this.#client);
  }

  /** Runs a command for background work. Rejects if Redis is down, stalls or returns an error. */
  run<Result>(command: RedisCommand<Result>): Promise<Result> {
    const client = this.#client;
    if (!client) return Promise.reject(new Error(this.problem ?? 'it is not connected'));
    return new Promise((resolve, reject) => {
      const stallMs = Math.max(STALL_TIMEOUT_MS, this.#settings.redisTimeoutMs);
      const cancel = setTimeoutAfterIo(stallMs, () =>
        this.#disconnect(client, `it has not answered for ${stallMs} ms`),
      );
      const fail = (error: Error): void => {
        if (RECOVERABLE_ERROR.test(error.message)) this.#reportCommandError(error.message);
        else if (!(error instanceof MasterDownError)) this.#disconnect(client, error.message);
        reject(error);
      };
      this.#pendingRejects.add(reject);
      command(client)
        .then(resolve, fail)
        .finally(() => {
          cancel();
          this.#pendingRejects.delete(reject);
        });
    });
  }

  /** Resolves to undefined if the promise rejects or takes longer than `redisTimeoutMs`. */
  withTimeout<Result>(promise: Promise<Result>): Promise<Result | undefined> {
    return new Promise((resolve) => {
      const settled = promise.then(resolve, () => resolve(undefined));
      const cancel = setTimeoutAfterIo(this.#settings.redisTimeoutMs, () => {
        this.counts.timeouts++;
        this.#overdueCommands++;
        settled.then(() => this.#overdueCommands--);
        resolve(undefined);
      });
      settled.then(cancel);
    });
  }

  /** Runs a command that a request is waiting for. Resolves to undefined on an error or a timeout. */
  async tryRun<Result>(command: RedisCommand<Result>): Promise<Result | undefined> {
    return this.isResponsive ? this.withTimeout(this.run(command)) : undefined;
  }

  close(): void {
    this.#closing.abort();
    clearTimeout(this.#retryTimer);
    if (this.#client) this.#disconnect(this.#client, 'Wax is stopping');
  }

  /** Starts using a connection. While a master of a Redis Cluster is down, probes until all masters are back. */
  async #activate(client: RedisClient): Promise<void> {
    const downMasters = client instanceof TolerantCluster ? client.downMasters.join(' and ') : '';
    const problem = downMasters ? `the master at ${downMasters} does not answer` : undefined;
    const hasChanged = problem !== this.problem;
    if (hasChanged && problem)
      this.#reportOutage(`is only partly available (${problem}). Wax goes on with the other masters.`);
    else if (hasChanged) this.#report('redisBack', `Redis at ${this.name} is in use again.`);
    this.problem = problem;

    if (client instanceof TolerantCluster && downMasters) this.#scheduleRetry(() => this.#probeAgain(client));
    await Promise.allSettled(this.#connectListeners.map((listener) => listener()));
  }

  async #probeAgain(cluster: TolerantCluster): Promise<void> {
    const before = cluster.downMasters.join();
    await cluster.probeMasters();
    if (cluster !== this.#client) return;
    if (cluster.downMasters.join() === before) this.#scheduleRetry(() => this.#probeAgain(cluster));
    else await this.#activate(cluster);
  }

  #disconnect(client: RedisClient, problem: string): void {
    if (client !== this.#client) return;
    this.#client = undefined;
    client.disconnect();
    for (const reject of this.#pendingRejects) reject(new Error(problem));
    this.#pendingRejects.clear();
    this.#scheduleReconnect(problem);
  }

  #scheduleReconnect(problem: string): void {
    if (this.#closing.signal.aborted) return;
    if (!this.problem) this.#reportOutage(`cannot be used (${problem}). Wax goes on without it.`);
    this.problem = problem;
    this.#scheduleRetry(() => this.open());
  }

  #scheduleRetry(attempt: () => Promise<void>): void {
    clearTimeout(this.#retryTimer);
    this.#retryTimer = setTimeout(attempt, this.#settings.redisReconnectionDelayMs).unref();
  }

  #reportOutage(message: string): void {
    if (!this.problem) this.counts.outages++;
    this.#report('redisFailed', `Redis at ${this.name} ${message}`);
  }

  #reportCommandError(message: string): void {
    if (performance.now() - this.#commandErrorReportedAt < COMMAND_ERROR_REPORT_INTERVAL_MS) return;
    this.#commandErrorReportedAt = performance.now();
    this.#report('redisFailed', `Redis at ${this.name} refused a command (${message}). Run "wax doctor".`);
  }
}

/**
 * Like `setTimeout`, but lets pending I/O run before the callback, so that a pause of this process is not mistaken for
 * a Redis timeout. Returns a function that cancels the timer.
 */
function setTimeoutAfterIo(delayMs: number, callback: () => void): () => void {
  let immediate: NodeJS.Immediate | undefined;
  const timer = setTimeout(() => {
    immediate = setImmediate(callback);
  }, delayMs).unref();
  return () => {
    clearTimeout(timer);
    clearImmediate(immediate);
  };
}
