import { join } from 'node:path';
import type { AccessLogEntry, ErrorLogEntry, RecentWarning } from '../../../shared/api/dashboard.ts';
import { ERROR_CODES, isAtLeast, type LogEventName } from '../../../shared/logs.ts';
import { replaceFile } from '../../base/home.ts';
import { redactUrl } from '../../base/http/redaction.ts';
import { errorMessageOf } from '../../base/problem.ts';
import type { Settings } from '../../settings/schema.ts';
import { logFileName, logFolder, pruneLogFiles } from './log-files.ts';
import { LogWriter } from './log-writer.ts';

const PRUNE_INTERVAL_MS = 60_000;
const MAX_WARNINGS = 100;
const MAX_MESSAGE_LENGTH = 2000;

export interface LogsDeps {
  readonly home: string;
  readonly instance: string;
  readonly now: () => number;
  readonly print: (message: string) => void;
  readonly settings: Settings;
}

export interface IncidentContext {
  readonly url?: string;
  /** Error codes that a rule suppresses. */
  readonly suppressed?: readonly number[];
  /** Do not print it on the terminal. For errors that any visitor can cause, and that the visitor has been shown. */
  readonly isQuiet?: boolean;
}

/** The access, error, performance and trace logs, and a list of recent warnings. */
export class Logs {
  /** Replaced whenever the settings are reloaded. */
  settings: Settings;
  /** The number of entries for each error code. */
  readonly counts: Record<number, number> = {};
  readonly #deps: LogsDeps;
  readonly #writers: Record<'access' | 'error' | 'performance', LogWriter>;
  readonly #warnings = new Map<string, RecentWarning>();
  #pruneTimer?: NodeJS.Timeout;
  #lastPrune = Promise.resolve();

  constructor(deps: LogsDeps) {
    const destination = () => ({ folder: this.#folder, maxBytes: this.settings.maxLogFileBytes });
    const writerDeps = { ...deps, destination, onError: (error: unknown) => this.#reportWriteError(error) };
    this.settings = deps.settings;
    this.#deps = deps;
    this.#writers = {
      access: new LogWriter('access', writerDeps),
      error: new LogWriter('error', writerDeps),
      performance: new LogWriter('performance', writerDeps),
    };
  }

  /** Deletes old files now, and then periodically. */
  startPruning(): void {
    const run = (): void => {
      this.#lastPrune = this.#lastPrune
        .then(() => pruneLogFiles(this.#folder, this.settings, this.#deps.now()))
        .catch((error) => this.#reportWriteError(error));
    };
    run();
    this.#pruneTimer = setInterval(run, PRUNE_INTERVAL_MS).unref();
  }

  logRequest(entry: AccessLogEntry): void {
    const { accessLog, performanceLog } = this.settings;
    if (accessLog) this.#writers.access.add(entry);
    if (!performanceLog || entry.optimizerMs === undefined) return;
    const { time, url, kind, cache, originMs = 0, optimizerMs, firstByteMs, totalMs } = entry;
    this.#writers.performance.add({ time, url, kind, cache, originMs, optimizerMs, firstByteMs, totalMs });
  }

  report(incident: LogEventName, text: string, { url, suppressed, isQuiet }: IncidentContext = {}): void {
    const { now, print } = this.#deps;
    const { code, level } = ERROR_CODES[incident];
    const { suppressedErrorCodes, runMode, logInfoLevel = runMode === 'production' ? 'Error' : 'Info' } = this.settings;
    if (suppressedErrorCodes.includes(code) || suppressed?.includes(code)) return;

    const message = redactUrl(text.slice(0, MAX_MESSAGE_LENGTH));
    const entry: ErrorLogEntry = { time: new Date(now()).toISOString(), level, code, message, url };
    this.counts[code] = (this.counts[code] ?? 0) + 1;
    if (isAtLeast(level, logInfoLevel)) this.#writers.error.add(entry);
    if (isAtLeast(level, 'Warning')) this.#addWarning(entry);
    if (!isQuiet) print(message);
  }

  async saveTrace(view: string, text: string): Promise<void> {
    const path = join(this.#folder, logFileName('trace', this.#deps.now(), view));
    await replaceFile(path, text).catch((error) => this.#reportWriteError(error));
  }

  /** Newest first. */
  warnings(): RecentWarning[] {
    return [...this.#warnings.values()].reverse();
  }

  async flush(): Promise<void> {
    await Promise.all([this.#lastPrune, ...Object.values(this.#writers).map((writer) => writer.flush())]);
  }

  close(): Promise<void> {
    clearInterval(this.#pruneTimer);
    return this.flush();
  }

  get #folder(): string {
    return logFolder(this.#deps.home, this.settings);
  }

  #addWarning(entry: ErrorLogEntry): void {
    const key = `${entry.code} ${entry.message}`;
    const count = (this.#warnings.get(key)?.count ?? 0) + 1;
    this.#warnings.delete(key);
    this.#warnings.set(key, { ...entry, count });
    const [oldest = ''] = this.#warnings.keys();
    if (this.#warnings.size > MAX_WARNINGS) this.#warnings.delete(oldest);
  }

  #reportWriteError(error: unknown): void {
    this.report('notWritten', `A log cannot be written in ${this.#folder} (${errorMessageOf(error)}). Check logPath.`);
  }
}
