// Fetches the resources that Wax needs in order to optimize a page.

import { discardBody } from '../../base/http/body.ts';
import { CONNECTION_LOGIN, credentialsOf, customHeadersOf, hasCredentials } from '../../base/http/credentials.ts';
import type { Fetch, OriginRequest } from '../../base/http/message.ts';
import { type MemoryLease, NO_MEMORY } from '../../base/memory-budget.ts';
import { errorMessageOf } from '../../base/problem.ts';
import type { CacheResult } from '../http/cache-lookup.ts';
import { decideCacheability, maySharedCopyApply } from '../http/cacheability.ts';
import type { HttpCacheDeps } from '../http/context.ts';
import type { HttpCache } from '../http/http-cache.ts';
import { type CachePolicy, createCachePolicy } from '../policy.ts';
import { digest } from '../stores/store.ts';
import { FetchDroppedError } from './origin-queue.ts';
import type { HeldResponse, Prefetch, Prefetches } from './prefetches.ts';
import type { FetchOptions } from './rate-limiter.ts';
import { isGoogleFontsCss, isSameForAllVisitors } from './rewritability.ts';
import { type FetchFailure, type SourceContent, SourceReader } from './source-reader.ts';
import { buildRequest, configuredHeadersFor, toAnonymous, type Visitor, visitorIdOf } from './visitor-request.ts';

export { MAX_RESOURCE_BYTES } from './source-reader.ts';
export type { Visitor };

export interface SourceResource extends SourceContent {
  readonly url: URL;
  /** Fetched as one visitor, so it must not be served to another. */
  readonly isPrivate: boolean;
}

/** Wax cannot use a resource. The message gives the reason. */
export class ResourceUnavailableError extends Error {
  /** The origin's status code, when that is the reason. */
  readonly status?: number;

  constructor(message: string, status?: number) {
    super(message);
    this.status = status;
  }
}

export interface ResourceFetcherDeps extends HttpCacheDeps {
  readonly http: HttpCache;
  readonly prefetches: Prefetches;
}

/** The parameters of fetching one resource for one visitor. */
interface Load {
  readonly url: URL;
  /** Identifies the resource, whoever asks for it. */
  readonly key: string;
  readonly visitor: Visitor;
  readonly visitorId: string;
  readonly request: OriginRequest;
  readonly policy: CachePolicy;
  readonly memory: MemoryLease;
}

type LoadResult = FetchFailure | (SourceContent & { readonly isShared: boolean });

function toFailure(error: unknown): FetchFailure {
  return error instanceof FetchDroppedError
    ? { problem: error.message, kind: 'dropped', isPerVisitor: true }
    : { problem: `Wax could not fetch it: ${errorMessageOf(error)}`, kind: 'unreachable' };
}

function fetchOptionsOf({ visitor, visitorId }: Load): FetchOptions {
  return { group: digest(visitor.referrer ?? '', ...credentialsOf(visitor.headers)), visitorId };
}

export class ResourceFetcher {
  readonly #deps: ResourceFetcherDeps;
  readonly #reader: SourceReader;

  constructor(deps: ResourceFetcherDeps) {
    this.#deps = deps;
    this.#reader = new SourceReader(deps);
  }

  /**
   * Fetches as the visitor, through the cache. If the response cannot be used, it is held for the browser's own request.
   * Rejects with ResourceUnavailableError.
   */
  get(url: URL, visitor: Visitor): Promise<SourceResource> {
    const memory = visitor.memory ?? this.#deps.stores.budget.lease();
    return memory.during(() => this.#get(url, visitor, memory));
  }

  async #get(url: URL, visitor: Visitor, memory: MemoryLease): Promise<SourceResource> {
    const { headers, site } = visitor;
    if (url.origin !== site.origin) throw new ResourceUnavailableError("it is not on the page's own origin");
    if (headers.has(CONNECTION_LOGIN))
      throw new ResourceUnavailableError("the visitor's connection is signed in, and Wax cannot fetch on it");
    const { settings, singleFlight } = this.#deps;
    const basePolicy = visitor.policyOf?.(url) ?? createCachePolicy(url.host, settings);
    const load: Load = {
      url,
      key: `source ${basePolicy.fragment} ${site.upstream} ${url.href}`,
      visitor,
      memory,
      visitorId: visitorIdOf(headers, visitor.address),
      request: buildRequest(url, visitor, settings),
      policy: {
        ...basePolicy,
        isWaxFetch: true,
        isPrivateFetch: hasCredentials(headers),
        storesPrivate: isGoogleFontsCss(url),
      },
    };
    const flightKey = `${load.key} ${load.visitorId} ${visitor.reload === 'hard'}`;
    const loaded = await singleFlight.run(flightKey, () => this.#loadUnlessFailed(load));
    if ('problem' in loaded) throw new ResourceUnavailableError(loaded.problem, loaded.status);

    const { body, hash, wireBytes, isShared } = loaded;
    if (!memory.tryRetain(body)) throw new ResourceUnavailableError(NO_MEMORY);
    const isAnonymous = !headers.has('cookie') && customHeadersOf(headers).length === 0;
    const isPrivate = !isAnonymous && !(await this.#isSameForAll(load, loaded, isShared));
    return { url, headers: loaded.headers.clone(), body, hash, wireBytes, isPrivate };
  }

  /** Returns a recent failure without trying again. */
  async #loadUnlessFailed(load: Load): Promise<LoadResult> {
    const { url, key, visitor, visitorId, policy } = load;
    const { stores, settings, now } = this.#deps;
    const { memoryOnly } = stores.forUrl(url, policy.fragment);
    const [commonKey, ownKey] = [`${key} ${hasCredentials(visitor.headers)}`, `${key} ${visitorId}`];
    for (const failureKey of visitor.reload === 'hard' ? [] : [commonKey, ownKey]) {
      const cached = await memoryOnly.get<FetchFailure & { until: number }>(failureKey);
      if (cached && now() < cached.meta.until) return cached.meta;
    }

    const loaded = await this.#load(load);
    if ('problem' in loaded && loaded.kind) {
      const meta = { ...loaded, until: now() + settings.failureCacheTtlMs[loaded.kind] };
      await memoryOnly.set(loaded.isPerVisitor ? ownKey : commonKey, { meta, body: Buffer.alloc(0) });
    } else if (visitor.reload === 'hard') await Promise.all([memoryOnly.delete(commonKey), memoryOnly.delete(ownKey)]);
    return loaded;
  }

  async #load(load: Load): Promise<LoadResult> {
    const { http, rateLimiter, prefetches } = this.#deps;
    const { request, policy, visitorId } = load;
    const prefetch = prefetches.begin(request, visitorId);
    let held: HeldResponse | undefined;
    const fetchAndRead = async (origin: Fetch): Promise<LoadResult | undefined> => {
      if (prefetch.browserFetch) return undefined;
      if (load.memory.wasRefused) return { problem: NO_MEMORY };
      prefetch.isSent = true;
      const read = await this.#read(load, await http.fetch(request, policy, origin));
      held = read.held;
      return read.loaded;
    };
    try {
      const stored = await http.peek(request, policy);
      if (stored) return (await this.#read(load, stored)).loaded;
      // Wait for the rate limiter outside the HTTP cache, so that no browser's request is collapsed onto a queued fetch.
      const options = { ...fetchOptionsOf(load), isAwaited: () => prefetch.isAwaited };
      return (await rateLimiter.run(request, fetchAndRead, options)) ?? (await this.#loadAfterBrowser(load, prefetch));
    } catch (error) {
      return toFailure(error);
    } finally {
      prefetch.finish(held);
    }
  }

  async #loadAfterBrowser(load: Load, { browserFetch }: Prefetch): Promise<LoadResult> {
    if (await browserFetch) return this.#load(load);
    return { problem: 'the browser asked for it first, and its response could not be stored' };
  }

  async #read(load: Load, result: CacheResult): Promise<{ loaded: LoadResult; held?: HeldResponse }> {
    const { url, request, policy } = load;
    const { settings, now } = this.#deps;
    const { outcome, reply } = await this.#reader.read(url, result.reply, policy, load.memory);
    const isRepeatable = !('problem' in outcome);
    const loaded = isRepeatable ? { ...outcome, isShared: result.isShared === true } : outcome;

    // A `customFetchHeader` may give access to content that the visitor is not authorized to see.
    const isVisitorsOwn = !result.isHit && configuredHeadersFor(url, settings).length === 0;
    const isServedByCache = isRepeatable && Boolean(decideCacheability(request, reply, policy, now())?.lifetimeMs);
    if (isVisitorsOwn && !isServedByCache) return { loaded, held: { request, reply, isRepeatable } };
    discardBody(reply.body);
    return { loaded };
  }

  /**
   * Whether content that was fetched with credentials or custom headers is the same for all visitors. If necessary,
   * sends a request without them and compares. That is safe, because the URL is known by now to be cacheable.
   */
  async #isSameForAll(load: Load, content: SourceContent, isShared: boolean): Promise<boolean> {
    const { url, visitor } = load;
    const policy = { ...load.policy, isPrivateFetch: false };
    const { stores, singleFlight, settings, now } = this.#deps;
    if (!isSameForAllVisitors(url, content.headers, now())) return false;
    if (isShared) return true;
    const request = buildRequest(url, toAnonymous(visitor), settings);
    const terms = decideCacheability(request, { status: 200, headers: content.headers }, policy, now());
    if (!terms?.isForAll || !maySharedCopyApply(terms, load.request.headers)) return false;

    const key = `${load.key} differs ${content.hash}`;
    const { memoryOnly } = stores.forUrl(url, policy.fragment);
    return singleFlight.run(key, async () => {
      if (now() < ((await memoryOnly.get<number>(key))?.meta ?? 0)) return false;
      const isSame = await this.#storeIfSame({ ...load, request, policy }, content).catch(() => false);
      const until = now() + settings.failureCacheTtlMs.uncacheable;
      if (!isSame) await memoryOnly.set(key, { meta: until, body: Buffer.alloc(0) });
      return isSame;
    });
  }

  #storeIfSame(load: Load, { hash }: SourceContent): Promise<boolean> {
    const { url, request, policy } = load;
    const { http, rateLimiter, now } = this.#deps;
    const compare = async (origin: Fetch): Promise<boolean> => {
      const requestedAt = now();
      const { outcome, reply } = await this.#reader.read(url, await origin(request), policy, load.memory);
      discardBody(reply.body);
      if ('problem' in outcome || outcome.hash !== hash) return false;
      await http.store(request, policy, reply, requestedAt);
      return true;
    };
    return rateLimiter.run(request, compare, fetchOptionsOf(load));
  }
}
