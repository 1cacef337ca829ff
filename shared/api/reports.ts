// The control API's routes for running a comparison and listing reports.
import type { NetworkConditions } from '../network.ts';

/** A cookie in Playwright's format. A `domain` with a leading dot includes its subdomains. */
export interface SiteCookie {
  readonly name: string;
  readonly value: string;
  readonly domain: string;
  readonly path: string;
  /** Seconds since the epoch; -1 for a session cookie. */
  readonly expires: number;
  readonly httpOnly: boolean;
  readonly secure: boolean;
  readonly sameSite: 'Strict' | 'Lax' | 'None';
}

export interface StorageItem {
  readonly name: string;
  readonly value: string;
}

/** Compares the off arm with the on arm. Omitted fields have the defaults of `wax compare`. */
export interface ComparisonRequest {
  readonly url: string;
  readonly cookies?: readonly SiteCookie[];
  /** The local storage of the page's origin. */
  readonly localStorage?: readonly StorageItem[];
  /** Null means no throttling. */
  readonly network?: NetworkConditions | null;
  /** In the syntax of `PageSpeedFilters`. */
  readonly filters?: readonly string[];
  readonly options?: Readonly<Record<string, number>>;
  readonly device?: 'desktop' | 'phone' | 'both';
  readonly runs?: number;
}

export interface ComparisonProgress {
  readonly done: number;
  /** 0 until it is known. */
  readonly total: number;
  readonly remainingMs: number;
  readonly message: string;
}

export interface ReportSummary {
  readonly id: string;
  /** The first page. The outcome is that of all `pageCount` pages. */
  readonly url: string;
  readonly pageCount: number;
  /** ISO 8601. */
  readonly startedAt: string;
  readonly exitStatus: number;
  readonly same: boolean;
  readonly summary: string;
  /** A signed path on the proxy's address, which opens the report without the token. */
  readonly link: string;
}

export type ComparisonJobState =
  | { readonly state: 'running'; readonly progress: ComparisonProgress }
  | { readonly state: 'done'; readonly report: ReportSummary }
  | { readonly state: 'failed'; readonly error: string }
  | { readonly state: 'cancelled' };

export type ComparisonJob = { readonly id: string; readonly url: string } & ComparisonJobState;

/** One comparison runs at a time. `GET comparison` returns the latest since the proxy started. */
export interface ReportRoutes {
  /** Starts a comparison, with the proxy's settings file, level and exclusions. One runs at a time. */
  'POST comparison': { request: ComparisonRequest; response: ComparisonJob };
  /** The latest comparison: `running`, `done`, `failed` or `cancelled`. */
  'GET comparison': { request: undefined; response: ComparisonJob | null };
  /** Cancels the running comparison. */
  'DELETE comparison': { request: undefined; response: ComparisonJob | null };
  /** The stored reports, newest first. `link` is the signed path of their list page, valid until the proxy stops. */
  'GET reports': { request: undefined; response: { link: string; reports: ReportSummary[] } };
}

export function formatReportTitle({ url, pageCount }: ReportSummary): string {
  return pageCount > 1 ? `${pageCount} pages, starting with ${url}` : url;
}
