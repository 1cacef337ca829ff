// The reports under <home>/reports: one folder each, as written by `wax compare --out`.
import { randomBytes } from 'node:crypto';
import { access, readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import type { ReportSummary } from '../../../shared/api/reports.ts';
import type { Signer } from '../../base/secrets.ts';

export const MAX_REPORTS = 20;
export const REPORTS_PATH = '/reports/';

const GENERATED_ID = /^\d{8}T\d{9}-[\da-f]{8}$/;
const REPORT_ID = /^\w[\w.-]*$/;

const summarySchema = z.object({
  startedAt: z.iso.datetime(),
  verdict: z.object({ exitStatus: z.number(), same: z.boolean(), summary: z.string() }),
  pages: z.tuple([z.object({ url: z.string() })], z.object({ url: z.string() })),
});

export class ReportStore {
  readonly folder: string;
  readonly #signer: Signer<string>;

  constructor(home: string, signer: Signer<string>) {
    this.folder = join(home, 'reports');
    this.#signer = signer;
  }

  /** Ids sort by age. */
  createId(now: number): string {
    return `${new Date(now).toISOString().replace(/[-:.Z]/g, '')}-${randomBytes(4).toString('hex')}`;
  }

  linkTo(id: string, file: string): string {
    return `${REPORTS_PATH}${id}/${file}?key=${this.#signer.sign(id)}`;
  }

  /** A key gives access to the files of one report only. */
  isValidKey(id: string, key: string): boolean {
    return this.#signer.verify(key) === id;
  }

  async read(id: string, file: string): Promise<Buffer | undefined> {
    return REPORT_ID.test(id) ? readFile(join(this.folder, id, file)).catch(() => undefined) : undefined;
  }

  /** Returns undefined if the report is unfinished or corrupt. */
  async readSummary(id: string): Promise<ReportSummary | undefined> {
    try {
      await access(join(this.folder, id, 'report.html'));
      const { startedAt, verdict, pages } = summarySchema.parse(JSON.parse(String(await this.read(id, 'report.json'))));
      const pageCount = new Set(pages.map(({ url }) => url)).size;
      return { id, url: pages[0].url, pageCount, startedAt, ...verdict, link: this.linkTo(id, 'report.html') };
    } catch {
      return undefined;
    }
  }

  /** Newest first. */
  async list(): Promise<ReportSummary[]> {
    const summaries = await Promise.all((await this.#listFolders()).map((id) => this.readSummary(id)));
    return summaries
      .filter((summary) => summary !== undefined)
      .sort((first, second) => second.startedAt.localeCompare(first.startedAt));
  }

  remove(id: string): Promise<void> {
    return rm(join(this.folder, id), { recursive: true, force: true, maxRetries: 5 });
  }

  /** Deletes the oldest reports. Folders that the user put here are never deleted. */
  async prune(): Promise<void> {
    const generated = (await this.#listFolders()).filter((name) => GENERATED_ID.test(name)).sort();
    for (const id of generated.slice(0, -MAX_REPORTS)) await this.remove(id);
  }

  #listFolders(): Promise<string[]> {
    return readdir(this.folder).catch(() => []);
  }
}
