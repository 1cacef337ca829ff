// Appends JSON lines to one log in batches, and starts a new file every hour or at the size limit.
import { mkdir, open } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { LogName } from '../../../shared/logs.ts';
import { BatchWriter } from '../../base/batch-writer.ts';
import { isSameHour, LOG_VERSION, logFileName } from './log-files.ts';

export interface LogWriterDeps {
  /** Distinguishes the files of proxies that share a folder. */
  readonly instance: string;
  readonly now: () => number;
  destination(): { folder: string; maxBytes: number };
  onError(error: unknown): void;
}

interface OpenFile {
  readonly folder: string;
  readonly path: string;
  readonly startedAt: number;
  bytes: number;
}

export class LogWriter {
  readonly #log: LogName;
  readonly #deps: LogWriterDeps;
  readonly #batchWriter: BatchWriter<object>;
  #file?: OpenFile;

  constructor(log: LogName, deps: LogWriterDeps) {
    this.#log = log;
    this.#deps = deps;
    this.#batchWriter = new BatchWriter((lines) => this.#write(lines), deps.onError);
  }

  add(line: object): void {
    this.#batchWriter.add(line);
  }

  flush(): Promise<void> {
    return this.#batchWriter.flush();
  }

  async #write(lines: readonly object[]): Promise<void> {
    const { folder, maxBytes } = this.#deps.destination();
    const textByPath = new Map<string, string>();
    for (const line of lines) {
      const text = `${JSON.stringify(line)}\n`;
      const file = this.#currentFile(folder, maxBytes);
      file.bytes += Buffer.byteLength(text);
      textByPath.set(file.path, (textByPath.get(file.path) ?? '') + text);
    }
    for (const [path, text] of textByPath) await this.#append(path, text);
  }

  #currentFile(folder: string, maxBytes: number): OpenFile {
    const file = this.#file;
    const now = this.#deps.now();
    if (file?.folder === folder && file.bytes < maxBytes && isSameHour(file.startedAt, Math.max(now, file.startedAt)))
      return file;
    // Two files started in the same millisecond still need names that sort in order.
    const startedAt = Math.max(now, (file?.startedAt ?? 0) + 1);
    this.#file = {
      folder,
      path: join(folder, logFileName(this.#log, startedAt, this.#deps.instance)),
      startedAt,
      bytes: 0,
    };
    return this.#file;
  }

  /** The file is opened for each batch, so that the user may move or delete it at any time. */
  async #append(path: string, text: string): Promise<void> {
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    const file = await open(path, 'a', 0o600);
    try {
      const isNew = (await file.stat()).size === 0;
      await file.appendFile(isNew ? `${JSON.stringify({ wax: this.#log, version: LOG_VERSION })}\n${text}` : text);
    } finally {
      await file.close();
    }
  }
}
