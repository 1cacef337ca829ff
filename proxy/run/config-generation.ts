import type { Socket } from 'node:net';
import type { FilterCatalogue } from '../../shared/filters/catalogue.ts';
import type { MemoryBudget } from '../base/memory-budget.ts';
import { type Secrets, Signer } from '../base/secrets.ts';
import { type Cache, createCache } from '../cache/create-cache.ts';
import type { ClusterState } from '../cluster/shared-state/cluster-state.ts';
import type { Logs } from '../control/logs/logs.ts';
import type { LongLivedServices } from '../control/traffic/request-observer.ts';
import { AccessControl } from '../listen/access-control.ts';
import { watchSiteCertificate } from '../listen/certificates/site-certificate.ts';
import { ForwardedHeaders } from '../listen/messages/forwarded-headers.ts';
import { RumBeacons } from '../measure/rum-beacons.ts';
import type { SampleStore } from '../measure/samples.ts';
import type { Filter, PageViews, Scheduler } from '../optimize/index.ts';
import { createEngine } from '../optimize/index.ts';
import { createOriginServices } from '../origin/create-origin-services.ts';
import { Planner } from '../plan/planner.ts';
import { RateLimiter } from '../serve/page/rate-limiter.ts';
import { Traces } from '../serve/page/traces.ts';
import type { Settings } from '../settings/schema.ts';
import type { ProxyOptions } from './options.ts';
import type { ProcessRole } from './process-role.ts';

/** The services that last as long as the process, and survive a reload of the settings. */
export interface ProcessServices
  extends Pick<ProxyOptions, 'home' | 'origin' | 'workerContext' | 'extraRoots' | 'wrapFetch'> {
  readonly instance: string;
  readonly secrets: Secrets;
  readonly clusterState: ClusterState;
  readonly catalogue: FilterCatalogue & { readonly filters: readonly Filter[] };
  readonly views: PageViews;
  readonly samples: SampleStore;
  readonly logs: Logs;
  readonly scheduler: Scheduler;
  readonly memoryBudget: MemoryBudget;
  currentRole(): ProcessRole;
  readonly env: NodeJS.ProcessEnv;
  readonly now: () => number;
  readonly random: () => number;
  isConnectedToSelf(socket: Socket): boolean;
}

/**
 * Everything that is built from one version of the settings. A request finishes in the generation in which it started.
 */
export class ConfigGeneration {
  readonly settings: Settings;
  readonly originServices: ReturnType<typeof createOriginServices>;
  readonly forwardedHeaders: ForwardedHeaders;
  readonly accessControl: AccessControl;
  readonly certificate: ReturnType<typeof watchSiteCertificate>;
  readonly services: LongLivedServices;
  planner: Planner;
  readonly #processServices: ProcessServices;
  #refCount = 0;
  #onUnreferenced?: () => void;
  #closed?: Promise<void>;

  constructor(settings: Settings, processServices: ProcessServices) {
    const { home, env, extraRoots, instance, isConnectedToSelf, clusterState, catalogue, views, samples, logs, now } =
      processServices;
    this.settings = settings;
    this.#processServices = processServices;
    this.forwardedHeaders = new ForwardedHeaders(settings);
    this.accessControl = new AccessControl(settings);
    this.certificate = processServices.origin
      ? watchSiteCertificate(settings, now, (text) => logs.report('hindered', text))
      : undefined;
    this.originServices = createOriginServices(settings, { env, extraRoots, loopId: instance, isConnectedToSelf });

    const fetch = processServices.wrapFetch?.(this.originServices.fetch) ?? this.originServices.fetch;
    const cache: Cache = createCache(settings, {
      home,
      fetch,
      now,
      budget: processServices.memoryBudget,
      remote: clusterState.remote,
      announceDrop: processServices.workerContext?.announceDrop,
      warn: (text) => logs.report('cacheFailed', text),
    });
    const engine = createEngine(settings, {
      cache,
      secrets: clusterState.keys,
      filters: catalogue.filters,
      hasPeers: settings.redisServer !== undefined || processServices.workerContext !== undefined,
      scheduler: processServices.scheduler,
      now,
    });
    this.planner = new Planner(settings, { ...processServices, versions: engine.versions });
    const beacons = new RumBeacons({
      signer: new Signer(clusterState.keys, 'view'),
      samples,
      test: this.planner.experiment,
      singleFlight: engine.singleFlight,
      now,
      warn: (text) => logs.report('notWritten', text),
    });
    const traces = new Traces((view, text) => logs.saveTrace(view, text));
    const rate = settings.maxOptimizationsPerSecond;
    const pace = new RateLimiter(rate && rate / (processServices.workerContext?.workers ?? 1), now);
    this.services = { fetch, cache, engine, views, beacons, traces, pace, now };
  }

  useRules(rules: Settings['rules']): void {
    this.planner = new Planner(
      { ...this.settings, rules },
      { ...this.#processServices, versions: this.services.engine.versions },
    );
  }

  /** Keeps this generation open until the returned function is called. */
  acquire(): () => void {
    this.#refCount++;
    return () => {
      if (--this.#refCount === 0) this.#onUnreferenced?.();
    };
  }

  /** Closes this generation once its requests and background work have finished. */
  async retire(): Promise<void> {
    if (this.#refCount > 0) {
      await new Promise<void>((resolve) => {
        this.#onUnreferenced = resolve;
      });
    }
    await this.services.engine.singleFlight.idle();
    await this.close();
  }

  close(): Promise<void> {
    this.#closed ??= this.services.cache.close().finally(() => {
      this.originServices.client.close();
      this.services.engine.codecs.close();
    });
    return this.#closed;
  }
}
