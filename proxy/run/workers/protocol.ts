// The calls between the primary process and its workers. All arguments and results must support structured cloning.
import type { AddressInfo, Socket } from 'node:net';
import type { LinkSettings, Note, ViewRecord, ViewSummary } from '../../../shared/api/control.ts';
import type { AccessLogEntry } from '../../../shared/api/dashboard.ts';
import type { LogEventName } from '../../../shared/logs.ts';
import type { Request } from '../../base/http/message.ts';
import type { VisitorResponse } from '../../cache/instant/pending-responses.ts';
import type { EntryPoint } from '../../control/api.ts';
import type { IncidentContext } from '../../control/logs/logs.ts';
import type { Delivery } from '../../optimize/index.ts';

/** What a worker receives from the primary before it starts. */
export interface WorkerConfig {
  readonly instance: string;
  readonly workers: number;
  /** Where the primary accepts connections. */
  readonly address: AddressInfo;
  /** The address of the primary's own controller, if the settings name no other. */
  readonly controllerServer?: string;
}

/** The state that was set through the control API, and is not saved in any file. */
export interface RuntimeOverrides {
  readonly link: LinkSettings;
  readonly exclusions: readonly string[];
}

/** A finished request, which a worker reports to the primary for counting and logging. */
export interface ServedRequestMessage {
  readonly site: string;
  /** The request's access log entry. */
  readonly passage: AccessLogEntry;
  readonly notes: readonly Note[];
  readonly http2: boolean;
  readonly requestHeaders: string[];
  readonly responseHeaders?: string[];
}

export interface WorkerLoad {
  readonly activeRequests: number;
  readonly pendingWork: number;
  readonly cacheCounts: Readonly<Record<string, number>>;
}

/** A request to Wax itself, which a worker forwards to the primary. */
export interface RelayedRequest extends Pick<Request, 'method' | 'site' | 'target' | 'http2' | 'client'> {
  readonly headers: string[];
  readonly body?: Buffer;
  /** How the request reached the worker. */
  readonly door: EntryPoint;
}

/** The methods that a worker can call on the primary. */
export interface PrimaryApi {
  /** Returns the configuration with which a worker starts. */
  brief(): WorkerConfig;
  choices(): RuntimeOverrides;
  /** The worker can take connections. */
  ready(): void;
  /** The worker wants to stop. Resolves when it will get no more connections. */
  leaving(): Promise<void>;
  served(batch: readonly ServedRequestMessage[]): void;
  /** Reports a deleted cache entry, so that all workers evict it. */
  dropped(key: string): void;
  report(event: { incident: LogEventName; text: string; circumstances?: IncidentContext }): void;
  /** Serves a request to Wax itself that a worker has received. */
  answer(request: RelayedRequest): Promise<{ status: number; headers: string[]; body: Buffer }>;
  findView(id: string): Promise<ViewRecord | undefined>;
  redeem(ticket: string): Promise<VisitorResponse | undefined>;
}

/** The methods that the primary can call on a worker. */
export interface WorkerApi {
  /** The socket is missing if the client has closed it on the way. */
  connection(input: undefined, socket?: Socket): void;
  /** Flushes the worker's served requests first, so that the primary's counters are up to date. */
  load(): Promise<WorkerLoad>;
  /** Applies a change that was made through the control API. */
  follow(change: { choices: RuntimeOverrides; hasSettingsFile: boolean }): Promise<void>;
  redeem(ticket: string): Promise<VisitorResponse | undefined>;
  /** Evicts a cache entry that another worker has deleted. */
  forget(key: string): Promise<void>;
  listViews(): ViewSummary[];
  /** The URLs of a view's resources that this worker has not delivered. */
  undelivered(id: string): string[];
  deliveries(urls: readonly string[]): [string, Delivery][];
  view(query: { id: string; deliveries: [string, Delivery][] }): ViewRecord | undefined;
}
