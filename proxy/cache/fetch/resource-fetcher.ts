// Fetches the resources that Wax needs in order to optimize a page.

import { matchesHost } from '../../../shared/rules/wildcard.ts';
import { ConcurrencyLimiter } from '../../base/concurrency.ts';
import { portOf } from '../../base/http/addresses.ts';
import { bufferBody, discardBody } from '../../base/http/body.ts';
import { contentCodingOf, decodeBody } from '../../base/http/content-coding.ts';
import { CONNECTION_LOGIN } from '../../base/http/credentials.ts';
import { HeaderList } from '../../base/http/headers.ts';
import { type OriginRequest, type Reply, type Site, targetOf } from '../../base/http/message.ts';
import { errorMessageOf } from '../../base/problem.ts';
import type { Settings } from '../../settings/schema.ts';
import type { HttpCacheDeps } from '../http/context.ts';
import type { ReloadKind } from '../http/freshness.ts';
import type { HttpCache } from '../http/http-cache.ts';
import {
  CLIENT_ADDRESS_HEADER,
  CLIENT_TRAIT_HEADERS,
  CREDENTIAL_HEADERS,
  visitorFingerprintOf,
} from '../http/variant-keys.ts';
import { type CachePolicy, createCachePolicy } from '../policy.ts';
import { digest } from '../stores/store.ts';
import { FetchDroppedError } from './rate-limiter.ts';
import { isSameForAllVisitors, whyNotRewritable } from './rewritability.ts';

export const MAX_RESOURCE_BYTES = 16 * 1024 * 1024;
const RESPONSE_ONLY_HEADERS = ['set-cookie', 'content-encoding', 'content-length', 'age', 'cache-status'];

/** The visitor on whose behalf Wax fetches. */
export interface Visitor {
  readonly site: Site;
  /** The headers of the visitor's own request. */
  readonly headers: HeaderList;
  /** On a hard reload, no stored response is used without contacting the origin. */
  readonly reload?: ReloadKind;
  /** Returns the cache policy that the rules give a resource of the visitor's page. */
  readonly policyOf?: (url: URL) => CachePolicy;
}

export interface SourceResource {
  readonly url: URL;
  readonly headers: HeaderList;
  /** The decompressed body. */
  readonly body: Buffer;
  readonly hash: string;
  /** The size of the body as the origin sent it, before decompression. */
  readonly wireBytes: number;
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

interface FetchFailure {
  readonly problem: string;
  readonly kind: keyof Settings['failureCacheTtlMs'];
  readonly status?: number;
}

type FetchResult = (FetchFailure | Omit<SourceResource, 'url' | 'isPrivate'>) & {
  /** If false, the result applies only to visitors with the same `fingerprint`. */
  readonly isShareable: boolean;
};
type LoadResult = FetchResult & { readonly fingerprint: string };

export interface ResourceFetcherDeps extends HttpCacheDeps {
  readonly http: HttpCache;
}

function buildRequest(url: URL, visitor: Visitor, withCredentials: boolean, settings: Settings): OriginRequest {
  const headers = HeaderList.of({
    Host: url.host,
    Accept: '*/*',
    'Accept-Encoding': 'gzip, br',
    Referer: `${url.origin}/`,
    'Cache-Control': visitor.reload === 'hard' ? 'no-cache' : undefined,
  });
  for (const name of [...CLIENT_TRAIT_HEADERS, CLIENT_ADDRESS_HEADER, ...(withCredentials ? CREDENTIAL_HEADERS : [])]) {
    for (const value of visitor.headers.all(name)) headers.add(name, value);
  }
  for (const { name, value, host } of settings.customFetchHeader)
    if (!host || matchesHost(host, url.hostname, portOf(url))) headers.set(name, value);
  return { method: 'GET', site: visitor.site, target: targetOf(url), headers };
}

export class ResourceFetcher {
  readonly #deps: ResourceFetcherDeps;
  /**
   * A page's cached resources are all read at once, and each may decompress to the size limit. zlib has four threads.
   */
  readonly #decompressions = new ConcurrencyLimiter(4);

  constructor(deps: ResourceFetcherDeps) {
    this.#deps = deps;
  }

  /**
   * Fetches anonymously first, for a response that all visitors can share. If this visitor could get a different
   * response, for example behind a login, fetches again as the visitor and caches that response privately. Rejects with
   * ResourceUnavailableError.
   */
  async get(url: URL, visitor: Visitor): Promise<SourceResource> {
    if (url.origin !== visitor.site.origin) throw new ResourceUnavailableError("it is not on the page's own origin");
    if (visitor.headers.has(CONNECTION_LOGIN))
      throw new ResourceUnavailableError("the visitor's connection is signed in, and Wax cannot fetch on it");
    const { settings } = this.#deps;
    const policy = { ...(visitor.policyOf?.(url) ?? createCachePolicy(url.host, settings)), isWaxFetch: true };
    const visitorRequest = buildRequest(url, visitor, true, settings);
    const anonymous = await this.#load(url, buildRequest(url, visitor, false, settings), policy, '');
    const fingerprint = anonymous.isShareable ? anonymous.fingerprint : visitorFingerprintOf(visitorRequest.headers);
    const canUseAnonymous = anonymous.fingerprint === fingerprint;
    const isPrivate = !canUseAnonymous || (!anonymous.isShareable && visitor.headers.has(CLIENT_ADDRESS_HEADER));

    const loaded = canUseAnonymous
      ? anonymous
      : await this.#load(url, visitorRequest, { ...policy, isPrivateFetch: true }, fingerprint);
    if ('problem' in loaded) throw new ResourceUnavailableError(loaded.problem, loaded.status);
    const { headers, body, hash, wireBytes } = loaded;
    return { url, headers: headers.clone(), body, hash, wireBytes, isPrivate };
  }

  /** Calls with the same `group` share one fetch, and its cached failure. */
  #load(url: URL, request: OriginRequest, policy: CachePolicy, group: string): Promise<LoadResult> {
    const { stores, singleFlight, settings, now } = this.#deps;
    const key = `source ${policy.fragment} ${request.site.upstream} ${url.href} ${group}`;
    const isReload = request.headers.has('cache-control');
    return singleFlight.run(`${key} ${isReload}`, async () => {
      const { memoryOnly } = stores.forUrl(url, policy.fragment);
      const cached = isReload ? undefined : await memoryOnly.get<LoadResult & { until: number }>(key);
      if (cached && now() < cached.meta.until) return cached.meta;

      const loaded = {
        ...(await this.#fetch(url, request, policy)),
        fingerprint: visitorFingerprintOf(request.headers),
      };
      const until = 'problem' in loaded ? now() + settings.failureCacheTtlMs[loaded.kind] : undefined;
      await (until
        ? memoryOnly.set(key, { meta: { ...loaded, until }, body: Buffer.alloc(0) })
        : memoryOnly.delete(key));
      return loaded;
    });
  }

  async #fetch(url: URL, request: OriginRequest, policy: CachePolicy): Promise<FetchResult> {
    const { http, rateLimiter } = this.#deps;
    try {
      const stored = await http.peek(request, policy);
      if (stored) return await this.#read(url, stored, policy);
      // Wait for the rate limiter outside the HTTP cache, so that a browser's request for the same resource is not
      // collapsed onto a fetch that is still queued.
      return await rateLimiter.run(request, async (origin) =>
        this.#read(url, (await http.fetch(request, policy, origin)).reply, policy),
      );
    } catch (error) {
      if (error instanceof FetchDroppedError) return { problem: error.message, kind: 'dropped', isShareable: true };
      return { problem: `Wax could not fetch it: ${errorMessageOf(error)}`, kind: 'unreachable', isShareable: true };
    }
  }

  async #read(url: URL, { status, headers, body }: Reply, policy: CachePolicy): Promise<FetchResult> {
    const { settings, now } = this.#deps;
    if (status !== 200) {
      discardBody(body);
      const kind = status >= 500 || status === 429 ? 'serverError' : 'clientError';
      return { problem: `the origin answered ${status}`, kind, status, isShareable: status >= 405 };
    }
    const maxBytes = Math.min(MAX_RESOURCE_BYTES, settings.maxCacheableContentLength);
    const problem = whyNotRewritable(url, headers, policy, now());
    const encodedBody = problem ? body : await bufferBody(body, maxBytes);
    if (problem || !Buffer.isBuffer(encodedBody)) {
      discardBody(encodedBody);
      return { problem: problem ?? `it is larger than ${maxBytes} bytes`, kind: 'uncacheable', isShareable: true };
    }
    const content = await this.#decompress(encodedBody, contentCodingOf(headers));
    const isShareable = isSameForAllVisitors(url, headers, now());
    return {
      headers: headers.clone().delete(...RESPONSE_ONLY_HEADERS),
      body: content,
      hash: digest(content),
      wireBytes: encodedBody.length,
      isShareable,
    };
  }

  async #decompress(encodedBody: Buffer, coding: string): Promise<Buffer> {
    if (coding === 'identity') return encodedBody;
    const { memoryOnly } = this.#deps.stores;
    const key = `unpacked ${coding} ${digest(encodedBody)}`;
    const cached = await memoryOnly.get(key);
    if (cached) return cached.body;
    const body = await this.#decompressions.run(() => decodeBody(encodedBody, coding, MAX_RESOURCE_BYTES));
    await memoryOnly.set(key, { meta: null, body });
    return body;
  }
}
