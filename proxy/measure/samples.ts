import { appendFile, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Vitals } from '../../shared/vitals.ts';
import { ConcurrencyLimiter } from '../base/concurrency.ts';
import { replaceFile } from '../base/home.ts';
import { errorCodeOf, Problem } from '../base/problem.ts';

const HEADER_LINE = JSON.stringify({ format: 'wax-measurements', version: 1 });
export const MAX_SAMPLES = 50_000;

/** One page view, as its visitor's browser measured it. */
export interface Sample {
  readonly view: string;
  /** Milliseconds since the epoch. */
  readonly time: number;
  /** Empty when no test was running. The group is then the arm. */
  readonly test: string;
  readonly group: string;
  /** The share of visitors that the settings gave this group. */
  readonly share?: number;
  readonly pinned: boolean;
  readonly visitor: string;
  readonly vitals: Vitals;
}

export function parseSample(line: string): Sample[] {
  try {
    const sample = JSON.parse(line) as Sample;
    return sample.view && sample.vitals ? [sample] : [];
  } catch {
    // The last line is cut short when the process is killed in the middle of a write.
    return [];
  }
}

/** The newest measurements, in a file of JSON lines. A later line for a view replaces the earlier ones. */
export class SampleStore {
  readonly #file: string;
  readonly #limit: number;
  readonly #queue = new ConcurrencyLimiter(1);
  /** The number of lines in the file, as far as this process knows. */
  #lines?: number;

  constructor(home: string, limit = MAX_SAMPLES) {
    this.#file = join(home, 'measurements.ndjson');
    this.#limit = limit;
  }

  get waiting(): number {
    return this.#queue.length;
  }

  add(sample: Sample): Promise<void> {
    return this.#queue.run(async () => {
      this.#lines ??= await this.#openForAppend();
      if (this.#lines >= 2 * this.#limit) {
        const lines = (await this.#read()).map((stored) => JSON.stringify(stored));
        await replaceFile(this.#file, `${[HEADER_LINE, ...lines].join('\n')}\n`);
        this.#lines = lines.length;
      }
      this.#lines++;
      await appendFile(this.#file, `${JSON.stringify(sample)}\n`, { mode: 0o600 });
    });
  }

  /** Resolves when every added sample has been written to the file. */
  flush(): Promise<void> {
    return this.#queue.run(async () => {});
  }

  /** Oldest first. */
  all(): Promise<Sample[]> {
    return this.#queue.run(() => this.#read());
  }

  /** Creates or repairs the file without replacing it, which would lose what another worker appends meanwhile. */
  async #openForAppend(): Promise<number> {
    await appendFile(this.#file, `${HEADER_LINE}\n`, { flag: 'ax', mode: 0o600 }).catch((error) =>
      errorCodeOf(error) === 'EEXIST' ? undefined : Promise.reject(error),
    );
    const lines = await this.#readLines();
    if (lines.at(-1) !== '') await appendFile(this.#file, '\n');
    return lines.length;
  }

  async #read(): Promise<Sample[]> {
    const latest = new Map((await this.#readLines()).flatMap(parseSample).map((sample) => [sample.view, sample]));
    return [...latest.values()].slice(-this.#limit);
  }

  async #readLines(): Promise<string[]> {
    const text = await readFile(this.#file, 'utf8').catch((error) =>
      errorCodeOf(error) === 'ENOENT' ? '' : Promise.reject(error),
    );
    const lines = text.split(/\r?\n/);
    // A file that was deleted while Wax ran is created again without its header line.
    if (lines[0]?.includes('"format"') && lines[0] !== HEADER_LINE) {
      throw new Problem(
        `${this.#file} is from a newer Wax, and has been left as it is. Upgrade Wax, or move the file away.`,
      );
    }
    return lines;
  }
}
