// What the extension records about each page load: the request, the response, web vitals and errors.
import type { Arm, ArmChoice, Enrolment } from '../../shared/arm.ts';

export const WEB_VITAL_NAMES = ['TTFB', 'FCP', 'LCP', 'CLS', 'INP'] as const;
export type WebVitalName = (typeof WEB_VITAL_NAMES)[number];

export const MAX_ERRORS = 30;
export const MAX_ERROR_LENGTH = 400;

/** Tabs run in separate processes, whose clocks differ slightly. */
const CLOCK_TOLERANCE_MS = 20;

export interface ConsoleError {
  readonly text: string;
  readonly count: number;
}

/** What the content script has measured in a page so far. */
export interface ContentScriptReport {
  readonly vitals: Partial<Record<WebVitalName, number>>;
  readonly errors: readonly ConsoleError[];
  /** Milliseconds since the epoch. */
  readonly startedAt: number;
  readonly loadedAt?: number;
  /** Some of the page's resources came from the browser's cache. */
  readonly warm: boolean;
  readonly hasServiceWorker: boolean;
}

/** The Wax headers of a page's request and response. */
export interface NavigationExchange {
  readonly method: string;
  /** The `X-Wax` header that was sent. */
  readonly sent?: string;
  readonly got?: ArmChoice;
  readonly viewId?: string;
  readonly enrolment?: Enrolment;
  readonly notices: readonly string[];
  readonly fromCache: boolean;
}

/** One document in one tab. */
export interface TabVisit {
  readonly tabId: number;
  readonly documentId: string;
  readonly url: string;
  /** The label of the network throttling during the load. */
  readonly network: string;
  /** Absent if the page loaded without a request, for example from a service worker's cache. */
  readonly exchange?: NavigationExchange;
  /** Chrome's error code, if the page failed to load. */
  readonly failure?: string;
  readonly report?: ContentScriptReport;
}

export type VisitsByArm = Partial<Record<Arm, TabVisit>>;

/** Why the timings of two visits cannot be compared; undefined when they can. */
export function whyNotComparable({ on, off }: VisitsByArm): string | undefined {
  if (!on?.report || !off?.report) return undefined;
  if (on.network !== off.network)
    return `Original and Optimized loaded over different networks: ${off.network} and ${on.network}.`;

  const firstEnd = Math.min(...[on.report, off.report].map(({ loadedAt }) => loadedAt ?? Number.POSITIVE_INFINITY));
  const lastStart = Math.max(on.report.startedAt, off.report.startedAt);
  if (firstEnd - lastStart > CLOCK_TOLERANCE_MS) {
    return 'Original and Optimized loaded at the same time, so they shared the network and the CPU.';
  }
  if (on.report.warm === off.report.warm) return undefined;
  return `Only the ${on.report.warm ? 'optimized' : 'original'} page had files in the browser’s cache.`;
}
