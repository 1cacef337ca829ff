// A purge does not search for entries. It increases an epoch number that is part of their keys. That makes them
// unreachable in every store and every process, including entries that a fetch in progress stores later.
import type { PurgeRequest } from '../../../shared/api/cache.ts';
import type { MatchPattern } from '../../../shared/rules/matching.ts';
import { Problem } from '../../base/problem.ts';
import { stripParams } from '../policy.ts';
import type { Store } from './store.ts';

/** The longest time that a process goes without checking for purges made by other processes. */
export const PURGE_POLL_INTERVAL_MS = 500;
const PURGE_LOG_KEY = 'purges1';
export const PURGE_ALL = '*';
const MAX_PURGE_RECORDS = 4000;

export type PurgeRecords = [subject: string, epoch: number][];

/** A list of purges that processes share. It never fails: an unreadable log counts as empty. */
export interface PurgeLog {
  read(): Promise<PurgeRecords>;
  write(records: PurgeRecords): Promise<void>;
}

/** `store` must not have a memory layer in front of it, which would hide the writes of other processes. */
export function createPurgeLog(store: Store): PurgeLog {
  return {
    read: async () => (await store.get<PurgeRecords>(PURGE_LOG_KEY))?.meta ?? [],
    write: (meta) => store.set(PURGE_LOG_KEY, { meta, body: Buffer.alloc(0) }),
  };
}

function parseHttpUrl(text: string): URL | undefined {
  return (/^https?:\/\/[^/]/i.test(text) && URL.parse(text)) || undefined;
}

export class PurgeTracker {
  readonly #logs: readonly PurgeLog[];
  readonly #strippedParams: readonly MatchPattern[];
  /** The epoch of the latest purge of each subject: a URL, a host or `PURGE_ALL`. */
  readonly #epochs = new Map<string, number>();
  readonly #listeners: (() => void)[] = [];
  #lastSync = Promise.resolve();
  #syncedAt = Number.NEGATIVE_INFINITY;

  constructor(logs: readonly PurgeLog[], strippedParams: readonly MatchPattern[]) {
    this.#logs = logs;
    this.#strippedParams = strippedParams;
  }

  /** Registers a callback for clearing data that is cached outside the stores. */
  onPurge(listener: () => void): void {
    this.#listeners.push(listener);
  }

  syncIfDue(): Promise<void> {
    if (performance.now() - this.#syncedAt >= PURGE_POLL_INTERVAL_MS) {
      this.#syncedAt = performance.now();
      this.#lastSync = this.sync().then(() => {});
    }
    return this.#lastSync;
  }

  /** The current epoch of a URL. It changes whenever a purge covers the URL, or the site whose fragment holds it. */
  async epochOf(url?: URL, fragment = ''): Promise<number> {
    await this.syncIfDue();
    if (this.#epochs.size === 0) return 0;
    const subjects = url ? [PURGE_ALL, url.host, fragment, this.#normalizeUrl(url)] : [PURGE_ALL];
    return Math.max(...subjects.map((subject) => this.#epochs.get(subject) ?? 0));
  }

  async add(purge: PurgeRequest): Promise<void> {
    const subject = this.#subjectOf(purge);
    await this.sync();
    // Using the clock gives a new epoch even if a log has lost the earlier ones.
    this.#merge([[subject, Math.max(Date.now(), ...this.#epochs.values()) + 1]]);
    await this.sync();
  }

  /** Reads other processes' purges, and writes those that a log is missing. Returns true if no log was missing any. */
  async sync(): Promise<boolean> {
    const results = await Promise.all(this.#logs.map((log) => this.#syncWith(log)));
    return results.every(Boolean);
  }

  async #syncWith(log: PurgeLog): Promise<boolean> {
    const stored = new Map(await log.read());
    this.#merge([...stored]);
    const isComplete = [...this.#epochs].every(([subject, epoch]) => stored.get(subject) === epoch);
    if (!isComplete) await log.write([...this.#epochs]);
    return isComplete;
  }

  #merge(records: PurgeRecords): void {
    const epochOf = (subject: string): number => this.#epochs.get(subject) ?? 0;
    const newer = records.filter(([subject, epoch]) => epoch > Math.max(epochOf(subject), epochOf(PURGE_ALL)));
    if (newer.length === 0) return;
    for (const [subject, epoch] of newer) this.#epochs.set(subject, epoch);
    // Bound the list: when it is full, replace its older half with a single purge of everything.
    const epochs = [...this.#epochs.values()].sort((a, b) => a - b);
    if (epochs.length > MAX_PURGE_RECORDS) this.#epochs.set(PURGE_ALL, epochs.at(-MAX_PURGE_RECORDS / 2) ?? 0);
    for (const [subject, epoch] of this.#epochs) {
      if (subject !== PURGE_ALL && epoch <= epochOf(PURGE_ALL)) this.#epochs.delete(subject);
    }
    for (const listener of this.#listeners) listener();
  }

  #normalizeUrl({ origin, pathname, search }: URL): string {
    return stripParams(origin + pathname + search, this.#strippedParams);
  }

  #subjectOf(purge: PurgeRequest): string {
    if (purge.scope === 'all') return PURGE_ALL;
    const input = purge.scope === 'url' ? purge.url : purge.site;
    const url =
      parseHttpUrl(input) ??
      (purge.scope === 'site' && !input.includes('/') ? parseHttpUrl(`https://${input}`) : undefined);
    if (!url)
      throw new Problem(
        `"${input}" is not ${purge.scope === 'url' ? 'an http:// or https:// URL' : 'a host or a URL'}.`,
      );
    if (url.host.includes('*') || url.pathname.endsWith('*'))
      throw new Problem('A purge takes no wildcard. Purge one URL, a site or everything.');
    return purge.scope === 'url' ? this.#normalizeUrl(url) : url.host;
  }
}
