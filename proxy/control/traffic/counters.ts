import type { Note } from '../../../shared/api/control.ts';
import {
  type AccessLogEntry,
  CACHE_STATES,
  type FilterCounts,
  LATENCY_BUCKETS_MS,
  LATENCY_SERIES,
  type LatencyHistogram,
  TIMELINE_STEP_MS,
  TIMELINE_STEPS,
  type TrafficCounts,
  type TrafficTotals,
} from '../../../shared/api/dashboard.ts';
import { ALL_FILTERS } from '../../optimize/index.ts';

/** Bounded, because each site becomes a Prometheus series and a client can request any number of sites. */
const MAX_SITES = 200;
const OTHER_SITES = 'other';

function emptyTally(): TrafficCounts {
  return { requests: 0, pages: 0, optimized: 0, cacheHits: 0, errors: 0, bytes: 0, originalBytes: 0 };
}

function createRecord<Key extends string, Value>(keys: readonly Key[], create: () => Value): Record<Key, Value> {
  return Object.fromEntries(keys.map((key) => [key, create()])) as Record<Key, Value>;
}

function getOrCreate<Key, Value>(map: Map<Key, Value>, key: Key, create: () => Value): Value {
  const value = map.get(key) ?? create();
  map.set(key, value);
  return value;
}

function addToTally(
  tally: TrafficCounts,
  { view, arm, cache, error, bytes, originalBytes = bytes }: AccessLogEntry,
): void {
  tally.requests++;
  if (view) tally.pages++;
  if (arm === 'on') tally.optimized++;
  if (cache === 'hit' || cache === 'stale') tally.cacheHits++;
  if (error) tally.errors++;
  tally.bytes += bytes;
  tally.originalBytes += originalBytes;
}

function observe(histogram: LatencyHistogram, ms: number | undefined): void {
  if (ms === undefined) return;
  const found = LATENCY_BUCKETS_MS.findIndex((limit) => ms <= limit);
  const bucket = found < 0 ? LATENCY_BUCKETS_MS.length : found;
  histogram.counts[bucket] = (histogram.counts[bucket] ?? 0) + 1;
  histogram.sumMs += ms;
}

/** Totals over all requests. Their memory use does not grow with the number of requests. */
export class TrafficCounters {
  readonly #now: () => number;
  readonly #all = emptyTally();
  readonly #sites = new Map<string, TrafficCounts>();
  readonly #timeline = new Map<number, TrafficCounts>();
  readonly #filters = new Map<string, FilterCounts>();
  readonly #cache = createRecord(CACHE_STATES, () => 0);
  readonly #latency = createRecord(
    LATENCY_SERIES,
    (): LatencyHistogram => ({ counts: Array(LATENCY_BUCKETS_MS.length + 1).fill(0), sumMs: 0 }),
  );

  constructor(now: () => number) {
    this.#now = now;
  }

  count(site: string, entry: AccessLogEntry, notes: readonly Note[]): void {
    const hasRoom = this.#sites.size < MAX_SITES || this.#sites.has(site);
    addToTally(this.#all, entry);
    addToTally(getOrCreate(this.#sites, hasRoom ? site : OTHER_SITES, emptyTally), entry);
    addToTally(
      getOrCreate(this.#timeline, this.#currentStep, () => this.#startStep()),
      entry,
    );
    if (entry.cache) this.#cache[entry.cache]++;
    if (entry.arm && entry.status > 0) observe(this.#latency[entry.arm], entry.firstByteMs);
    observe(this.#latency.origin, entry.originMs);
    observe(this.#latency.optimizer, entry.optimizerMs);
    for (const { filter, outcome } of notes) {
      if (filter !== ALL_FILTERS) getOrCreate(this.#filters, filter, () => ({ done: 0, left: 0 }))[outcome]++;
    }
  }

  totals(): Omit<TrafficTotals, 'errors'> {
    const first = this.#currentStep - TIMELINE_STEPS + 1;
    return {
      all: this.#all,
      sites: [...this.#sites].map(([site, tally]) => ({ site, ...tally })).sort((a, b) => b.requests - a.requests),
      filters: [...this.#filters].map(([filter, tally]) => ({ filter, ...tally })).sort((a, b) => b.done - a.done),
      cache: this.#cache,
      latency: this.#latency,
      timeline: Array.from({ length: TIMELINE_STEPS }, (_, index) => this.#timeline.get(first + index) ?? emptyTally()),
    };
  }

  get #currentStep(): number {
    return Math.floor(this.#now() / TIMELINE_STEP_MS);
  }

  #startStep(): TrafficCounts {
    for (const step of this.#timeline.keys()) {
      if (step <= this.#currentStep - TIMELINE_STEPS) this.#timeline.delete(step);
    }
    return emptyTally();
  }
}
