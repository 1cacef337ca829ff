// Everything of the optimizer that a filter may import. `filter.ts` is the place to start.

export { ResourceUnavailableError, type SourceResource } from '../../cache/fetch/resource-fetcher.ts';
export { explicitLifetimeOf } from '../../cache/http/freshness.ts';
export { digest } from '../../cache/stores/store.ts';
export type { ScriptSummary } from '../analysis/scripts/summarize-script.ts';
export { mayMatch } from '../analysis/selector.ts';
export type { BoxDeclaration, BoxRule } from '../analysis/styles/box-rules.ts';
export { isInBlockContainer } from '../beacon/block-containers.ts';
export { type CssSize, viewportQuery } from '../beacon/layout-beacon.ts';
export type { CssBlock } from '../codecs/css/blocks.ts';
export type { ImportSpan } from '../codecs/css/scan.ts';
export type { FontInfo } from '../codecs/fonts/font.ts';
export type { FontSplitOptions, FontSplitPlan } from '../codecs/fonts/split-plan.ts';
export {
  ALL_CODE_POINTS,
  formatUnicodeRanges,
  intersectRanges,
  isInRanges,
  parseUnicodeRanges,
  type UnicodeRanges,
} from '../codecs/fonts/unicode-ranges.ts';
export type { RecompressOptions, RecompressResult } from '../codecs/images/options.ts';
export type { JsMinifyOptions } from '../codecs/js-minify.ts';
export type { SpriteFormat } from '../codecs/sprites/draw.ts';
export { layOutSprite, type SpriteSlot } from '../codecs/sprites/layout.ts';
export { charsetOf } from '../html/document.ts';
export { Element, ElementReference, serializeTag } from '../html/element.ts';
export { FlushWindow } from '../html/flush-window.ts';
export { tokenAt } from '../html/insertion-point.ts';
export {
  isClassicScript,
  mayApplyStyles,
  optsOut,
  relationsOf,
  srcsetUrls,
  whyNotPlainStylesheet,
} from '../html/references.ts';
export { TextSpan, Token, type TreePosition } from '../html/token.ts';
export type { Asset, Image, Script, ServableAsset, Stylesheet } from '../resources/assets.ts';
export { Css, type CssPart, type ImportPart } from '../resources/css.ts';
export { cssUrl, declaredValue, replaceRules, withDeclarations } from '../resources/css-rule-edits.ts';
export { unchangedAsset, whyNotCombinable, withoutImports } from '../resources/derived-assets.ts';
export { decodeResource, isAsciiText } from '../resources/encodings.ts';
export { featuresOf } from '../resources/features.ts';
export { BASELINE_CAPABILITIES, coveringSize, type ImageSize } from '../resources/image-options.ts';
export { maxPixelsOf, qualityOf } from '../resources/image-quality.ts';
export { applied, type FilterOutcome, reasonOf, runStep, Skip, skipped } from '../resources/outcome.ts';
export { Reference, resolveReference } from '../resources/reference.ts';
export { mapDomain, parseVersionedUrl } from '../urls/domain-mapping.ts';
export { BUNDLE_FOLDER, longUrl, shortUrl, VERSION_PARAMETER, withoutVersion } from '../urls/versioned-urls.ts';
export type { ContentDraft, ImageDraft, TextDraft } from './content.ts';
export type { Buffering, Filter, FilterFamily } from './filter.ts';
export { naturalSizeOf } from './natural-size.ts';
export type { PageContext, ReferenceHost } from './page-context.ts';
export type { FilterSettings, OutputResource, OutputSpec, ResourceContext } from './resource-context.ts';
