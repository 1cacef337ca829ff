import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type {
  ComparisonJob,
  ComparisonJobState,
  ComparisonProgress,
  ComparisonRequest,
} from '../../../shared/api/reports.ts';
import { replaceFile } from '../../base/home.ts';
import { errorMessageOf, Problem } from '../../base/problem.ts';
import { buildCompareArguments, type ComparisonContext, runCompareProcess } from './compare-process.ts';
import type { ReportStore } from './report-store.ts';

const STARTING: ComparisonProgress = { done: 0, total: 0, remainingMs: 0, message: 'Starting Chrome' };
const EXIT_COULD_NOT_RUN = 2;

/** Runs one comparison at a time. Two would slow each other down, and make both results unreliable. */
export class ComparisonRunner {
  readonly #store: ReportStore;
  readonly #getContext: () => ComparisonContext;
  readonly #now: () => number;
  #latest: ComparisonJob | null = null;
  #abortController = new AbortController();
  #ended: Promise<void> = Promise.resolve();

  constructor(store: ReportStore, getContext: () => ComparisonContext, now: () => number) {
    this.#store = store;
    this.#getContext = getContext;
    this.#now = now;
  }

  get latest(): ComparisonJob | null {
    return this.#latest;
  }

  start(request: ComparisonRequest): ComparisonJob {
    if (this.#latest?.state === 'running')
      throw new Problem('Another comparison is running. Wait until it ends, or cancel it.');
    const id = this.#store.createId(this.#now());
    const setLatest = (outcome: ComparisonJobState): ComparisonJob => {
      this.#latest = { id, url: request.url, ...outcome };
      return this.#latest;
    };
    this.#abortController = new AbortController();
    this.#ended = this.#run(id, request, (progress) => setLatest({ state: 'running', progress }))
      .catch((error): ComparisonJobState => ({ state: 'failed', error: errorMessageOf(error) }))
      .then((outcome) => void setLatest(outcome));
    return setLatest({ state: 'running', progress: STARTING });
  }

  /** Resolves when the command has exited and its files are deleted. */
  async cancel(): Promise<void> {
    this.#abortController.abort();
    await this.#ended;
  }

  async #run(
    id: string,
    request: ComparisonRequest,
    showProgress: (progress: ComparisonProgress) => void,
  ): Promise<ComparisonJobState> {
    const { signal } = this.#abortController;
    const errorMessage = await this.#runCommand(id, request, showProgress).catch(errorMessageOf);
    const report = signal.aborted ? undefined : await this.#store.readSummary(id);
    if (report && report.exitStatus !== EXIT_COULD_NOT_RUN) {
      await this.#store.prune();
      return { state: 'done', report };
    }
    await this.#store.remove(id);
    return signal.aborted ? { state: 'cancelled' } : { state: 'failed', error: report?.summary ?? errorMessage };
  }

  async #runCommand(
    id: string,
    request: ComparisonRequest,
    showProgress: (progress: ComparisonProgress) => void,
  ): Promise<string> {
    const out = join(this.#store.folder, id);
    const cookiesFile = join(out, 'cookies.json');
    const deleteCookies = (): Promise<void> => rm(cookiesFile, { force: true });
    const onProgress = (progress: ComparisonProgress): void => {
      // The command has read the cookies by now. Delete them early, since a proxy that is killed could not do so later.
      deleteCookies().catch(() => {});
      showProgress(progress);
    };
    try {
      const { url, cookies = [], localStorage } = request;
      const origins = localStorage ? [{ origin: new URL(url).origin, localStorage }] : [];
      await replaceFile(cookiesFile, JSON.stringify({ cookies, origins }));
      const context = this.#getContext();
      const processOptions = { env: context.env, signal: this.#abortController.signal, onProgress };
      return await runCompareProcess(
        buildCompareArguments(request, context, { out, cookies: cookiesFile }),
        processOptions,
      );
    } finally {
      await deleteCookies();
    }
  }
}
