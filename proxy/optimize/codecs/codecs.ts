// Runs CPU-heavy jobs (minifying, image and font encoding, compression), and caches their results.

import { LRUCache } from 'lru-cache';
import { ConcurrencyLimiter, type SingleFlight } from '../../base/concurrency.ts';
import { type ContentCoding, encodeBody } from '../../base/http/content-coding.ts';
import { MemoryBudget, NO_MEMORY } from '../../base/memory-budget.ts';
import { VERSION } from '../../base/package.ts';
import { errorMessageOf } from '../../base/problem.ts';
import { type DistributedLocks, type LockResult, NO_LOCKS, NOT_LOCKED } from '../../cache/stores/locks.ts';
import { type CacheStores, digest, type Store, type StoreEntry, type StorePair } from '../../cache/stores/store.ts';
import { withDeadline } from '../resources/deadline.ts';
import { Skip } from '../resources/outcome.ts';
import type { UrlPayload } from '../resources/rewrite-options.ts';
import type { CssScan } from './css/scan.ts';
import type { CodecJobQueue } from './job-queue.ts';
import {
  type CodecJob,
  type JobLane,
  type JobName,
  type JobOptions,
  type JobOutcome,
  type JobResult,
  laneOf,
} from './jobs/index.ts';
import { CodecProcessPool } from './process-pool.ts';

const MAX_TEXT_BYTES = 8 * 1024 * 1024;
const MAX_BEST_BROTLI_BYTES = 4 * 1024 * 1024;
const MAX_WAITING_BROTLI = 200;
/** Background compression can wait for a later request, so it leaves the memory to jobs that a page is waiting for. */
const MAX_WAITING_BROTLI_BYTES = 32 * 1024 * 1024;
const STORE_WRITE_TIMEOUT_MS = 500;
const CRASH_TTL_MS = 60_000;

/** Each result is cached under the hash of its input, so the same bytes are never processed twice. */
export interface Codecs {
  /** Rejects with the reason if the job declines its input or its process fails. */
  run<Name extends JobName>(name: Name, input: Buffer | string, options?: JobOptions<Name>): Promise<JobResult<Name>>;
  minifyCss(text: string): Promise<string>;
  scanCss(text: string): Promise<CssScan>;
  minifyJs(text: string): Promise<string>;
  /**
   * Uses a fast level at first. Brotli's highest level, sixty times slower, runs once in the background for later
   * requests.
   */
  compress(body: Buffer, coding: ContentCoding): Promise<Buffer>;
}

export class CodecService {
  /** For content that a shared cache may store. */
  readonly shared: Codecs;
  /** For one visitor's private content. The results are never written to disk. */
  readonly private: Codecs;
  readonly #stores: StorePair & Partial<CacheStores>;
  readonly #singleFlight: SingleFlight;
  readonly #queue: CodecJobQueue;
  readonly #transientStore: Store;
  readonly #locks: DistributedLocks;
  readonly #pools: Record<JobLane, CodecProcessPool> = {
    text: new CodecProcessPool('text'),
    media: new CodecProcessPool('media'),
    patterns: new CodecProcessPool('patterns'),
    analysis: new CodecProcessPool('analysis'),
  };
  readonly #brotliQueue = new ConcurrencyLimiter(1);
  readonly #crashes = new LRUCache<string, string>({ max: 1000, ttl: CRASH_TTL_MS });
  readonly #budget: MemoryBudget;
  #brotliBytes = 0;
  #closed = false;
  /** The number of jobs sent to codec processes. */
  jobsRun = 0;
  /** The number of job failures that were not caused by the input. */
  transientFailures = 0;

  constructor(stores: StorePair & Partial<CacheStores>, singleFlight: SingleFlight, queue: CodecJobQueue) {
    this.#queue = queue;
    this.#singleFlight = singleFlight;
    this.#transientStore = stores.memoryOnly;
    this.#budget = stores.budget ?? new MemoryBudget();
    this.#locks = stores.locks ?? NO_LOCKS;
    this.shared = this.#createCodecs(stores.shared, stores.sprites);
    this.#stores = stores;
    this.private = this.#createCodecs(stores.memoryOnly);
  }

  get processIds(): number[] {
    return Object.values(this.#pools).flatMap((pool) => pool.processIds);
  }

  /** The jobs of different values of `page` take turns in the queues. */
  for({ isPrivate, payload }: { readonly isPrivate: boolean; readonly payload?: UrlPayload }, page?: string): Codecs {
    const { shared, memoryOnly, bundles = shared, sprites } = this.#stores;
    if (isPrivate) return this.#createCodecs(memoryOnly, memoryOnly, page);
    return payload?.members || payload?.made
      ? this.#createCodecs(bundles, bundles, page)
      : this.#createCodecs(shared, sprites, page);
  }

  close(): void {
    this.#closed = true;
    for (const pool of Object.values(this.#pools)) pool.close();
  }

  #createCodecs(store: Store, sprites = store, group?: string): Codecs {
    const run = async <Name extends JobName>(
      name: Name,
      input: string | Buffer,
      options?: JobOptions<Name>,
    ): Promise<JobResult<Name>> => {
      if (typeof input !== 'string')
        return this.#run<Name>(name === 'drawSprite' ? sprites : store, { name, input, options }, group);
      if (input.length > MAX_TEXT_BYTES) throw new Skip(`it is larger than ${MAX_TEXT_BYTES} bytes`);
      return this.#run<Name>(store, { name, input: Buffer.from(input), options }, group);
    };
    return {
      run,
      minifyCss: async (text) => (await run('minifyCss', text)).body.toString(),
      scanCss: async (text) => (await run('scanCss', text)).meta,
      minifyJs: async (text) => (await run('minifyJs', text)).body.toString(),
      compress: (body, coding) => this.#compress(store, body, coding),
    };
  }

  async #run<Name extends JobName>(
    store: Store,
    job: CodecJob & { name: Name },
    group?: string,
  ): Promise<JobResult<Name>> {
    const key = `${job.name} ${VERSION} ${digest(job.input)} ${JSON.stringify(job.options ?? null)}`;
    this.#queue.raisePriority(key);
    const { meta, body } = await this.#singleFlight
      .run(key, () => this.#withMemoryLimit(job.input, () => this.#loadOrRun(store, key, job, group)))
      .catch((error) => {
        this.transientFailures++;
        throw error;
      });
    if (meta.refusal) throw new Skip(meta.refusal);
    return { meta: meta.result, body } as JobResult<Name>;
  }

  /** A waiting job keeps its input in memory, so limiting the number of jobs is not enough to bound memory use. */
  #withMemoryLimit<Result>(input: Buffer, task: () => Promise<Result>): Promise<Result> {
    return this.#budget.run((memory) => (memory.tryRetain(input) ? task() : Promise.reject(new Skip(NO_MEMORY))));
  }

  async #loadOrRun(store: Store, key: string, job: CodecJob, group?: string): Promise<JobOutcome> {
    const crash = this.#crashes.get(key);
    if (crash) throw new Skip(crash);
    const readStored = () => store.get<JobOutcome['meta']>(key);
    const stored = await readStored();
    if (stored) return stored;
    const { existing, release } = await this.#lockOrRead<JobOutcome['meta']>(store, key);
    if (existing) return existing;

    const lane = laneOf(job.name);
    let storeWrite = Promise.resolve();
    const compute = async (): Promise<JobOutcome> => {
      this.jobsRun++;
      const outcome = await this.#pools[lane].run(job).catch((error) => {
        this.#crashes.set(key, errorMessageOf(error));
        throw new Skip(errorMessageOf(error));
      });
      // The cause may be local, such as a lack of memory, so a declined job is cached only for the life of this
      // process.
      storeWrite = (outcome.meta.refusal ? this.#transientStore : store).set(key, outcome);
      // Wait for the write: the next holder of this job's permit looks for the result in the store.
      if (lane === 'media') await withDeadline(STORE_WRITE_TIMEOUT_MS, storeWrite).catch(() => {});
      return outcome;
    };
    return this.#queue
      .run({ key, lane, group }, readStored, compute)
      .finally(() => this.#singleFlight.track(storeWrite.finally(release)));
  }

  /** Private results are stored on this node only, so no other node could use them and no lock is needed. */
  async #lockOrRead<Meta>(store: Store, key: string): Promise<LockResult<StoreEntry<Meta>>> {
    return store === this.#transientStore ? NOT_LOCKED : this.#locks.acquire(key, () => store.get<Meta>(key));
  }

  async #compress(store: Store, body: Buffer, coding: ContentCoding): Promise<Buffer> {
    const hash = digest(body);
    const compressCached = (targetStore: Store, effort: 'quick' | 'best'): Promise<Buffer> => {
      const key = `${coding} ${effort} ${hash}`;
      return this.#singleFlight.run(key, async () => {
        const stored = await targetStore.get(key);
        if (stored) return stored.body;
        const run = async (): Promise<Buffer> => {
          if (this.#closed) throw new Skip('Wax is stopping');
          return encodeBody(body, coding, effort);
        };
        const compute = async (): Promise<Buffer> => {
          const compressed = await (effort === 'best'
            ? this.#brotliQueue.run(() => this.#queue.runExpensive(run))
            : run());
          await targetStore.set(key, { meta: null, body: compressed });
          return compressed;
        };
        const { existing, release } = await this.#lockOrRead(targetStore, key);
        return existing?.body ?? compute().finally(release);
      });
    };

    if (coding === 'br' && body.length <= MAX_BEST_BROTLI_BYTES) {
      const best = await store.get(`br best ${hash}`);
      if (best) return best.body;
      if (this.#brotliQueue.length < MAX_WAITING_BROTLI && this.#brotliBytes < MAX_WAITING_BROTLI_BYTES) {
        const onEnd = (): void => {
          this.#brotliBytes -= body.length;
        };
        this.#brotliBytes += body.length;
        this.#withMemoryLimit(body, () => compressCached(store, 'best')).then(onEnd, onEnd);
      }
    }
    return compressCached(this.#transientStore, 'quick');
  }
}
