import { readdir, readFile, rm, stat, utimes } from 'node:fs/promises';
import { extname, join } from 'node:path';
import type { StoreUsage } from '../../../shared/api/cache.ts';
import { replaceFile } from '../../base/home.ts';
import { MemoryBudget, type MemoryLease, SMALL_BODY_BYTES } from '../../base/memory-budget.ts';
import { errorCodeOf, errorMessageOf } from '../../base/problem.ts';
import { parseEntry, serializeEntry } from './entry-format.ts';
import { digest, type Store, type StoreEntry } from './store.ts';

const FORMAT_FOLDER = 'v1';
const SHARE_KEPT_BY_CLEANUP = 0.75;
/** A temporary file older than this was left behind by a process that crashed. */
const MAX_TEMP_FILE_AGE_MS = 10 * 60_000;

/** A file's extension holds its maximum age, so that cleanup does not have to open the file. */
function maxAgeOf(name: string): number {
  const extension = extname(name).slice(1);
  return extension === 'tmp' ? MAX_TEMP_FILE_AGE_MS : Number(extension || Number.POSITIVE_INFINITY);
}

function hasRoom(memory: MemoryLease, bytes: number): boolean {
  return bytes <= SMALL_BODY_BYTES || memory.reserve().growTo(bytes);
}

/**
 * A store with one file per entry. When it exceeds its size limit, the least recently read entries are evicted. An entry
 * that the memory budget has no room for is neither read nor written.
 */
export class DiskStore implements Store {
  readonly #folder: string;
  readonly #maxBytes: number;
  readonly #warn: (message: string) => void;
  readonly #cleanupIntervalMs: number;
  readonly #budget: MemoryBudget;
  /** Writes and deletions of one file run in sequence, so that the last one wins. */
  readonly #pendingWrites = new Map<string, Promise<void>>();
  /** Measured at the last cleanup, plus this process's writes since then. Other processes may have written more. */
  readonly #usage = { bytes: 0, entries: 0, evictions: 0 };
  #cleanedAt = Number.NEGATIVE_INFINITY;
  #cleaning?: Promise<void>;
  #failing = false;
  #closed = false;

  constructor(
    folder: string,
    maxBytes: number,
    warn: (message: string) => void,
    cleanupIntervalMs = 60_000,
    budget = new MemoryBudget(),
  ) {
    this.#budget = budget;
    this.#folder = join(folder, FORMAT_FOLDER);
    this.#maxBytes = maxBytes;
    this.#warn = warn;
    this.#cleanupIntervalMs = cleanupIntervalMs;
  }

  async get<Meta>(key: string, maxAgeMs?: number): Promise<StoreEntry<Meta> | undefined> {
    const path = this.#pathOf(key, maxAgeMs);
    try {
      await this.#pendingWrites.get(path);
      const { size, mtimeMs } = await stat(path);
      if (maxAgeMs && Date.now() - mtimeMs >= maxAgeMs) return undefined;
      const file = await this.#budget.run(async (memory) => (hasRoom(memory, size) ? readFile(path) : undefined));
      const entry = file && parseEntry<Meta>(file);
      if (maxAgeMs) return entry && { ...entry, expiresAt: mtimeMs + maxAgeMs };
      utimes(path, new Date(), new Date()).catch(() => {});
      return entry;
    } catch {
      return undefined;
    }
  }

  async set(key: string, entry: StoreEntry, maxAgeMs?: number): Promise<void> {
    if (this.#closed) return;
    try {
      await this.#budget.run((memory) => {
        // Both the body and its serialized copy stay in memory until the write has ended.
        if (!hasRoom(memory, entry.body.length)) return this.delete(key, maxAgeMs);
        memory.retain(entry.body);
        return this.#write(this.#pathOf(key, maxAgeMs), entry, maxAgeMs);
      });
      if (this.#usage.bytes > this.#maxBytes || this.#isCleanupDue) await this.#cleanUp();
    } catch (error) {
      // The existing entry, which this write should have replaced, is now out of date.
      await this.delete(key, maxAgeMs);
      if (this.#failing) return;
      this.#failing = true;
      this.#warn(`The disk cache cannot be written (${errorMessageOf(error)}). Wax goes on without it.`);
      if (errorCodeOf(error) === 'ENOSPC') await this.#cleanUp({ isDiskFull: true });
    }
  }

  delete(key: string, maxAgeMs?: number): Promise<void> {
    const path = this.#pathOf(key, maxAgeMs);
    return this.#enqueueWrite(path, () => this.#replace(path, undefined)).catch(() => {});
  }

  /** Entries that another process writes during the call may survive. */
  async clear(): Promise<void> {
    await rm(this.#folder, { recursive: true, force: true, maxRetries: 2 }).catch(() => {});
    this.#cleanedAt = Number.NEGATIVE_INFINITY;
  }

  /** Resolves when pending writes have finished. Later writes are ignored. */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([...this.#pendingWrites.values(), this.#cleaning]);
  }

  async usage(): Promise<StoreUsage> {
    if (this.#isCleanupDue) await this.#cleanUp();
    return { ...this.#usage, maxBytes: this.#maxBytes };
  }

  get #isCleanupDue(): boolean {
    return performance.now() - this.#cleanedAt >= this.#cleanupIntervalMs;
  }

  #pathOf(key: string, maxAgeMs?: number): string {
    const name = digest(key);
    return join(this.#folder, name.slice(0, 2), maxAgeMs ? `${name}.${maxAgeMs}` : name);
  }

  #write(path: string, entry: StoreEntry, maxAgeMs?: number): Promise<void> {
    const file = serializeEntry(entry);
    return this.#enqueueWrite(path, async () => {
      await this.#replace(path, file);
      this.#failing = false;
      const writtenAt = maxAgeMs && entry.expiresAt && new Date(entry.expiresAt - maxAgeMs);
      if (writtenAt) await utimes(path, writtenAt, writtenAt);
    });
  }

  /** Writes or removes a file, and counts the difference. */
  async #replace(path: string, file: Buffer | undefined): Promise<void> {
    const previous = await stat(path).catch(() => undefined);
    await (file ? replaceFile(path, file) : rm(path, { force: true }));
    this.#usage.bytes += (file?.length ?? 0) - (previous?.size ?? 0);
    this.#usage.entries += (file ? 1 : 0) - (previous ? 1 : 0);
  }

  #enqueueWrite(path: string, run: () => Promise<void>): Promise<void> {
    const write = (this.#pendingWrites.get(path) ?? Promise.resolve()).then(run);
    const settled: Promise<void> = write
      .catch(() => {})
      .then(() => {
        if (this.#pendingWrites.get(path) === settled) this.#pendingWrites.delete(path);
      });
    this.#pendingWrites.set(path, settled);
    return write;
  }

  #cleanUp({ isDiskFull = false } = {}): Promise<void> {
    this.#cleaning ??= this.#evict(isDiskFull).finally(() => {
      this.#cleaning = undefined;
      this.#cleanedAt = performance.now();
    });
    return this.#cleaning;
  }

  async #evict(isDiskFull: boolean): Promise<void> {
    const remove = (path: string): Promise<void> => rm(path, { force: true }).catch(() => {});
    const files: { path: string; size: number; usedAt: number }[] = [];
    const before = { ...this.#usage };
    for (const name of await readdir(this.#folder, { recursive: true }).catch(() => [])) {
      const path = join(this.#folder, name);
      const stats = await stat(path).catch(() => undefined);
      if (!stats?.isFile()) continue;
      if (Date.now() - stats.mtimeMs >= maxAgeOf(name)) await remove(path);
      else files.push({ path, size: stats.size, usedAt: stats.mtimeMs });
    }

    const usage = this.#usage;
    usage.bytes += files.reduce((sum, file) => sum + file.size, 0) - before.bytes;
    usage.entries += files.length - before.entries;
    if (usage.bytes <= this.#maxBytes && !isDiskFull) return;
    const keptBytes = Math.min(usage.bytes, this.#maxBytes) * SHARE_KEPT_BY_CLEANUP;
    for (const file of files.sort((a, b) => a.usedAt - b.usedAt)) {
      if (usage.bytes <= keptBytes) return;
      await remove(file.path);
      usage.bytes -= file.size;
      usage.entries--;
      usage.evictions++;
    }
  }
}
