import { LRUCache } from 'lru-cache';
import {
  expandFilterName,
  type FilterCatalogue,
  type FilterInfo,
  filtersEnabling,
} from '../../../shared/filters/catalogue.ts';
import {
  type AdjustmentSources,
  type FilterAdjustment,
  type FilterConfig,
  findDisabledFilters,
  resolveFilterConfig,
} from '../../../shared/filters/filter-config.ts';
import { toFilterAdjustment } from '../../config/filter-adjustment.ts';
import type { UrlPayload } from '../../optimize/index.ts';
import type { Settings } from '../../settings/schema.ts';

function usesDomainMapping(settings: Settings): boolean {
  const { mapRewriteDomain, shardDomain, mapProxyDomain, rules, experiments, http1, http2 } = settings;
  const cdns = [settings, http1, http2, ...rules, ...experiments].map((section) => section?.rewriteToCdn ?? 'None');
  return mapRewriteDomain.length + shardDomain.length + mapProxyDomain.length > 0 || cdns.some((cdn) => cdn !== 'None');
}

/**
 * Merges all sources of filters and options. From weakest to strongest: the settings, the client's protocol, the page's
 * rule and experiment, the URL's own rule, and the request.
 */
export class FilterConfigResolver {
  /** The filters that also run in the off arm, so that both arms are measured. */
  readonly rumFilters: readonly string[];
  readonly #catalogue: FilterCatalogue;
  readonly #base: Readonly<Record<'http1' | 'http2', FilterAdjustment[]>>;
  readonly #finalAdjustments: FilterAdjustment[];
  /** Domain mapping stays on when a request chooses a level, which should not take the site off its CDN. */
  readonly #atEveryLevel: FilterAdjustment[];
  readonly #forbidden: string[];
  readonly #forced: string[];
  /** Every resource of a page is resolved, and most get the same result. */
  readonly #cache = new LRUCache<string, FilterConfig>({ max: 500 });

  constructor(catalogue: FilterCatalogue, settings: Settings) {
    const general = toFilterAdjustment(settings);
    this.rumFilters = filtersEnabling(catalogue, 'realUserMeasurement');
    this.#catalogue = catalogue;
    this.#base = {
      http1: [general, toFilterAdjustment(settings.http1 ?? {})],
      http2: [general, toFilterAdjustment(settings.http2 ?? {})],
    };
    // Applied after the experiments, so that a group with its own level is also instrumented.
    this.#finalAdjustments = settings.rumTracking ? [{ enable: this.rumFilters }] : [];
    this.#atEveryLevel = usesDomainMapping(settings) ? [{ enable: filtersEnabling(catalogue, 'domainMapping') }] : [];
    this.#forced = settings.forceFilters.flatMap((name) => expandFilterName(catalogue, name) ?? []);
    this.#forbidden = settings.forbidFilters.flatMap((name) => expandFilterName(catalogue, name) ?? []);
  }

  resolve(
    http2: boolean,
    payload: UrlPayload = {},
    resourceAdjustments: readonly FilterAdjustment[] = [],
  ): FilterConfig {
    const key = JSON.stringify([http2, payload.configured, payload.asked, resourceAdjustments]);
    const cached = this.#cache.get(key);
    if (cached) return cached;
    const filterConfig = resolveFilterConfig(
      this.#catalogue,
      this.#collectSources(http2, payload, resourceAdjustments),
    );
    this.#cache.set(key, filterConfig);
    return filterConfig;
  }

  /** The filters that no request can enable. */
  lockedFilters(http2: boolean, payload: UrlPayload = {}): string[] {
    return [...findDisabledFilters(this.#collectSources(http2, { ...payload, asked: [] }))];
  }

  /** An adjustment that disables every filter that matches the predicate. */
  disableWhere(predicate: (filter: FilterInfo) => boolean | undefined): FilterAdjustment {
    return { disable: this.#catalogue.filters.filter(predicate).map((filter) => filter.name) };
  }

  #collectSources(
    http2: boolean,
    { configured = [], asked: requested = [] }: UrlPayload,
    resourceAdjustments: readonly FilterAdjustment[] = [],
  ): AdjustmentSources {
    const base = this.#base[http2 ? 'http2' : 'http1'];
    return {
      configured: [...base, ...configured, ...resourceAdjustments, ...this.#finalAdjustments],
      asked: [...requested, ...this.#atEveryLevel],
      forbidden: this.#forbidden,
      forced: this.#forced,
    };
  }
}
