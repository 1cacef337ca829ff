// Writes, rotates and deletes the binary log's files. The format has no file header, so the version is in the file
// name.
import { randomBytes } from 'node:crypto';
import { appendFile, mkdir, readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { BatchWriter } from '../../base/batch-writer.ts';
import { errorMessageOf } from '../../base/problem.ts';
import type { Settings } from '../../settings/schema.ts';
import { encodeLogEntry, type GrpcLogEntry } from './entry.ts';

const LOG_FILE_NAME = /^controller-\d{8}T\d{9}-\w+\.v1\.binlog$/;
const HOUR_MS = 60 * 60 * 1000;
const MAX_FILES = 64;

/** Oldest first. */
export async function listBinaryLogFiles(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch(() => []);
  return names
    .filter((name) => LOG_FILE_NAME.test(name))
    .sort()
    .map((name) => join(folder, name));
}

export interface BinaryLogWriterDeps {
  readonly folder: string;
  readonly settings: Settings;
  warn(message: string): void;
}

export class BinaryLogWriter {
  readonly #deps: BinaryLogWriterDeps;
  readonly #instance = randomBytes(4).toString('hex');
  readonly #batchWriter: BatchWriter<Buffer>;
  #file = { startedAt: 0, bytes: 0 };

  constructor(deps: BinaryLogWriterDeps) {
    this.#deps = deps;
    this.#batchWriter = new BatchWriter(
      (entries) => this.#write(Buffer.concat(entries)),
      (error) => deps.warn(`The binary log cannot be written (${errorMessageOf(error)}). Check logPath.`),
    );
  }

  add(entry: GrpcLogEntry): void {
    this.#batchWriter.add(encodeLogEntry(entry));
  }

  flush(): Promise<void> {
    return this.#batchWriter.flush();
  }

  async #write(batch: Buffer): Promise<void> {
    const { folder, settings } = this.#deps;
    const now = Date.now();
    // A failed write may have left a partial record, which would make the rest of that file unreadable.
    if (
      this.#batchWriter.isFailing ||
      this.#file.bytes >= settings.maxLogFileBytes ||
      now - this.#file.startedAt >= HOUR_MS
    ) {
      this.#file = { startedAt: now, bytes: 0 };
      await deleteOldFiles(folder, now - settings.retainDebugLogDuration * HOUR_MS);
    }
    const time = new Date(this.#file.startedAt).toISOString().replace(/[-:.Z]/g, '');
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await appendFile(join(folder, `controller-${time}-${this.#instance}.v1.binlog`), batch, { mode: 0o600 });
    this.#file.bytes += batch.length;
  }
}

async function deleteOldFiles(folder: string, cutoff: number): Promise<void> {
  for (const [newerCount, file] of (await listBinaryLogFiles(folder)).reverse().entries()) {
    if (newerCount >= MAX_FILES || (await stat(file)).mtimeMs < cutoff) await rm(file, { force: true });
  }
}
