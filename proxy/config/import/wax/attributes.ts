// Maps each attribute of Aptimize WAX's wax.config to Wax's settings.
import { INSERTION_POINTS } from '../../../../shared/filters/insertion-points.ts';
import { PROFILE_NAMES } from '../../../../shared/profiles.ts';
import { UnsupportedSettingError } from '../draft.ts';
import {
  alwaysSet,
  type MappingTable,
  mapTo,
  mapToSameName,
  type SettingMapping,
  togglesFilters,
  unsupported,
  writableFolder,
} from '../mapping.ts';
import { mapNumber, mapSameNumbers } from '../ranges.ts';
import { translateRegex } from '../regex.ts';
import {
  parseBooleanText,
  parseChoice,
  parseKeyword,
  parseListText,
  parseNumberText,
  toAddressRange,
} from '../values.ts';

const oneOf =
  (...words: readonly string[]) =>
  (text: string) =>
    parseKeyword(text, words);
const addresses = (text: string): string[] => parseListText(text).map(toAddressRange);
/** The lists in WAX's guide have a line break inside `application/x-javascript`. */
const mediaTypes = (text: string): string[] => parseListText(text.replace(/-\s+/g, '-'));
const MEGABYTES = { scale: 1024 * 1024 };
const parseCombineMode = (text: string): string =>
  parseChoice(text, { None: 'None', All: 'All', Consecutive: 'Consecutive', True: 'All', False: 'None' });

const parseDimensions = (text: string): string => text.toLowerCase().replace('×', 'x').replace(/\s/g, '');

/** Temporary keys, which stay in the layer until the whole root element has been read. */
export const LOOPBACK_PORT_KEY = 'loopbackPort';
export const LOOPBACK_HOST_KEY = 'loopbackHostHeader';

const storeAs = (name: string, becomes: string, convert: (text: string) => unknown): SettingMapping => ({
  becomes,
  apply: ({ layer, position }, text) => layer.set(name, convert(text), position),
});

const profile: SettingMapping = {
  becomes: '`profile`',
  apply({ layer, position }, text) {
    const name = PROFILE_NAMES.find((known) => text.toLowerCase().includes(known));
    if (name) layer.add('profile', name, position);
    else if (!/^(?:none|default|custom|)$/i.test(text))
      throw new UnsupportedSettingError(`Wax has no profile "${text}"`);
  },
};

/** The attributes that can select Safe mode, each with a test of whether its value does. */
export const SAFE_MODE_ATTRIBUTES: Readonly<Record<string, (text: string) => boolean>> = {
  mode: (text) => parseChoice(text, { Safe: true, Expert: false }),
  safeMode: parseBooleanText,
};

const LOG_FOLDER: MappingTable = {
  logPath: mapTo('logPath', writableFolder),
  logFilePath: mapTo('logPath', writableFolder),
};

/** Allowed only on `<wax:configuration>`. */
export const GLOBAL_ATTRIBUTES: MappingTable = {
  enabled: mapTo('disabled', (text) => !parseBooleanText(text), ', inverted'),
  runMode: mapTo('runMode', (text) => parseChoice(text, { Development: 'development', Production: 'production' })),
  mode: { becomes: '`Safe` restricts the filters to the profile `safe`', apply() {} },
  safeMode: { becomes: '`True` is the same as `mode="Safe"`', apply() {} },
  profile,
  action: mapTo('action', oneOf('Include', 'Exclude')),
  ...LOG_FOLDER,
  pageExecutionTimeout: mapNumber('originTimeoutMs', { scale: 1000 }),
  httpCompressionScheme: mapTo('httpCompressionScheme', oneOf('Gzip', 'Deflate', 'Brotli')),
  loopbackPort: storeAs(LOOPBACK_PORT_KEY, '`mapOriginDomain`, from every host', parseNumberText),
  loopbackHostHeader: storeAs(LOOPBACK_HOST_KEY, '`hostHeader` in `mapOriginDomain`', String),
  cachePath: mapTo('cachePath', writableFolder),
  diskCacheMaxSize: mapNumber('maxDiskCacheBytes', MEGABYTES),
  cacheMaxMemory: mapNumber('maxMemoryCacheBytes', MEGABYTES),
  ...mapSameNumbers('diskCacheCleanupInterval resourceSetCacheMaxAge pageSpriteCacheMaxAge'),
  ...mapToSameName('siteVersion', parseNumberText),
  ...mapSameNumbers('maxOptimizationsPerSecond'),
  ...mapToSameName('virtualRoot defaultCharset'),
  ...mapToSameName(
    `stealthMode httpCompressionForced useAlternateAutoVersionUrlFormat forwardClientAddress includeOriginalImageUrl
    enableQueryStringImageResize`,
    parseBooleanText,
  ),
  trustedForwarders: mapTo('trustedForwarders', addresses),
  includeFromDomains: mapTo('includeFromDomains', oneOf('ThisDomain', 'SubDomains', 'SpecifiedDomains', 'AllDomains')),
  runAsProxy: alwaysSet(true, 'Wax is a proxy, and --origin puts it in front of one site'),
  useAbsoluteUrlsInCacheKey: alwaysSet(true, 'the cache is partitioned by site'),
  ...unsupported({
    'the memory cache is trimmed at each write': 'memoryCacheCleanupInterval',
    'Wax needs no licence': 'license licence licenseKey licenceKey licenseFile licensePath',
    'Wax is a proxy, not an ISAPI filter or a module of IIS': 'isapiMode moduleMode useIsapi integrationMode',
  }),
};

/** The attributes that are ignored in Safe mode, which fixes their values. */
export const ACCELERATION_ATTRIBUTES: MappingTable = {
  shrinkCss: {
    becomes: '`rewrite_css` in `filters`; `False` also disables `inline_images`',
    apply({ layer, position }, text) {
      layer.setFilter('rewrite_css', parseBooleanText(text), position);
      if (!parseBooleanText(text)) layer.setFilter('inline_images', false, position);
    },
  },
  inlineCssImages: togglesFilters('inline_images'),
  maxInlineImageSize: mapNumber('cssImageInlineMaxBytes', {}, ", counted in the image's own bytes"),
  maxCssInlineSize: mapNumber('cssImageInlineMaxBytes', {}, ", counted in the image's own bytes"),
  shrinkScripts: togglesFilters('rewrite_javascript'),
  ...mapToSameName('combineStyleSheets combineHeadScripts combineBodyScripts', parseCombineMode),
  ...mapToSameName('headScriptInsertionPoint bodyScriptInsertionPoint', oneOf(...INSERTION_POINTS)),
  combineImages: {
    becomes: '`combine_images` in `filters`',
    apply: ({ layer, position }, text) =>
      layer.setFilter(
        'combine_images',
        parseChoice(text, { All: true, None: false, True: true, False: false }),
        position,
      ),
  },
  shrinkImages: togglesFilters('recompress_jpeg', 'recompress_png', 'strip_image_meta_data'),
  jpegQuality: mapTo('imageRecompressionQuality', parseNumberText),
  jpegImageQuality: mapTo('imageRecompressionQuality', parseNumberText),
  imageFormat: mapTo('imageFormat', (text) => parseChoice(text, { Gif: 'Gif', Png: 'Png', Jpg: 'Jpg', Jpeg: 'Jpg' })),
  size: mapTo('size', parseDimensions),
  autoVersionUrls: togglesFilters('extend_cache'),
};

/** Allowed on `<wax:configuration>`, a rule, a set, and a member of a set. */
export const FEATURE_ATTRIBUTES: MappingTable = {
  ...ACCELERATION_ATTRIBUTES,
  canonicalization: mapTo('canonicalization', (text) => translateRegex(text, true)),
  contentType: mapTo('contentType', undefined, ', in a rule'),
  ...mapToSameName('groupName rewriteToCdn'),
  httpFetchTimeout: mapNumber('fetchTimeoutMs', {}, ', for the whole proxy'),
  ...mapToSameName('cacheableMimeTypes compressableMimeTypes', mediaTypes),
  compressibleMimeTypes: mapTo('compressableMimeTypes', mediaTypes),
  ...mapSameNumbers('resourceClientCacheDuration resourceRecheckInterval'),
  ...mapToSameName('proxyCacheable', parseBooleanText),
  httpCompression: mapTo('httpCompression', oneOf('Off', 'Smallest', 'Fastest')),
  suppressedErrorCodes: mapTo('suppressedErrorCodes', (text) =>
    parseListText(text.replace(/WAXERR_/gi, '')).map(parseNumberText),
  ),
  ...unsupported({ 'MHTML was for Internet Explorer 6 and 7, and Wax writes none': 'combineInlinedCssImages' }),
};

export const RULE_ATTRIBUTES: MappingTable = {
  path: storeAs('path', '`path`', String),
  matchType: storeAs('matchType', '`matchType`', oneOf('Contains', 'Wildcard', 'Regex')),
  action: mapTo('action', oneOf('Include', 'Exclude', 'Strip')),
  browser: storeAs('browser', '`browser`', String),
  profileDefault: {
    becomes: 'Nothing: the rule is kept like any other',
    apply: (_, text) => void parseBooleanText(text),
  },
};

export const LOGGING_ATTRIBUTES: MappingTable = {
  logInfoLevel: mapTo('logInfoLevel', oneOf('Error', 'Warning', 'Info', 'Trace')),
  ...mapSameNumbers('retainPerformanceLogDuration retainErrorLogDuration retainDebugLogDuration'),
};

export const MONITORING_ATTRIBUTES: MappingTable = {
  enabled: mapTo('monitoring', parseBooleanText),
  trustedClients: mapTo('trustedClients', addresses, ', with `10.10.0.0` as `10.10.0.0/16`'),
  ...mapSameNumbers(
    'probeMaxDelay probeCpuFunction probeCpuThreshold probeCpuOffset probeLowMemThreshold probeLowMemOffset',
  ),
};
