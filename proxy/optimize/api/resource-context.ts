// How a filter loads more resources, and gets URLs for those that it generates.

import type { ResourceKind } from '../../../shared/api/control.ts';
import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import type { Store } from '../../cache/stores/store.ts';
import type { Settings } from '../../settings/schema.ts';
import type { Codecs } from '../codecs/codecs.ts';
import type { Asset, Image, OriginalResource, Script, Stylesheet } from '../resources/assets.ts';
import type { RuleDecision, UrlPayload } from '../resources/rewrite-options.ts';
import type { DomainSettings } from '../urls/domain-mapping.ts';
import type { VersionedUrls } from '../urls/versioned-urls.ts';

/** The settings that filters read directly. All others reach them as options or features of a `FilterConfig`. */
export type FilterSettings = DomainSettings &
  Pick<Settings, 'resourceSets' | 'imageSets' | 'rules' | 'inPlaceResourceOptimization'>;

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
  /** The filter whose `generate` builds the resource. */
  readonly by: string;
  /** The input for generating it. It is signed into the URL, so it must be small and serializable as JSON. */
  readonly spec: unknown;
  readonly fingerprint: string;
  /** The URL that it keeps, or else its extension, such as `js`, for a URL in the bundle folder. */
  readonly at: URL | string;
}

/** Each load rejects with the reason why the resource must be left alone. */
export interface ResourceContext {
  /** The origin of the page, or of the resource that is being served. */
  readonly origin: string;
  readonly filterConfig: FilterConfig;
  /** The payload of the resource or page being rewritten. What it loads and publishes inherits only the options. */
  readonly payload: UrlPayload;
  readonly settings: FilterSettings;
  readonly urls: Pick<VersionedUrls, 'urlFor' | 'mappedUrlFor' | 'parseToken' | 'hashOf'>;
  /** Shared by all visitors and nodes, and kept across restarts. */
  readonly store: Pick<Store, 'get' | 'set'>;

  ruleFor(url: URL, kind: ResourceKind): RuleDecision;
  /** The codecs for content made from these inputs. If one is private, the results are not stored on disk. */
  codecsFor(...inputs: readonly { readonly isPrivate: boolean }[]): Codecs;
  stylesheet(url: URL, payload?: UrlPayload): Promise<Stylesheet>;
  script(url: URL): Promise<Script>;
  image(url: URL): Promise<Image>;
  /** A resource as the origin sent it. A font or an `other` resource may have any media type. */
  original(url: URL, kind: Asset['kind'] | 'font' | 'other'): Promise<OriginalResource>;
  /** The absolute URL of a resource that is generated when a browser requests it. */
  publish(output: OutputSpec): string;
  /** Rejects after `rewriteDeadlineMs`, or after `minMs` if that is longer. The work then continues in the background. */
  withinDeadline<Result>(work: Promise<Result>, minMs?: number): Promise<Result>;
}
