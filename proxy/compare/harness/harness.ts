// The test harness: runs one proxy per variant, between one Chrome and one recording of the site.
import { randomInt } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { HeaderList } from '../../base/http/headers.ts';
import { type Fetch, type OriginRequest, type Reply, type Request, urlOf } from '../../base/http/message.ts';
import { Problem } from '../../base/problem.ts';
import type { Settings } from '../../settings/schema.ts';
import { launchProxy, type RunningProxy } from '../../start.ts';
import { formatTarget, type PageTarget, type TestConditions } from '../conditions.ts';
import type { Variant } from '../variants.ts';
import type { BrowserSession } from './browser-session.ts';
import { isHostAllowed, isUrlBlocked } from './hosts.ts';
import { findOriginalUrls, LatencyEmulator } from './replay/latency.ts';
import { OriginReplay, type ReplayMode } from './replay/replay.ts';

/** Not added to Wax's own fetches here: Wax forwards these headers itself where they are needed. */
const CREDENTIAL_HEADERS = ['authorization', 'cookie'];

/** The badge would appear in screenshots, and a comparison's requests do not belong in the user's logs. */
const NO_MONITORING_SETTINGS = {
  developmentBadge: false,
  dashboardPort: 0,
  accessLog: false,
  performanceLog: false,
  logPath: undefined,
  logInfoLevel: 'Error',
} as const;

/** A comparison starts with an empty cache, writes nothing to a cluster's cache, and does no load shedding. */
const STANDALONE_SETTINGS = {
  redisServer: undefined,
  cacheMode: undefined,
  controllerServer: undefined,
  maxOptimizationsPerSecond: undefined,
} as const;

/**
 * During replay, rate limits are not needed. Background revalidation is off because the latency emulator would mistake
 * it for a fetch that has already incurred the origin's latency.
 */
const REPLAY_SETTINGS = {
  resourceRecheckInterval: 0,
  maxFetchesPerSecond: 1e6,
  maxFetchesPerUrlPerSecond: 1e6,
} as const;

/** A variant with its running proxy. */
export interface VariantProxy {
  readonly variant: Variant;
  readonly proxy: RunningProxy;
  /** Fetches from an origin with this proxy's settings, bypassing the recording. */
  readonly fetch: Fetch;
}

/** Sees each response on its way to the browser, and may replace it. */
export type ResponseInterceptor = (request: Request, reply: Reply) => Promise<Reply>;

function blockedReply(): Reply {
  return { status: 403, headers: HeaderList.of({ 'Cache-Control': 'no-store' }), body: Buffer.alloc(0) };
}

/** Supports only one visit at a time. */
export class Harness {
  readonly browserSession: BrowserSession;
  readonly conditions: TestConditions;
  readonly replay = new OriginReplay();
  /** The error of each URL whose fetch failed, as Wax's error page would show it. */
  readonly fetchErrors = new Map<string, Error>();
  readonly warnings = new Set<string>();
  /**
   * Seeds `Math.random` in pages. It differs between comparisons, so that a site never gets the same "random" id twice.
   */
  readonly seed = randomInt(2 ** 30);
  readonly #latency = new LatencyEmulator((url) => this.replay.latencyOf(url));
  readonly #proxies = new Set<RunningProxy>();
  readonly #cachePath: string;

  constructor(browserSession: BrowserSession, conditions: TestConditions) {
    this.browserSession = browserSession;
    this.conditions = conditions;
    this.#cachePath = mkdtempSync(join(browserSession.home, 'cache-'));
  }

  enterPhase(target: PageTarget, stage: string, mode: ReplayMode): void {
    this.replay.enterPhase({ target: formatTarget(target), stage }, mode);
  }

  async startVariant(variant: Variant, intercept?: ResponseInterceptor): Promise<VariantProxy> {
    const { env, extraRoots, filters, hosts } = this.conditions;
    let fetchDirect: Fetch = () => Promise.reject(new Problem('The proxy has not started.'));
    const proxy: RunningProxy = await launchProxy({
      home: this.browserSession.home,
      settings: {
        ...this.#toFairSettings(variant.settings),
        ...NO_MONITORING_SETTINGS,
        ...STANDALONE_SETTINGS,
        cachePath: this.#cachePath,
      },
      port: 0,
      env,
      extraRoots,
      filters,
      warn: (message) => this.warnings.add(message),
      mayReach: (host, port) => isHostAllowed(hosts, host, port),
      wrapFetch: (fetch) => {
        fetchDirect = fetch;
        return (request) => this.#fetch(this.#addUserHeaders(request, CREDENTIAL_HEADERS), fetch);
      },
      wrapServe: (serve) => async (request) => {
        const originalUrls = findOriginalUrls(request, proxy.engine.versions);
        const reply = await this.#latency.serveWithLatency(originalUrls, () => serve(this.#addUserHeaders(request)));
        return intercept ? intercept(request, reply) : reply;
      },
    });
    this.#proxies.add(proxy);
    const fetch: Fetch = async (request) =>
      isUrlBlocked(hosts, urlOf(request)) ? blockedReply() : fetchDirect(this.#addUserHeaders(request));
    return { variant, proxy, fetch };
  }

  /** Starts a proxy for the variant, and closes it once `use` has finished. */
  async withVariant<Result>(
    variant: Variant,
    use: (variantProxy: VariantProxy) => Promise<Result>,
    intercept?: ResponseInterceptor,
  ): Promise<Result> {
    const variantProxy = await this.startVariant(variant, intercept);
    try {
      return await use(variantProxy);
    } finally {
      this.#proxies.delete(variantProxy.proxy);
      await variantProxy.proxy.close();
    }
  }

  /** Resolves when every proxy is idle, so that a timed run has the machine to itself. */
  async idle(): Promise<void> {
    await Promise.all([...this.#proxies].map((proxy) => proxy.idle()));
  }

  async close(): Promise<void> {
    await Promise.all([...this.#proxies].map((proxy) => proxy.close()));
    this.#proxies.clear();
  }

  /** Turns the HTTP cache off for fairness: it would be closer to the browser than any cache of the site could be. */
  #toFairSettings(settings: Settings): Settings {
    const hasInstantPages = settings.instantPages.length > 0;
    if (this.conditions.live) return { ...settings, httpCache: settings.httpCache && hasInstantPages };
    if (hasInstantPages)
      this.warnings.add('instantPages was off, because a replay turns the HTTP cache off. Use --live to measure it.');
    return { ...settings, ...REPLAY_SETTINGS, httpCache: false };
  }

  /**
   * Adds the user's headers here instead of in Chrome, which would send them to every host and trigger CORS preflights.
   */
  #addUserHeaders<AnyRequest extends OriginRequest>(request: AnyRequest, except: readonly string[] = []): AnyRequest {
    const { identity } = this.conditions;
    if (identity.headers.length === 0 || !identity.origins.includes(request.site.origin)) return request;
    const headers = request.headers.clone();
    for (const [name, value] of identity.headers) {
      if (!except.includes(name.toLowerCase())) headers.set(name, value);
    }
    return { ...request, headers };
  }

  async #fetch(request: OriginRequest, fetch: Fetch): Promise<Reply> {
    const url = urlOf(request);
    if (isUrlBlocked(this.conditions.hosts, url)) return blockedReply();
    this.#latency.countFetch(request);
    this.fetchErrors.delete(url.href);
    try {
      return await (this.conditions.live ? fetch(request) : this.replay.fetch(request, fetch));
    } catch (error) {
      if (error instanceof Error) this.fetchErrors.set(url.href, error);
      throw error;
    }
  }
}
