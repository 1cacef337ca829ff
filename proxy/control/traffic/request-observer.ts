import type { Note } from '../../../shared/api/control.ts';
import type { AccessLogEntry } from '../../../shared/api/dashboard.ts';
import { ERROR_CODES, type LogEventName } from '../../../shared/logs.ts';
import { HttpError } from '../../base/http/http-error.ts';
import type { ExchangeResult, Fetch, Request } from '../../base/http/message.ts';
import { redactUrl } from '../../base/http/redaction.ts';
import { errorMessageOf } from '../../base/problem.ts';
import { PageViews } from '../../optimize/index.ts';
import type { Plan } from '../../plan/plan.ts';
import type { Services } from '../../serve/services.ts';
import type { Logs } from '../logs/logs.ts';
import { cacheStateOf } from './cache-state.ts';

const MAX_URL_LENGTH = 2000;
const INCIDENT_BY_STATUS: Partial<Record<number, LogEventName>> = {
  502: 'originUnreachable',
  504: 'originTimeout',
  508: 'loop',
};

/** The services that outlive a request. */
export type LongLivedServices = Omit<Services, 'failed' | 'cached' | 'warn'>;

function incidentOf(error: unknown): LogEventName {
  if (!(error instanceof HttpError) || error.status === 500) return 'fault';
  return INCIDENT_BY_STATUS[error.status] ?? 'requestRefused';
}

function roundToTenth(ms: number): number {
  return Math.round(ms * 10) / 10;
}

/** Observes one request while it is served, and then produces its access log entry and reports its errors. */
export class RequestObserver {
  readonly #logs: Logs;
  readonly #time: number;
  readonly #startedAt = performance.now();
  /** Once there is a plan, this is the request without Wax's parameters and headers. */
  request: Request;
  #plan?: Plan;
  #views?: PageViews;
  #cacheStatus?: string;
  #originStatus?: number;
  #originRequestedAt?: number;
  #originRespondedAt?: number;
  #respondedAt?: number;
  #failure?: { error: unknown };
  #originFailure?: { error: unknown };

  constructor(request: Request, logs: Logs, time: number) {
    this.request = request;
    this.#logs = logs;
    this.#time = time;
  }

  /** Returns the services for this request, wrapped so that they report to this observer. */
  instrument(plan: Plan, services: LongLivedServices): Services {
    this.request = plan.request;
    this.#plan = plan;
    this.#views = new PageViews(services.views);
    return {
      warn: (message) => this.#report('hindered', message, false),
      failed: (error) => this.recordFailure(error),
      cached: (status) => {
        this.#cacheStatus = status;
      },
      ...services,
      views: this.#views,
      fetch: this.#withTiming(services.fetch),
    };
  }

  recordFailure(error: unknown): void {
    this.#failure = { error };
  }

  markResponded(): void {
    this.#respondedAt = performance.now();
  }

  finish(serial: number, result: ExchangeResult): { entry: AccessLogEntry; notes: readonly Note[] } {
    const { reply, bytes, isComplete } = result;
    const plan = this.#plan;
    const view = this.#views?.view;
    const resources = view?.resources(() => undefined) ?? [];
    const mainResource = resources[0] ?? this.#views?.delivery;
    const notes = view ? resources.flatMap((resource) => resource.notes) : (mainResource?.notes ?? []);
    const incident = this.#reportIncidents(result, notes);

    const endedAt = performance.now();
    const firstByteMs = (this.#respondedAt ?? endedAt) - this.#startedAt;
    const originMs =
      this.#originRequestedAt && (this.#originRespondedAt ?? this.#respondedAt ?? endedAt) - this.#originRequestedAt;
    const isOptimized =
      plan && (plan.version || (plan.kind !== 'other' && plan.rewriteOptions.filterConfig.filters.length > 0));
    const { arm, reason } = view?.info ?? plan ?? {};
    const entry: AccessLogEntry = {
      serial,
      time: new Date(this.#time).toISOString(),
      client: this.request.client?.address ?? '',
      method: this.request.method,
      url: this.#url,
      status: reply?.status ?? 0,
      kind: plan?.kind ?? 'other',
      arm,
      reason,
      cache: cacheStateOf(this.#cacheStatus ?? reply?.headers.get('cache-status')),
      bytes,
      originalBytes: (isComplete && bytes > 0 && mainResource?.bytesBefore) || undefined,
      firstByteMs: roundToTenth(firstByteMs),
      totalMs: roundToTenth(endedAt - this.#startedAt),
      originMs: originMs && roundToTenth(originMs),
      optimizerMs: isOptimized && reply && !incident ? roundToTenth(firstByteMs - (originMs ?? 0)) : undefined,
      view: view?.id,
      error: incident && ERROR_CODES[incident].code,
    };
    return { entry, notes };
  }

  /** The error that prevented a response from the site, if any. */
  get failure(): unknown {
    return this.#failure?.error;
  }

  get #url(): string {
    const { site, target } = this.request;
    const url = (site.origin + target).slice(0, MAX_URL_LENGTH);
    return /[=@]|eyJ/.test(target) ? redactUrl(url) : url;
  }

  /**
   * Origin time lasts until the response headers arrive, or until the body ends if Wax reads it all before responding.
   */
  #withTiming(fetch: Fetch): Fetch {
    const markOriginResponded = (): void => {
      if (!this.#respondedAt) this.#originRespondedAt = performance.now();
    };
    return async (request) => {
      if (!this.#respondedAt) this.#originRequestedAt ??= performance.now();
      const reply = await fetch(request).catch((error) => {
        this.#originFailure = { error };
        throw error;
      });
      markOriginResponded();
      this.#originStatus = reply.status;
      if (!Buffer.isBuffer(reply.body)) reply.body.once('end', markOriginResponded);
      return reply;
    };
  }

  /** Logs the request's incidents. Returns the one that prevented a complete response, if any. */
  #reportIncidents({ reply, bodyError }: ExchangeResult, notes: readonly Note[]): LogEventName | undefined {
    for (const notice of this.#plan?.notices ?? []) this.#report('optionIgnored', notice);
    for (const { filter, detail } of notes) {
      if (detail.startsWith('it failed:')) this.#report('filterFailed', `${filter}: ${detail}`);
    }
    // A client that disconnects cancels the fetch, which is not an error.
    if (!reply) return undefined;
    if (this.#failure) {
      const { error } = this.#failure;
      const incident = incidentOf(error);
      // In stealth mode the visitor is not shown the cause, so it is printed for the operator.
      return this.#report(incident, errorMessageOf(error), incident !== 'fault' && this.#plan?.visibility === 'open');
    }
    if (this.#originFailure) {
      const incident = this.#report(incidentOf(this.#originFailure.error), errorMessageOf(this.#originFailure.error));
      // The cache may have served a stale response in place of the origin's.
      if (reply.status >= 500) return incident;
    }
    if (bodyError) return this.#report('bodyCutOff', `The response was truncated: ${errorMessageOf(bodyError)}.`);
    const status = this.#originStatus ?? 0;
    if (status >= 500) this.#report('originError', `${this.request.site.origin} answered with status ${status}.`);
    return undefined;
  }

  #report(incident: LogEventName, message: string, isQuiet = true): LogEventName {
    this.#logs.report(incident, message, {
      url: this.#url,
      suppressed: this.#plan?.diagnostics.suppressedErrorCodes,
      isQuiet,
    });
    return incident;
  }
}
