import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { NoResponseError } from '../base/http/http-error.ts';
import type { Reply, Request } from '../base/http/message.ts';
import { errorMessageOf } from '../base/problem.ts';
import { ExclusionStore } from '../config/exclusions.ts';
import { LiveSettings } from '../config/live-settings.ts';
import { DEFAULT_SETTINGS_FILE } from '../config/load.ts';
import { serveBadgePath } from '../control/badge/badge.ts';
import { TrafficRecorder } from '../control/traffic/traffic-recorder.ts';
import { isPlainHttpSite } from '../origin/https-fallback.ts';
import { extractWaxParams } from '../plan/request/wax-params.ts';
import { serve } from '../serve/serve.ts';
import type { Settings } from '../settings/schema.ts';
import { ConfigGeneration, type ProcessServices } from './config-generation.ts';
import type { ProxyOptions } from './options.ts';

/** Handles requests for sites: plans and serves each one with the settings in force when it arrives. */
export class SiteHandler {
  readonly liveSettings: LiveSettings;
  readonly exclusions: ExclusionStore;
  readonly traffic: TrafficRecorder;
  generation: ConfigGeneration;
  readonly #processServices: ProcessServices;
  readonly #retiringGenerations = new Set<ConfigGeneration>();

  constructor({ settings, settingsFile, following }: ProxyOptions, processServices: ProcessServices) {
    const { home, logs, now } = processServices;
    const file = settingsFile ?? join(home, DEFAULT_SETTINGS_FILE);
    this.#processServices = processServices;
    this.generation = new ConfigGeneration(settings, processServices);
    this.traffic = new TrafficRecorder(logs, now);
    this.exclusions = new ExclusionStore(settings.rules, file, (rules) => this.generation.useRules(rules));
    this.liveSettings = new LiveSettings(settings, {
      file,
      following,
      apply: (next) => this.#applySettings(next),
      report: (incident, message) => logs.report(incident, message),
    });
  }

  /** The request keeps its part of the memory budget until it has been served and its response has been sent. */
  serve(request: Request): Promise<Reply> {
    return this.#processServices.memoryBudget.run(async (memory) => {
      void memory.during(
        () => new Promise<unknown>((resolve) => (request.onEnd ? request.onEnd(resolve) : resolve(undefined))),
      );
      const reply = await this.#planAndServe({ memory, ...request });
      if (Buffer.isBuffer(reply.body)) memory.retain(reply.body);
      return reply;
    });
  }

  async #planAndServe(request: Request): Promise<Reply> {
    const { planner, services, settings } = this.#acquireGeneration(request);
    const observer = this.traffic.observe(request);
    try {
      const plan = planner.plan(request);
      const observedServices = observer.instrument(plan, services);
      const role = this.#processServices.currentRole();
      if (plan.caching.ticket) await role.fetchPendingResponse?.(plan.caching.ticket, services.cache.pendingResponses);
      const reply = await (serveBadgePath(plan, settings, role.findView) ?? serve(plan, observedServices));
      const mayFallBack = reply.status === 502 && this.#processServices.origin === undefined;
      if (mayFallBack && (await isPlainHttpSite(request, observer.failure, services.fetch)))
        throw new NoResponseError(`${request.site.origin} is served only over plain HTTP.`);
      return reply;
    } catch (error) {
      observer.recordFailure(error);
      throw error;
    } finally {
      observer.markResponded();
    }
  }

  /** Forwards a request for a host outside `sites`, without optimizing or logging it. */
  passThrough(request: Request): Promise<Reply> {
    return this.#acquireGeneration(request).services.fetch(extractWaxParams(request).request);
  }

  upgrade(request: Request, protocol: string): Promise<Duplex | Reply> {
    const { generation } = this;
    return generation.originServices.client
      .upgrade(extractWaxParams(request).request, protocol)
      .finally(generation.acquire());
  }

  async idle(): Promise<void> {
    await Promise.all(this.#generations.map(({ services }) => services.engine.singleFlight.idle()));
  }

  async close(): Promise<void> {
    await this.liveSettings.close();
    await Promise.all(this.#generations.map((generation) => generation.close()));
  }

  get #generations(): ConfigGeneration[] {
    return [this.generation, ...this.#retiringGenerations];
  }

  #acquireGeneration(request: Request): ConfigGeneration {
    request.onEnd?.(this.generation.acquire());
    return this.generation;
  }

  #applySettings(settings: Settings): void {
    const previous = this.generation;
    this.generation = new ConfigGeneration(settings, this.#processServices);
    this.generation.useRules(this.exclusions.mergeReloadedRules(settings.rules));
    this.#processServices.logs.settings = settings;
    this.#retiringGenerations.add(previous);
    previous
      .retire()
      .catch((error) => this.#processServices.logs.report('fault', errorMessageOf(error)))
      .finally(() => this.#retiringGenerations.delete(previous));
  }
}
