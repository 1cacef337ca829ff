// The control API's routes for traffic, logs and settings, which the dashboard uses. No URL or message in them contains
// a credential.
import type { Arm, ArmReason } from '../arm.ts';
import type { LogLevel } from '../logs.ts';
import type { ResourceKind } from './control.ts';

export const CACHE_STATES = ['hit', 'stale', 'revalidated', 'miss', 'bypass'] as const;
export type CacheState = (typeof CACHE_STATES)[number];

/** One request, from its arrival to the end of its response: a line of the access log. */
export interface AccessLogEntry {
  /** A sequence number, which restarts at 1 when the proxy starts. */
  readonly serial: number;
  readonly time: string;
  readonly client: string;
  readonly method: string;
  readonly url: string;
  /** 0 if the client disconnected before the response. */
  readonly status: number;
  readonly kind: ResourceKind;
  readonly arm?: Arm;
  readonly reason?: ArmReason;
  readonly cache?: CacheState;
  /** The size of the body as sent. */
  readonly bytes: number;
  /** The size of the body as the origin sends it, if known. */
  readonly originalBytes?: number;
  readonly firstByteMs: number;
  readonly totalMs: number;
  /** The part of `firstByteMs` spent waiting for the origin. Absent if the origin was not contacted. */
  readonly originMs?: number;
  /** The rest of `firstByteMs`. Absent if no filter was enabled. */
  readonly optimizerMs?: number;
  /** The id of a page's record. */
  readonly view?: string;
  /** The code of the request's entry in the error log, if it failed. */
  readonly error?: number;
}

/** A line of the error log. */
export interface ErrorLogEntry {
  readonly time: string;
  readonly level: LogLevel;
  readonly code: number;
  readonly message: string;
  readonly url?: string;
}

export interface RecentWarning extends ErrorLogEntry {
  /** How often it has occurred. `time` and `url` are those of the latest occurrence. */
  readonly count: number;
}

export interface TrafficCounts {
  requests: number;
  pages: number;
  /** The number of pages served in the on arm. */
  optimized: number;
  cacheHits: number;
  errors: number;
  bytes: number;
  /** A response whose original size is unknown counts with the size that was sent. */
  originalBytes: number;
}

export interface FilterCounts {
  done: number;
  left: number;
}

/** The upper bounds of a histogram's buckets. One more bucket counts everything slower. */
export const LATENCY_BUCKETS_MS = [1, 2, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000];

export interface LatencyHistogram {
  readonly counts: number[];
  sumMs: number;
}

export const LATENCY_SERIES = ['on', 'off', 'origin', 'optimizer'] as const;

export const TIMELINE_STEP_MS = 10_000;
export const TIMELINE_STEPS = 60;

/** All counters since the proxy started. */
export interface TrafficTotals {
  readonly all: TrafficCounts;
  readonly sites: readonly (TrafficCounts & { readonly site: string })[];
  readonly filters: readonly (FilterCounts & { readonly filter: string })[];
  readonly cache: Readonly<Record<CacheState, number>>;
  /** The number of error log entries for each code. */
  readonly errors: Readonly<Record<number, number>>;
  /** The time to first byte in each arm, and its two components: origin time and optimizer time. */
  readonly latency: Readonly<Record<(typeof LATENCY_SERIES)[number], LatencyHistogram>>;
  /** The counts for each `TIMELINE_STEP_MS` interval, the current one last. */
  readonly timeline: readonly TrafficCounts[];
}

export interface DashboardOverview {
  readonly version: string;
  readonly startedAt: string;
  readonly level: string;
  readonly stealthMode: boolean;
  /** The origin, if Wax runs as a reverse proxy. */
  readonly origin?: string;
  readonly ca: { readonly fingerprint: string; readonly trust: readonly string[] };
  readonly totals: TrafficTotals;
  /** Newest first. */
  readonly warnings: readonly RecentWarning[];
  readonly settings: SettingsState;
}

export interface SettingsState {
  readonly file?: string;
  /** Why the file's current content could not be applied. */
  readonly problem?: string;
  /** Settings that have changed in the file, but take effect only after a restart. */
  readonly needRestart: readonly string[];
  /** A line for each setting that has no effect. */
  readonly warnings: readonly string[];
}

export interface SettingsFile extends SettingsState {
  readonly file: string;
  /** Absent for a file that Wax does not edit: code, or another product's format. */
  readonly text?: string;
  /** A hash of the text. A save sends it back, so that it cannot overwrite someone else's edit. */
  readonly revision: string;
}

export interface DashboardRoutes {
  /** The link to the dashboard, with its key. */
  'GET dashboard': { request: undefined; response: { link: string } };
  /** The dashboard's totals and warnings. */
  'GET overview': { request: undefined; response: DashboardOverview };
  /** The recent requests whose `serial` is above `:id`, oldest first. */
  'GET requests/:id': { request: undefined; response: AccessLogEntry[] };
  /** The last 1,000 requests, as HAR. */
  'GET har': { request: undefined; response: { log: { entries: unknown[] } } };
  /** The effective settings, without secrets. */
  'GET settings': { request: undefined; response: { values: Record<string, unknown>; changed: string[] } };
  /** The text and revision of the JSON settings file. */
  'GET settings/file': { request: undefined; response: SettingsFile };
  /** Validates settings without saving them. */
  'POST settings/check': { request: { text: string }; response: { problem?: string; warnings: readonly string[] } };
  /** Saves the settings file, unless it has changed since `revision`. */
  'PUT settings/file': { request: { text: string; revision: string }; response: SettingsFile };
}
