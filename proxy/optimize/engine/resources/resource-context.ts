import type { ResourceKind } from '../../../../shared/api/control.ts';
import type { FilterConfig } from '../../../../shared/filters/filter-config.ts';
import { digest } from '../../../cache/stores/store.ts';
import type { Codecs } from '../../codecs/codecs.ts';
import type { Asset, Image, Script, Stylesheet } from '../../resources/assets.ts';
import type { RuleDecision, UrlPayload } from '../../resources/rewrite-options.ts';
import type { Engine, OriginalResource } from '../engine.ts';
import type { ResourceLoader } from './resource-loader.ts';

/** A resource that a filter has generated from others. */
export interface OutputResource {
  readonly contentType: string;
  readonly body: Buffer;
  readonly headers?: Readonly<Record<string, string>>;
  /** The transfer size of the origin's resource that it replaces, if the record should count that. */
  readonly replacedBytes?: number;
  /** Changes whenever the content does. The hashes of its inputs are enough. */
  readonly fingerprint: string;
  /** Some part of it was fetched with one visitor's credentials. */
  readonly isPrivate: boolean;
}

export interface OutputSpec {
  /** The filter whose `make` builds the file. */
  readonly by: string;
  /** The input for generating it. It is signed into the URL, so it must be small and serializable as JSON. */
  readonly spec: unknown;
  readonly fingerprint: string;
  /** The URL that it keeps, or else its extension, such as `js`, for a URL in the bundle folder. */
  readonly at: URL | string;
}

/**
 * Lets a filter load more resources, and get URLs for those it generates. Each load rejects with the reason for
 * failing.
 */
export class ResourceContext {
  readonly engine: Engine;
  /** The origin of the page, or of the resource that is being served. */
  readonly origin: string;
  readonly filterConfig: FilterConfig;
  /** The payload of the resource or page being rewritten. What it loads and publishes inherits only the options. */
  readonly payload: UrlPayload;
  readonly #loader: ResourceLoader;
  readonly #inheritedPayload: UrlPayload;

  constructor(loader: ResourceLoader, origin: string, filterConfig: FilterConfig, payload: UrlPayload) {
    this.engine = loader.engine;
    this.origin = origin;
    this.filterConfig = filterConfig;
    this.#loader = loader;
    this.payload = payload;
    this.#inheritedPayload = { configured: payload.configured, asked: payload.asked };
  }

  /** What the rules decide for a URL. */
  ruleFor(url: URL, kind: ResourceKind): RuleDecision {
    return this.#loader.rewriteOptions.ruleFor(url, kind, this.#inheritedPayload);
  }

  codecsFor(...parts: readonly { readonly isPrivate: boolean }[]): Codecs {
    return this.engine.codecs.for({ isPrivate: parts.some((part) => part.isPrivate) });
  }

  stylesheet(url: URL, payload: UrlPayload = this.#inheritedPayload): Promise<Stylesheet> {
    return this.#loader.stylesheet(url, payload);
  }

  script(url: URL): Promise<Script> {
    return this.#loader.script(url, this.#inheritedPayload);
  }

  image(url: URL): Promise<Image> {
    return this.#loader.image(url, this.#inheritedPayload);
  }

  /** A resource as the origin sent it. A font or an `other` resource may have any media type. */
  original(url: URL, kind: Asset['kind'] | 'font' | 'other'): Promise<OriginalResource> {
    return this.#loader.original(url, kind, this.#inheritedPayload);
  }

  /** The URL of a generated resource, without its version. */
  outputUrl({ by, spec, at }: OutputSpec): URL {
    if (typeof at !== 'string') return at;
    const name = `${digest(by, JSON.stringify(spec)).slice(0, 8)}.${at}`;
    return new URL(name, this.engine.versions.bundleFolder(this.origin));
  }

  /** The absolute URL of a resource that is generated when a browser requests it. */
  publish(output: OutputSpec): string {
    const { by, spec, fingerprint } = output;
    const { versions } = this.engine;
    return versions.urlFor({
      url: this.outputUrl(output),
      hash: versions.hashOf(fingerprint),
      payload: { ...this.#inheritedPayload, made: { by, spec } },
    });
  }
}
