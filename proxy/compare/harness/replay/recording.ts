// Stores the origins' responses, and picks the recorded response that a later request gets.
import { contentCodingOf } from '../../../base/http/content-coding.ts';
import type { HeaderList } from '../../../base/http/headers.ts';
import { kindOfType, mediaTypeOf } from '../../../base/http/media-type.ts';

/**
 * `Vary` names that matching ignores: scripts put random values in cookies, and content codings are matched by what the
 * client accepts.
 */
const IGNORED_VARY = ['cookie', 'accept-encoding', '*'];
const STATIC_KINDS = ['style', 'script', 'image', 'font'];

/**
 * A phase in the loading of one target. A site may respond differently to the same URL in each phase, as for a cart.
 */
export interface RecordingPhase {
  readonly target: string;
  /** Such as `first`, `repeat` or `step 2`. */
  readonly stage: string;
}

export interface ReplayRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: HeaderList;
  readonly bodyHash: string;
}

export interface ReplayResponse {
  readonly status: number;
  readonly statusText?: string;
  readonly headers: HeaderList;
  readonly body: Buffer;
  readonly trailers: HeaderList;
  /** 103 Early Hints responses, with their times since the request. */
  readonly hints: readonly { readonly atMs: number; readonly headers: HeaderList }[];
  /** How many body bytes had arrived at each time since the response headers. */
  readonly chunkTimings: readonly { readonly atMs: number; readonly bytes: number }[];
}

export interface RecordedExchange {
  readonly phase: RecordingPhase;
  readonly request: ReplayRequest;
  readonly outcome: ReplayResponse | Error;
  readonly recordedAt: number;
  /** The time until the response headers arrived. */
  latencyMs: number;
}

/**
 * A stylesheet, script, image or font. The same response is replayed for it throughout a comparison, to any client and
 * in any phase.
 */
export function isStaticExchange({ request, outcome }: Pick<RecordedExchange, 'request' | 'outcome'>): boolean {
  if (outcome instanceof Error || request.method !== 'GET' || outcome.status !== 200) return false;
  return STATIC_KINDS.includes(kindOfType(mediaTypeOf(outcome.headers).essence));
}

function hasCredentials(headers: HeaderList): boolean {
  return headers.has('cookie') || headers.has('authorization');
}

function matchesRequest(exchange: RecordedExchange, { headers }: ReplayRequest): boolean {
  const recordedHeaders = exchange.request.headers;
  if (exchange.outcome instanceof Error) return true;
  const { status, headers: responseHeaders } = exchange.outcome;
  // Wax first fetches resources without credentials. An error or redirect from such a fetch must not be replayed to a
  // logged-in visitor.
  const destination = recordedHeaders.get('sec-fetch-dest');
  const mayBeOwnFetch = destination === undefined || STATIC_KINDS.includes(destination);
  if (status >= 300 && mayBeOwnFetch && !hasCredentials(recordedHeaders) && hasCredentials(headers)) return false;

  const coding = contentCodingOf(responseHeaders);
  const isReadable = coding === 'identity' || !recordedHeaders.tokens('accept-encoding').includes(coding);
  const varying = ['range', ...responseHeaders.tokens('vary').filter((name) => !IGNORED_VARY.includes(name))];
  return (
    (isReadable || headers.tokens('accept-encoding').includes(coding)) &&
    varying.every((name) => recordedHeaders.get(name) === headers.get(name))
  );
}

export class Recording {
  readonly #exchanges = new Map<string, RecordedExchange[]>();
  readonly #requestCounts = new Map<string, number>();
  #phase: RecordingPhase = { target: '', stage: '' };
  bytes = 0;

  get phase(): RecordingPhase {
    return this.#phase;
  }

  enterPhase(phase: RecordingPhase): void {
    this.#phase = phase;
    this.#requestCounts.clear();
  }

  add(exchange: RecordedExchange): void {
    const { method, url } = exchange.request;
    this.#exchanges.set(`${method} ${url}`, [...this.exchangesFor(method, url), exchange]);
    if (!(exchange.outcome instanceof Error)) this.bytes += exchange.outcome.body.length;
  }

  exchangesFor(method: string, url: string): readonly RecordedExchange[] {
    return this.#exchanges.get(`${method} ${url}`) ?? [];
  }

  /**
   * The nth identical request in a phase gets the nth recorded response. Unless `exact` is set, the closest match is
   * used as a fallback: a form with a new timestamp must not be sent to the site again in every run.
   */
  find(request: ReplayRequest, exact: boolean): RecordedExchange | undefined {
    const { method, url, bodyHash } = request;
    const candidates = this.exchangesFor(method, url).filter((exchange) => matchesRequest(exchange, request));
    const staticMatch = candidates.find(isStaticExchange);
    if (staticMatch) return staticMatch;

    const sameTarget = candidates.filter(({ phase }) => phase.target === this.#phase.target);
    const sameStage = sameTarget.filter(({ phase }) => phase.stage === this.#phase.stage);
    const hasThisBody = (exchange: RecordedExchange): boolean => exchange.request.bodyHash === bodyHash;
    const sameBody = sameStage.filter(hasThisBody);
    const urlIndex = this.#nextIndex(`${method} ${url}`);
    const exactMatch = sameBody[this.#nextIndex(`${method} ${url} ${bodyHash}`)];
    if (exactMatch || exact) return exactMatch;
    return (
      sameBody.at(-1) ?? sameStage[urlIndex] ?? sameTarget.find(hasThisBody) ?? sameStage.at(-1) ?? sameTarget.at(-1)
    );
  }

  #nextIndex(key: string): number {
    const index = this.#requestCounts.get(key) ?? 0;
    this.#requestCounts.set(key, index + 1);
    return index;
  }
}
