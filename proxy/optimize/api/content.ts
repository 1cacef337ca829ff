// What a filter's content hooks receive: a stylesheet, a script or an image on its way through the filters.
import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import type { FilterOptions } from '../../../shared/filters/options.ts';
import type { ScriptSummary } from '../analysis/scripts/summarize-script.ts';
import type { Codecs } from '../codecs/codecs.ts';
import type { EncodedImage } from '../codecs/images/encoded-image.ts';
import type {
  ImageConversion,
  ImageSourceFormat,
  RecompressOptions,
  RecompressResult,
} from '../codecs/images/options.ts';
import type { Stylesheet } from '../resources/assets.ts';
import type { Css, ImportPart } from '../resources/css.ts';
import type { ClientCapabilities, ImageVariant } from '../resources/image-options.ts';
import type { FilterOutcome } from '../resources/outcome.ts';
import type { ResourceContext } from './resource-context.ts';

/** A filter that has better content assigns it. */
export interface ContentDraft<Content> {
  content: Content;
  readonly filterConfig: FilterConfig;
  readonly options: FilterOptions;
  readonly codecs: Codecs;
}

/** The text of a resource, or of an inline block, whose `url` is then the page's base URL. */
export interface TextDraft<Content = string> extends ContentDraft<Content> {
  readonly url: URL;
  readonly resources: ResourceContext;
}

export interface SheetDraft extends TextDraft<Css> {
  /** Loads and optimizes an imported sheet. Throws the reason when it cannot. */
  load(rule: ImportPart): Promise<Stylesheet>;
  /** Records that a sheet's rules are now part of this one. */
  markInlined(sheet: Stylesheet): void;
}

export interface ScriptDraft extends TextDraft {
  /** The analysis of the origin's text. */
  summarize(): Promise<ScriptSummary>;
}

/** Gives a filter's note once the image has been encoded. */
export type DescribeResult = (encoding: RecompressResult) => FilterOutcome;

/** Filters only set options on an image, which is then encoded once: each lossy step would lose more detail. */
export interface ImageDraft extends ContentDraft<EncodedImage> {
  readonly capabilities: ClientCapabilities;
  readonly variant?: ImageVariant;
  /** The format of the original, if Wax can decode it. */
  readonly format?: ImageSourceFormat;
  /** No page or stylesheet is known to show it, so a script may have loaded it for its exact pixels. */
  readonly mayBeData: boolean;
  /** The options that filters have set so far. */
  readonly encodeOptions: RecompressOptions;
  /** Allows one more output format. The codec picks the best that suits the image. */
  allowFormat(conversion: ImageConversion): undefined;
  configure(changes: Partial<RecompressOptions>, describe: DescribeResult): undefined;
}
