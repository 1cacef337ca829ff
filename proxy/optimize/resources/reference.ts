import type { Note } from '../../../shared/api/control.ts';
import type { FilterInfo } from '../../../shared/filters/catalogue.ts';
import { imageHash, type VersionedUrls } from '../urls/versioned-urls.ts';
import type { Asset, Image } from './assets.ts';
import type { ImageVariant } from './image-options.ts';
import { ALL_FILTERS, type FilterOutcome, reasonOf, runStep } from './outcome.ts';

export interface ReferenceInit {
  /** The URL as it is written in the page or the stylesheet. */
  readonly written: string;
  /** Resolved, and without a fragment. */
  readonly url: URL;
  /** Replaces the URL in the page or the stylesheet. */
  write(url: string): void;
}

function variantOf(image: Image, changes: ImageVariant): Image {
  const variant = { ...image.payload.variant, ...changes };
  return {
    ...image,
    payload: { ...image.payload, variant },
    hash: imageHash(image.source.hash, image.filterConfig, variant),
  };
}

/**
 * One place where a page or a stylesheet refers to a resource. Filters see it once the resource is loaded and may be
 * changed.
 */
export class Reference<Kind extends Asset = Asset> {
  readonly written: string;
  readonly url: URL;
  readonly notes: Note[] = [];
  /** The versioned URL that it now points at. */
  servedAs?: string;
  /** The content is now part of the page or of a bundle, so nothing more can be done to the reference. */
  isInlined = false;
  /** Why its resource could not be loaded. */
  failure?: unknown;
  readonly #write: (url: string) => void;
  readonly #versions: VersionedUrls;
  #asset?: Kind;

  constructor({ written, url, write }: ReferenceInit, versions: VersionedUrls) {
    this.written = written;
    this.url = url;
    this.#write = write;
    this.#versions = versions;
  }

  get isLoaded(): boolean {
    return this.#asset !== undefined;
  }

  get asset(): Kind {
    if (!this.#asset) throw new Error(`${this.url} is not loaded`);
    return this.#asset;
  }

  /** Points the reference at the optimized resource, under a URL that changes whenever its content does. */
  useVersionedUrl(): void {
    this.#versions.cache(this.asset);
    this.servedAs = this.#versions.urlFor(this.asset, this.url.href);
    this.#write(this.#versions.urlFor(this.asset, this.written));
  }

  /** Points the reference at a variant of its image. */
  useVariant(this: Reference<Image>, variant: ImageVariant): void {
    this.#asset = variantOf(this.asset, variant);
    this.useVersionedUrl();
  }

  /** The URL of a variant of its image, for a `srcset`. The reference does not change. */
  variantUrl(this: Reference<Image>, variant: ImageVariant): string {
    return this.#versions.urlFor(variantOf(this.asset, variant), this.written);
  }

  /** Replaces the URL with a data URL. */
  inlineAsDataUrl(type: string, body: Buffer): void {
    this.isInlined = true;
    this.#write(`data:${type};base64,${body.toString('base64')}`);
  }

  async load(loader: () => Promise<Kind>): Promise<void> {
    try {
      this.#asset = await loader();
    } catch (error) {
      this.failure = error;
      this.exclude(reasonOf(error));
    }
  }

  /** Hides the reference from all filters, and records why. */
  exclude(reason: string): void {
    this.#asset = undefined;
    this.notes.push({ filter: ALL_FILTERS, outcome: 'left', detail: reason });
  }

  /** Whether a filter may run, by the rules for the resource itself, which can differ from the page's. */
  allows(filter: FilterInfo): boolean {
    return this.isLoaded && !this.isInlined && this.asset.filterConfig.filters.includes(filter.name);
  }

  /** Runs one step of a filter if that is allowed, and records its outcome. */
  async runFilter(filter: FilterInfo, step: () => FilterOutcome | Promise<FilterOutcome>): Promise<void> {
    if (this.allows(filter)) this.notes.push(...(await runStep(filter.name, step)));
  }
}

/** Resolves a URL that a filter could act on. Undefined for others, such as `data:` URLs and template placeholders. */
export function resolveReference(written: string, base: URL): URL | undefined {
  if (/^\s*(?:#|data:|$)|\{\{|\$\{/i.test(written)) return undefined;
  const url = URL.parse(written, base.href);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) return undefined;
  url.hash = '';
  return url;
}
