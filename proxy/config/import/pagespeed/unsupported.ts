// The PageSpeed directives that Wax does not apply, grouped by the reason.
import { unsupported } from '../mapping.ts';

export const UNSUPPORTED_DIRECTIVES = unsupported({
  'Wax shares its cache only through Redis. Set redisServer': 'MemcachedServers MemcachedThreads MemcachedTimeoutUs',
  'each node does its own rewrites, and shares them through redisServer': `
    DistributedRewriteKey DistributedRewriteServers
    DistributedRewriteTimeoutMs DistributableFilters DistributeFetches`,
  'Wax runs its own pool of codec processes': `
    NumRewriteThreads NumExpensiveRewriteThreads WebpTimeoutMs
    RewriteRandomDropPercentage InstallCrashHandler`,
  "it tunes a part of PageSpeed's cache that Wax's does not have": `
    FileCacheInodeLimit LRUCacheByteLimit CreateSharedMemoryMetadataCache DefaultSharedMemoryCacheKB
    ShmMetadataCacheCheckpointIntervalSec SharedMemoryLocks CompressMetadataCache HttpCacheCompressionLevel
    MetadataCacheStalenessThresholdMs CacheSmallImagesUnrewritten AwaitPcacheLookup UseFallbackPropertyCacheValues
    FinderPropertiesCacheExpirationTimeMs FinderPropertiesCacheRefreshTimeMs MinResourceCacheTimeToRewriteMs`,
  'Wax has no cache flush file. Run wax purge': 'CacheFlushFilename CacheFlushPollIntervalSec',
  'maxCacheableContentLength limits every cached response': 'IproMaxResponseBytes',
  'resourceRecheckInterval sets when a cached resource is revalidated in the background': `
    ProactiveResourceFreshening ProactivelyFreshenUserFacingRequest ServeStaleWhileRevalidateThresholdSec`,
  'a file on disk is checked at each use': 'LoadFromFileCacheTtlMs',
  "Wax follows the origin's caching headers, unless a rule has forceCachingTtlMs": `
    RewriteUncacheableResources OverrideCachingTtlMs DefaultCacheHtml MaxHtmlCacheTimeMs`,
  'Wax chooses the caching headers of what it rewrites': `
    ModifyCachingHeaders InPlaceSMaxAgeSec AllowVaryOn PrivateNotVaryForIE NoTransformOptimizedImages
    PubliclyCacheMismatchedHashesExperimental ServeRewrittenWebpUrlsToAnyAgent`,
  'Wax does not purge a cache in front of it': `
    DownstreamCachePurgeLocationPrefix DownstreamCachePurgeMethod DownstreamCacheRebeaconingKey
    DownstreamCacheRewrittenPercentageThreshold`,
  'Wax takes its proxy from HTTP_PROXY and HTTPS_PROXY': 'FetchProxy',
  'Wax has a fetcher of its own': `
    UseNativeFetcher NativeFetcherMaxKeepaliveRequests FetchWithGzip FetchFromModSpdy RateLimitBackgroundFetches
    DangerPermitFetchFromUnknownHosts DisableBackgroundFetchesForBots ListOutstandingUrlsOnError`,
  'Wax has no setting for these headers': `
    XHeaderValue AccessControlAllowOrigins ServeXhrAccessControlHeaders
    TrackOriginalContentLength`,
  'rewriteDeadlineMs is the only deadline': `
    InPlaceRewriteDeadlineMs InPlaceWaitForOptimized BlockingRewriteRefererUrls`,
  'a resource is optimized in place when it is first requested': `
    InPlacePreemptiveRewriteCss InPlacePreemptiveRewriteCssImages InPlacePreemptiveRewriteImages
    InPlacePreemptiveRewriteJavascript`,
  'Wax has its own format and signature for URLs': `
    MaxSegmentLength MaxUrlSize UrlSigningKey AcceptInvalidSignatures AddOptionsToUrls ObliviousPagespeedUrls
    PreserveUrlRelativity CombineAcrossPaths StaticAssetPrefix StaticAssetCDN DomainShardCount`,
  'Wax maps the domains of resources only, not of links or cookies': `
    DomainRewriteHyperlinks DomainRewriteCookies ClientDomainRewrite ProxySuffix`,
  'Wax fetches only from the hosts that the settings authorize': 'InlineResourcesWithoutExplicitAuthorization',
  'Wax streams a page as the origin sends it': `
    FlushHtml FollowFlushes FlushBufferLimitBytes IdleFlushTimeMs`,
  'Wax has no setting for the largest page': 'MaxHtmlParseBytes',
  'the corresponding filter in Wax has no such option': `
    AvoidRenamingIntrospectiveJavascript AlwaysRewriteCss PermitIdsForCssCombining UseExperimentalJsMinifier
    EnableDeferJsExperimental EnablePrioritizingScripts SupportNoScriptEnabled LazyloadImagesAfterOnload
    LazyloadImagesBlankUrl EnableLazyLoadHighResImages InlineOnlyCriticalImages UseBlankImageForInlinePreview
    MaxLowResImageSizeBytes MaxLowResToHighResImageSizePercentage ImageLimitRenderedAreaPercent UseImageScanlineApi
    ImageJpegNumProgressiveScans ImageJpegNumProgressiveScansForSmallScreens EnableAggressiveRewritersForMobile`,
  'it belongs to a filter that is retired': `
    Library AmpLinkPattern AnalyticsID IncreaseSpeedTracking NonCacheablesForCachePartialHtml HideRefererUsingMeta`,
  'Wax has beacons of its own, which need no setting': `
    BeaconUrl BeaconReinstrumentTimeSec CriticalImagesBeaconEnabled EnableExtendedInstrumentation ReportUnloadTime`,
  'Wax manages the groups of a test and their results itself': `
    ExperimentVariable ExperimentSlot ExperimentCookieDurationMs UseAnalyticsJs ContentExperimentID
    ContentExperimentVariantID EnrollExperiment`,
  'Wax has a dashboard and logs of its own': `
    ConsolePath MessagesPath MessageBufferSize UsePerVHostStatistics StatisticsLogging StatisticsLoggingFile
    StatisticsLoggingIntervalMs StatisticsLoggingMaxFileSizeKb StatisticsLoggingChartsCSS StatisticsLoggingChartsJS
    LogRewriteTiming LogBackgroundRewrite LogUrlIndices AllowLoggingUrlsInLogRecord MaxRewriteInfoLogSize
    SlowFileLatencyUs`,
  'trustedClients says who may read the statistics': `
    StatisticsDomains GlobalStatisticsDomains AdminDomains GlobalAdminDomains ConsoleDomains MessagesDomains`,
  'Wax reads its settings only from this file': 'RemoteConfigurationUrl RemoteConfigurationTimeoutMs',
  'Wax passes through requests that it does not optimize': 'RejectBlacklisted RejectBlacklistedStatusCode',
  "it is for testing PageSpeed's own code": `
    SlurpDirectory SlurpReadOnly SlurpFlushLimit TestProxy TestProxySlurp Noop ExperimentalMeasurementProxy`,
  'PageSpeed itself ignores it': `
    GeneratedFilePrefix UrlPrefix NumShards DisableForBots CollectRefererStatistics
    HashRefererStatistics RefererStatisticsOutputLevel`,
});
