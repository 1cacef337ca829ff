// Stores and refreshes the anonymous copies of instant pages. A copy is fetched with no visitor data other than the
// user agent and the language.

import { randomBytes } from 'node:crypto';
import { discardBody } from '../../base/http/body.ts';
import { HeaderList } from '../../base/http/headers.ts';
import { type Fetch, type OriginRequest, type Reply, urlOf } from '../../base/http/message.ts';
import { deleteByteHeaders } from '../../base/http/representation.ts';
import { createLruMap } from '../../base/lru-map.ts';
import { errorMessageOf } from '../../base/problem.ts';
import type { HttpCacheDeps } from '../http/context.ts';
import { hasDirective, reloadKindOf } from '../http/freshness.ts';
import { findInvalidatedTargets } from '../http/invalidation.ts';
import { type CachePolicy, stripParams } from '../policy.ts';
import { runUnlessDone } from '../stores/locks.ts';
import { digest, type Store, type StoreEntry } from '../stores/store.ts';
import { detectDeviceFromUserAgent } from './devices.ts';
import { type MarkedPage, markDynamicBlocks, type PageBlocks } from './dynamic-blocks.ts';

const KEY_PREFIX = 'copy2';
const SUPPORTED_VARY = ['accept', 'accept-encoding', 'accept-language', 'cookie', 'authorization', 'x-wax'];
const CONSTANT_IN_NAVIGATIONS =
  /^(?:origin|sec-fetch-.*|upgrade-insecure-requests|x-requested-with|x-forwarded-proto)$/;
/** These headers describe one particular response rather than the page. */
const UNSTORED_HEADERS = new RegExp(
  '^(?:set-cookie2?|clear-site-data|etag|last-modified|expires|age|pragma|' +
    'cache-status|(?:.*cache|surrogate)-control|trailer)$',
);

interface CopyMeta extends PageBlocks {
  readonly headers: string[];
  readonly fetchedAt: number;
  /** The origin's response time. */
  readonly tookMs: number;
  /**
   * A random id. The copy is valid only while the page's index entry holds the same id, so deleting that entry
   * invalidates the copies for all devices.
   */
  readonly series: string;
}

export type AnonymousCopy = StoreEntry<CopyMeta>;

/** The copy, or the reason why there is none. */
export type AnonymousCopyResult =
  { readonly copy: AnonymousCopy } | { readonly copy?: undefined; readonly reason: string };

/** Applies the configured transformations to the origin's page. */
export interface PageTransformer {
  /** Part of the cache key, so that different transformations get separate copies. */
  readonly name: string;
  fetchTransformed(fetch: Fetch, request: OriginRequest): Promise<Reply>;
}

interface RefreshFailure {
  readonly at: number;
  readonly problem: string;
}

/** The store and keys of the copy that matches one request. */
interface CopyLocation {
  readonly store: Store;
  readonly pageKey: string;
  readonly userAgentKey: string;
  readonly device?: string;
  keyOf(device?: string): string;
}

function pageKeyOf({ site, target }: OriginRequest, { strippedParams }: CachePolicy): string {
  return `${KEY_PREFIX} ${site.upstream} ${site.origin}${stripParams(target, strippedParams)}`;
}

async function readCopy({ store, pageKey, keyOf, device }: CopyLocation): Promise<AnonymousCopy | undefined> {
  const [page, copy] = await Promise.all([store.get<string>(pageKey), store.get<CopyMeta>(keyOf(device))]);
  return page && copy?.meta.series === page.meta ? copy : undefined;
}

async function getOrCreateSeries({ store, pageKey }: CopyLocation): Promise<string> {
  const existing = await store.get<string>(pageKey);
  if (existing) return existing.meta;
  const series = randomBytes(8).toString('hex');
  await store.set(pageKey, { meta: series, body: Buffer.alloc(0) });
  return series;
}

function languageOf({ headers }: OriginRequest): string | undefined {
  return /^[a-z]{2,3}(?:-[a-z\d]{2,4})?(?=[,;-]|$)/i.exec(headers.get('accept-language') ?? '')?.[0];
}

function toAnonymousRequest(request: OriginRequest): OriginRequest {
  const { site, target } = request;
  const headers = HeaderList.of({
    Host: urlOf(request).host,
    Accept: 'text/html,application/xhtml+xml,*/*;q=0.8',
    'Accept-Encoding': 'gzip, br',
    'Accept-Language': languageOf(request),
    'User-Agent': request.headers.get('user-agent'),
    'Upgrade-Insecure-Requests': '1',
  });
  return { method: 'GET', site, target, headers };
}

export class AnonymousCopies {
  readonly #deps: HttpCacheDeps;
  /** The device type detected in the origin's page, by user agent. */
  readonly #devices = createLruMap<string>();
  readonly #failures = createLruMap<RefreshFailure>();

  constructor(deps: HttpCacheDeps) {
    this.#deps = deps;
  }

  /** Called after a purge, so that every page is tried again. */
  clearFailures(): void {
    this.#failures.clear();
  }

  markBlocks(reply: Reply): Promise<MarkedPage> {
    const { dynamicBlocks, detectDevice } = this.#deps.settings;
    return this.#deps.stores.budget.run((memory) => markDynamicBlocks(reply, memory, dynamicBlocks, detectDevice));
  }

  /** Deletes the copies that an unsafe request may have changed, before the browser can follow a redirect to one. */
  async invalidate(request: OriginRequest, reply: Reply, policy: CachePolicy): Promise<void> {
    const { stores, settings } = this.#deps;
    if (settings.instantPages.length === 0) return;
    const changed = findInvalidatedTargets(request, reply).map((target) => ({ ...request, target }));
    await Promise.all(changed.map((page) => stores.forUrl(urlOf(page)).shared.delete(pageKeyOf(page, policy))));
  }

  /** Returns the stored copy without waiting for the origin, and refreshes it in the background when that is due. */
  async find(request: OriginRequest, policy: CachePolicy, transformer: PageTransformer): Promise<AnonymousCopyResult> {
    const { stores, singleFlight, rateLimiter, settings, now } = this.#deps;
    const location = this.#locate(request, policy, transformer);
    const copy = await readCopy(location);
    const ageMs = copy ? now() - copy.meta.fetchedAt : Number.POSITIVE_INFINITY;

    const isNewUserAgent = settings.detectDevice !== undefined && !this.#devices.has(location.userAgentKey);
    const refreshKey = `${location.keyOf(location.device)} ${isNewUserAgent ? location.userAgentKey : ''}`;
    const lastFailure = this.#failures.get(refreshKey);
    const reload = reloadKindOf(request.headers);
    const intervalMs = Math.min(policy.recheckIntervalMs || Number.POSITIVE_INFINITY, settings.instantPageMaxAgeMs);
    const isBackingOff = lastFailure !== undefined && now() - lastFailure.at < intervalMs;
    if (reload === 'hard' || (!isBackingOff && (isNewUserAgent || ageMs >= intervalMs))) {
      const refresh = (): Promise<void> =>
        rateLimiter.run(request, (fetch) =>
          this.#refresh(location, () => transformer.fetchTransformed(fetch, toAnonymousRequest(request))),
        );
      const isDone = async (): Promise<boolean> =>
        !isNewUserAgent && ((await readCopy(location))?.meta.fetchedAt ?? 0) > (copy?.meta.fetchedAt ?? 0);
      singleFlight.run(refreshKey, () =>
        runUnlessDone(stores.locks, refreshKey, isDone, refresh).then(
          () => void this.#failures.delete(refreshKey),
          (error) => void this.#failures.set(refreshKey, { at: now(), problem: errorMessageOf(error) }),
        ),
      );
    }

    if (reload) return { reason: "a reload shows the origin's own page" };
    if (copy && ageMs < settings.instantPageMaxAgeMs) return { copy };
    return {
      reason: lastFailure
        ? `Wax has no anonymous copy: ${lastFailure.problem}`
        : 'Wax is still fetching its anonymous copy',
    };
  }

  #locate(request: OriginRequest, policy: CachePolicy, transformer: PageTransformer): CopyLocation {
    const { stores, settings } = this.#deps;
    const userAgent = request.headers.get('user-agent') ?? '';
    const userAgentKey = digest(request.site.origin, userAgent);
    const pageKey = pageKeyOf(request, policy);
    const language = languageOf(request)?.toLowerCase() ?? '';
    return {
      store: stores.forUrl(urlOf(request)).shared,
      pageKey,
      userAgentKey,
      device:
        this.#devices.get(userAgentKey) ??
        (settings.userAgentDetection ? detectDeviceFromUserAgent(userAgent) : undefined),
      keyOf: (device = '') => `${pageKey} ${digest(transformer.name, device, language, ...settings.dynamicBlocks)}`,
    };
  }

  async #refresh(location: CopyLocation, fetchPage: () => Promise<Reply>): Promise<void> {
    const { now } = this.#deps;
    const { store, keyOf, device, userAgentKey } = location;
    const series = await getOrCreateSeries(location);
    const requestedAt = now();
    const reply = await fetchPage();
    const tookMs = now() - requestedAt;
    // After a 5xx or a 429 the old copy stays. Any other response supersedes it.
    const { markedHtml, ...pageBlocks } = await this.#markAnonymousPage(reply).catch(async (error) => {
      if (reply.status < 500 && reply.status !== 429) await store.delete(keyOf(device));
      throw error;
    });
    const headers = deleteByteHeaders(reply.headers.clone()).deleteWhere((name) => UNSTORED_HEADERS.test(name));
    const meta: CopyMeta = { ...pageBlocks, headers: headers.toRaw(), fetchedAt: now(), tookMs, series };
    if (pageBlocks.device) this.#devices.set(userAgentKey, pageBlocks.device);
    await store.set(keyOf(pageBlocks.device ?? device), { meta, body: Buffer.from(markedHtml, 'latin1') });
  }

  async #markAnonymousPage(reply: Reply): Promise<MarkedPage> {
    const { settings } = this.#deps;
    const supported = [
      ...SUPPORTED_VARY,
      ...(settings.userAgentDetection || settings.detectDevice ? ['user-agent', 'sec-ch-ua-mobile'] : []),
    ];
    const unsupportedVary = reply.headers
      .tokens('vary')
      .find((name) => !supported.includes(name) && !CONSTANT_IN_NAVIGATIONS.test(name));
    if (unsupportedVary || hasDirective(reply.headers, 'no-transform')) {
      discardBody(reply.body);
      throw new Error(
        unsupportedVary ? `it varies by the ${unsupportedVary} header` : 'the origin marks it no-transform',
      );
    }
    return this.markBlocks(reply);
  }
}
