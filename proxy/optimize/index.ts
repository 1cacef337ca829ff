// The only way into the optimizer for the rest of Wax.

export { type Exposure, URL_EXPOSURES } from './analysis/exposures.ts';
export type { Filter } from './api/filter.ts';
export type { PageContext } from './api/page-context.ts';
export { LAYOUT_BEACON_PATH, LAYOUT_SCRIPT_PATH, type LayoutBeacon, MAX_MARKS } from './beacon/layout-beacon.ts';
export { PagePropertyCache } from './beacon/property-cache.ts';
export { CodecService, type Codecs } from './codecs/codecs.ts';
export type { EncodedImage } from './codecs/images/encoded-image.ts';
export { CodecJobQueue } from './codecs/job-queue.ts';
export { isPageStep } from './codecs/transform/step.ts';
export { createEngine } from './engine/create-engine.ts';
export { changesText, type Engine, enabledFilters, filterEnabling } from './engine/engine.ts';
export { INSTRUMENTED_NOTE, LAYOUT_SCRIPT, layoutScriptVersion } from './engine/page/instrumentation.ts';
export { rewritePage } from './engine/page/rewriter.ts';
export { type Delivery, PageView, PageViews } from './engine/page-views.ts';
export { rebuildBundle } from './engine/resources/css-bundle.ts';
export { encodeImage, type ImageInput } from './engine/resources/image.ts';
export { createResourceContext } from './engine/resources/resource-context.ts';
export { ResourceLoader } from './engine/resources/resource-loader.ts';
export { IMAGE_SWITCHES } from './filters/images/index.ts';
export { CATALOGUE, FILTERS } from './filters/index.ts';
export { ContentSecurityPolicy } from './html/csp.ts';
export { serializeTag } from './html/element.ts';
export type { Flush } from './html/flushes.ts';
export type { Image, Script, ServableAsset, Stylesheet } from './resources/assets.ts';
export { Css, type CssPart, type UrlPart } from './resources/css.ts';
export { DeadlineExceeded, withDeadline } from './resources/deadline.ts';
export { decodeText } from './resources/encodings.ts';
export { featuresOf } from './resources/features.ts';
export type { ClientCapabilities } from './resources/image-options.ts';
export { imageVaryHeaders } from './resources/image-quality.ts';
export { ALL_FILTERS, reasonOf, Skip } from './resources/outcome.ts';
export type { RewriteOptions, RuleDecision, UrlPayload } from './resources/rewrite-options.ts';
export { type Permit, QueueFull } from './scheduling/permits.ts';
export { LocalScheduler, type Scheduler } from './scheduling/scheduler.ts';
export { applicableTransformations, lacksCharset, TRANSFORMATIONS_NOTE } from './transform/edit-content.ts';
export { mapDomain, parseVersionedUrl } from './urls/domain-mapping.ts';
export {
  BUNDLE_FOLDER,
  type DomainMapping,
  longUrl,
  type UrlVersion,
  VERSION_PARAMETER,
  VersionedUrls,
  withVersion,
  withVersionInQuery,
} from './urls/versioned-urls.ts';
