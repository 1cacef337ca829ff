import { open } from 'node:fs/promises';
import type { LogName } from '../../../shared/logs.ts';
import { errorCodeOf, Problem } from '../../base/problem.ts';
import { LOG_VERSION, listLogFiles } from './log-files.ts';

const NEWLINE = 0x0a;

/** Reads one log from its files incrementally: each call continues where the previous one stopped. */
export class LogReader {
  readonly #log: LogName;
  readonly #folder: string;
  readonly #offsets = new Map<string, number>();

  constructor(log: LogName, folder: string) {
    this.#log = log;
    this.#folder = folder;
  }

  /** The last `limit` new lines that match, oldest first. */
  async lines<Line extends { time: string }>(limit: number, predicate: (line: Line) => boolean): Promise<Line[]> {
    let found: Line[] = [];
    for (const file of (await listLogFiles(this.#log, this.#folder)).reverse()) {
      // If two proxies share the folder, an older file can contain newer lines.
      const text = await this.#readNewText(file, found.length >= limit ? Date.parse(found[0]?.time ?? '') : undefined);
      const lines = this.#parseLines<Line>(file, text).filter(predicate);
      found = [...lines, ...found].sort((a, b) => a.time.localeCompare(b.time));
      found = found.slice(Math.max(0, found.length - limit));
    }
    return found;
  }

  /** The last `limit` new traces that match, oldest first. */
  async traces(limit: number, predicate: (text: string) => boolean): Promise<string[]> {
    const found: string[] = [];
    for (const file of (await listLogFiles(this.#log, this.#folder)).reverse()) {
      const text = await this.#readNewText(file, found.length >= limit ? Number.POSITIVE_INFINITY : undefined);
      if (text && predicate(text)) found.unshift(text);
    }
    return found;
  }

  /** The complete lines added to a file since the last read. Skips them if the file has not changed since `since`. */
  async #readNewText(path: string, since = 0): Promise<string> {
    const file = await open(path).catch((error) => {
      if (errorCodeOf(error) !== 'ENOENT') throw new Problem(`${path} cannot be read (${errorCodeOf(error)}).`);
    });
    if (!file) return '';
    try {
      const { size, mtimeMs } = await file.stat();
      const offset = this.#offsets.get(path) ?? 0;
      const start = mtimeMs >= since ? (offset > size ? 0 : offset) : size;
      const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(size - start), position: start });
      const end = buffer.subarray(0, bytesRead).lastIndexOf(NEWLINE) + 1;
      this.#offsets.set(path, start + end);
      return buffer.toString('utf8', 0, end);
    } finally {
      await file.close();
    }
  }

  #parseLines<Line>(file: string, text: string): Line[] {
    return text.split('\n').flatMap((source) => {
      const line = tryParseJson(source);
      if (line?.wax && line.version !== LOG_VERSION) throw new Problem(`${file} is from another version of Wax.`);
      return typeof line?.time === 'string' ? [line as Line] : [];
    });
  }
}

/** A crash can leave an incomplete line. */
function tryParseJson(source: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(source);
  } catch {
    return undefined;
  }
}
