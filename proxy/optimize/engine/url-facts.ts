// What Wax remembers about single URLs for in-place optimization. The node that serves a resource may not be the one
// that saw its page, so each fact is also kept in the shared store.

import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { SingleFlight } from '../../base/concurrency.ts';
import { memoizeByObject } from '../../base/memoize.ts';
import type { Store } from '../../cache/stores/store.ts';

const INTEGRITY_ALGORITHMS = ['sha256', 'sha384', 'sha512'];

class StoredFact<Value> {
  readonly #known = new LRUCache<string, { readonly value: Value }>({ max: 10_000 });
  readonly #keyPrefix: string;
  readonly #store: Store;
  readonly #singleFlight: SingleFlight;

  constructor(keyPrefix: string, store: Store, singleFlight: SingleFlight) {
    this.#keyPrefix = keyPrefix;
    this.#store = store;
    this.#singleFlight = singleFlight;
  }

  async get(url: URL): Promise<{ readonly value: Value } | undefined> {
    const known = this.#known.get(url.href);
    if (known) return known;
    const stored = await this.#store.get<Value>(`${this.#keyPrefix} ${url.href}`);
    if (stored) this.#known.set(url.href, { value: stored.meta });
    return stored && { value: stored.meta };
  }

  set(url: URL, value: Value): void {
    const known = this.#known.get(url.href);
    if (known && JSON.stringify(known.value) === JSON.stringify(value)) return;
    this.#known.set(url.href, { value });
    this.#singleFlight.track(this.#store.set(`${this.#keyPrefix} ${url.href}`, { meta: value, body: Buffer.alloc(0) }));
  }
}

const integrityValuesOf = memoizeByObject((body: Buffer) =>
  INTEGRITY_ALGORITHMS.map((name) => `${name}-${createHash(name).update(body).digest('base64')}`),
);

export class UrlFacts {
  readonly #pins: StoredFact<null>;
  readonly #cacheableImages: StoredFact<null>;
  /** Maps each integrity value of the original to that of the optimized content. */
  readonly #integrityValues: StoredFact<Record<string, string>>;

  constructor(store: Store, singleFlight: SingleFlight) {
    this.#pins = new StoredFact('pin 1', store, singleFlight);
    this.#cacheableImages = new StoredFact('cacheable image 1', store, singleFlight);
    this.#integrityValues = new StoredFact('integrity 1', store, singleFlight);
  }

  /** Records that some page has an integrity value for a resource, which must then keep its bytes. */
  pin(url: URL): void {
    this.#pins.set(url, null);
  }

  async isPinned(url: URL): Promise<boolean> {
    return (await this.#pins.get(url)) !== undefined;
  }

  /** Records that a browser has requested an image, and that the response was cacheable. */
  noteCacheableImage(url: URL): void {
    this.#cacheableImages.set(url, null);
  }

  async isCacheableImage(url: URL): Promise<boolean> {
    return (await this.#cacheableImages.get(url)) !== undefined;
  }

  /** Records that browsers may now have other bytes than the origin's in their cache for a URL. */
  noteOptimizedText(url: URL, original: Buffer, optimized: Buffer): void {
    const values = integrityValuesOf(optimized);
    const pairs = integrityValuesOf(original).map((value, index) => [value, values[index] ?? '']);
    this.#integrityValues.set(url, Object.fromEntries(pairs));
  }

  /** The values that an `integrity` attribute needs in addition, in order to accept such a cached copy. */
  async missingIntegrityValues(url: URL, integrity: string): Promise<string[]> {
    const { value: optimized = {} } = (await this.#integrityValues.get(url)) ?? {};
    const values = integrity.split(/\s+/);
    return values.flatMap((value) => (Object.hasOwn(optimized, value) ? (optimized[value] ?? []) : []));
  }
}
