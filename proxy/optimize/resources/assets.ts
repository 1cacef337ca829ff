import type { Note } from '../../../shared/api/control.ts';
import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import type { SourceResource } from '../../cache/fetch/resource-fetcher.ts';
import type { ScriptSummary } from '../analysis/scripts/summarize-script.ts';
import type { Css } from './css.ts';
import type { UrlPayload } from './rewrite-options.ts';

/** A resource of a page, fetched and with its content filters applied. */
interface AssetBase {
  /** The URL from which its versioned URL is built. */
  readonly url: URL;
  readonly source: SourceResource;
  readonly filterConfig: FilterConfig;
  readonly payload: UrlPayload;
  readonly contentType: string;
  readonly body: Buffer;
  /** A hash of the content and the settings. */
  readonly hash: string;
  /** Some part of it was fetched with one visitor's credentials. */
  readonly isPrivate: boolean;
  readonly notes: readonly Note[];
}

/** A resource that a stylesheet refers to, and what the filters did with it. */
export interface Subresource {
  readonly url: URL;
  readonly kind: 'style' | 'image';
  readonly notes: readonly Note[];
  readonly wireBytes?: number;
  /** Its content is now part of the stylesheet. */
  readonly isInlined: boolean;
  readonly servedAs?: string;
}

interface TextAsset extends AssetBase {
  /** It contains non-ASCII text and declares no encoding, so it is only known to decode correctly in a UTF-8 page. */
  readonly assumesUtf8: boolean;
}

export interface Stylesheet extends TextAsset {
  readonly kind: 'style';
  readonly css: Css;
  readonly subresources: readonly Subresource[];
}

export interface Script extends TextAsset {
  readonly kind: 'script';
  readonly text: string;
  /** Absent for a script that is optimized in place. */
  readonly summary?: ScriptSummary;
}

/**
 * Its body is still the origin's. An image is encoded only when a browser requests it, in a format that browser
 * accepts.
 */
export interface Image extends AssetBase {
  readonly kind: 'image';
}

export type Asset = Stylesheet | Script | Image;

/** A resource that is served as it is: a bundle or a sprite that a filter generated, or a file that no filter reads. */
export interface OpaqueAsset extends AssetBase {
  readonly kind: 'opaque';
}

export type ServableAsset = Asset | OpaqueAsset;

export function isChanged(asset: Asset): boolean {
  return asset.body !== asset.source.body;
}

/** A resource as fetched, with the filter configuration that applies to it. */
export interface OriginalResource {
  readonly source: SourceResource;
  readonly filterConfig: FilterConfig;
  readonly contentType: string;
}

export interface FetchedResource extends SourceResource {
  /** It is on another origin, whose requests may not pass through Wax. */
  readonly isCrossOrigin?: boolean;
}
