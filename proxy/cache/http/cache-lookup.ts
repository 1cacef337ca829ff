// Takes one request through the HTTP cache: looks it up, revalidates or fetches, and stores the response.

import { bufferBody, discardBody } from '../../base/http/body.ts';
import { hasCredentials, withoutCredentials } from '../../base/http/credentials.ts';
import type { Fetch, OriginRequest, Reply } from '../../base/http/message.ts';
import type { CachePolicy } from '../policy.ts';
import { decideCacheability } from './cacheability.ts';
import type { HttpCacheContext } from './context.ts';
import { correctDateHeader } from './dates.ts';
import { reloadKindOf } from './freshness.ts';
import { toFullResponseIfComplete } from './ranges.ts';
import { recordWithinBudget } from './record-body.ts';
import { decideReuse, freshnessLifetimeOf, type ReuseDecision } from './reuse.ts';
import {
  createConditionalRequest,
  createStoredHead,
  mergeNotModifiedHeaders,
  replyFromBuffered,
  replyFromStored,
  type StoredResponse,
} from './stored-response.ts';
import { VariantSet } from './variant-set.ts';

const SERVER_ERRORS = [500, 502, 503, 504];

export interface CacheResult {
  readonly reply: Reply;
  /** The parameters of Wax's member of the `Cache-Status` header (RFC 9211). */
  readonly cacheStatus: string;
  /** Resolves when the response has been stored, or is known not to be stored. */
  readonly whenStored?: Promise<void>;
  /** The origin was not contacted for this request. */
  readonly isHit?: boolean;
  /** Set if the response is in the cache, or on its way there: whether it is stored for all visitors. */
  readonly isShared?: boolean;
}

export class CacheLookup {
  readonly request: OriginRequest;
  readonly policy: CachePolicy;
  readonly variants: VariantSet;
  /** The stored response that `tryServeFromCache` found, fresh or stale. */
  stored?: StoredResponse;
  readonly #context: HttpCacheContext;
  /** Includes whether the request has credentials: a page may be cacheable for anonymous visitors only. */
  readonly #hitForPassKey: string;
  #reuse?: ReuseDecision;

  constructor(context: HttpCacheContext, request: OriginRequest, policy: CachePolicy) {
    this.#context = context;
    this.request = request;
    this.policy = policy;
    this.variants = new VariantSet(context, request, policy);
    this.#hitForPassKey = `${hasCredentials(request.headers)} ${this.variants.key}`;
  }

  /** Whether the URL was recently found to be uncacheable. */
  get isHitForPass(): boolean {
    return this.#context.now() < (this.#context.hitForPassUntil.get(this.#hitForPassKey) ?? 0);
  }

  /** Treats the URL as uncacheable for the `failureCacheTtlMs` of this kind of failure. */
  markHitForPass(kind: 'uncacheable' | 'serverError'): void {
    const { hitForPassUntil, settings, now } = this.#context;
    hitForPassUntil.set(this.#hitForPassKey, now() + settings.failureCacheTtlMs[kind]);
  }

  /** Returns a stored response, if one can be used without contacting the origin. */
  async tryServeFromCache(): Promise<CacheResult | undefined> {
    const { now, reloadedAt, counts } = this.#context;
    const { request, policy } = this;
    this.stored = await this.variants.find({ memoryOnly: this.isHitForPass });
    this.#reuse =
      this.stored && decideReuse(this.stored, request.headers, policy, now(), reloadedAt.get(policy.fragment));
    if (this.stored) request.memory?.retain(this.stored.body);
    if (!this.stored || !this.#reuse?.canServe) return undefined;

    if (this.#reuse.shouldRevalidateInBackground) this.#context.revalidateInBackground(request, policy, this.stored);
    counts.hits++;
    if (this.#reuse.ttlMs <= 0) counts.fallbacks++;
    return {
      reply: replyFromStored(this.stored, request, now()),
      cacheStatus: `hit; ${this.#ttlParameter}`,
      isHit: true,
      isShared: this.stored.meta.isForAll,
    };
  }

  /** Forwards the request to the origin, and stores the response if it is cacheable. */
  async forward(origin: Fetch): Promise<CacheResult> {
    const { now, counts, settings } = this.#context;
    // `If-Modified-Since` can miss an edit made within the same second, so a hard reload sends no conditions.
    const isHardReload = reloadKindOf(this.request.headers) === 'hard';
    const stored = isHardReload ? undefined : this.stored;
    const conditionalRequest = stored && createConditionalRequest(this.request, stored);
    const requestedAt = now();
    let reply: Reply;
    try {
      reply = await origin(conditionalRequest ?? this.request);
    } catch (error) {
      const mayServeStale =
        this.#reuse?.canServeOnError || (this.#reuse?.canServeIfUnreachable && settings.serveStaleIfFetchError);
      if (stored && mayServeStale) return this.#serveStale(stored, 'fwd=stale');
      throw error;
    }

    const forwardReason = isHardReload || (this.#reuse?.ttlMs ?? 0) > 0 ? 'request' : stored ? 'stale' : 'miss';
    const cacheStatus = `fwd=${forwardReason}; fwd-status=${reply.status}`;
    if (stored && conditionalRequest && reply.status === 304)
      return { ...(await this.#handleNotModified(stored, reply, requestedAt)), cacheStatus };
    if (stored && this.#reuse?.canServeOnError && SERVER_ERRORS.includes(reply.status)) {
      discardBody(reply.body);
      return this.#serveStale(stored, cacheStatus);
    }
    counts.misses++;
    const isSuperseded = reply.status < 500 && ![304, 416, 429].includes(reply.status);
    if (this.stored && isSuperseded) this.variants.delete(this.stored);
    return this.request.method === 'HEAD'
      ? { reply, cacheStatus }
      : this.storeIfCacheable(reply, requestedAt, cacheStatus);
  }

  /** If the response may be stored, records its body while it streams to the client. */
  storeIfCacheable(reply: Reply, requestedAt: number, cacheStatus: string): CacheResult {
    const context = this.#context;
    const { maxCacheableContentLength, maxConcurrentRecordings } = context.settings;
    const cacheability = decideCacheability(this.request, reply, this.policy, context.now());
    if (!cacheability || Number(reply.headers.get('content-length')) > maxCacheableContentLength) {
      if (![206, 304].includes(reply.status)) this.markHitForPass(reply.status >= 500 ? 'serverError' : 'uncacheable');
      return { reply, cacheStatus: `${cacheStatus}; detail=${cacheability ? 'too-large' : 'uncacheable'}` };
    }
    if (!this.policy.isWaxFetch && context.recordings.size >= maxConcurrentRecordings)
      return { reply, cacheStatus: `${cacheStatus}; detail=busy` };

    const meta = { ...createStoredHead(toFullResponseIfComplete(reply), requestedAt, context.now()), ...cacheability };
    context.hitForPassUntil.delete(this.#hitForPassKey);
    const onEnd = async (copy?: Buffer): Promise<void> => {
      context.recordings.delete(this);
      if (copy) await this.#insert({ meta, body: copy }, requestedAt);
    };
    if (!this.policy.isWaxFetch) context.recordings.add(this);
    const recording = recordWithinBudget(reply, maxCacheableContentLength, context.stores.budget, onEnd);
    if (!recording) {
      context.recordings.delete(this);
      return { reply, cacheStatus: `${cacheStatus}; detail=busy` };
    }
    const { body, whenStored } = recording;
    return {
      reply: { ...reply, body },
      cacheStatus: `${cacheStatus}; stored`,
      whenStored,
      isShared: cacheability.isForAll,
    };
  }

  get #ttlParameter(): string {
    return `ttl=${Math.floor((this.#reuse?.ttlMs ?? 0) / 1000)}`;
  }

  async #insert(stored: StoredResponse, requestedAt: number): Promise<void> {
    const { invalidatedAt, counts } = this.#context;
    // A POST has invalidated the URL since this request was sent, so the response may be out of date.
    if (this.request.method === 'GET' && requestedAt < (invalidatedAt.get(this.variants.key) ?? requestedAt)) return;
    counts.inserts++;
    await this.variants.put(stored);
  }

  #serveStale(stored: StoredResponse, cacheStatus: string): CacheResult {
    this.#context.counts.fallbacks++;
    const reply = replyFromStored(stored, this.request, this.#context.now());
    return {
      reply,
      cacheStatus: `${cacheStatus}; ${this.#ttlParameter}; detail=stale-if-error`,
      isShared: stored.meta.isForAll,
    };
  }

  async #handleNotModified(
    stored: StoredResponse,
    notModified: Reply,
    requestedAt: number,
  ): Promise<Omit<CacheResult, 'cacheStatus'>> {
    const { now, counts } = this.#context;
    const { request, policy } = this;
    await bufferBody(notModified.body, 0).then(discardBody, () => {});
    counts.revalidations++;
    const { status, statusText, isFile, isForAll } = stored.meta;
    const complete = {
      status,
      statusText,
      headers: mergeNotModifiedHeaders(stored, notModified.headers),
      body: stored.body,
    };
    // A shared resource must not become private just because a request with credentials revalidated it.
    const cacheability =
      isFile && isForAll
        ? decideCacheability(
            { ...request, headers: withoutCredentials(request.headers) },
            complete,
            { ...policy, isPrivateFetch: false },
            now(),
          )
        : decideCacheability(request, complete, policy, now());
    if (!cacheability || cacheability.isForAll !== isForAll) this.variants.delete(stored);
    if (cacheability) {
      const refreshed = {
        meta: { ...createStoredHead(complete, requestedAt, now()), ...cacheability },
        body: stored.body,
      };
      // A response with no lifetime is revalidated on every use. Update it in memory only, to save a disk write each
      // time.
      await this.variants.put(refreshed, { persist: freshnessLifetimeOf(refreshed, policy) > 0 });
    }
    correctDateHeader(complete.headers, now());
    return { reply: replyFromBuffered(complete, request), isShared: cacheability?.isForAll };
  }
}
