// Maps each PageSpeed directive to Wax's settings. The names omit the `ModPagespeed` or `pagespeed` prefix.
import { OPTION_NAMES, OPTION_SPECS, type OptionName } from '../../../../shared/filters/options.ts';
import { InvalidSettingError, UnsupportedSettingError } from '../draft.ts';
import {
  alwaysSet,
  appendTo,
  type MappingTable,
  type MappingTarget,
  mapTo,
  mapToSameName,
  type SettingMapping,
  writableFolder,
} from '../mapping.ts';
import {
  equalsIgnoreCase,
  lookUpIgnoreCase,
  parseBooleanText,
  parseListText,
  parseNumberText,
  unknownNameError,
} from '../values.ts';
import { CLUSTER_DIRECTIVES } from './cluster.ts';
import { experimentSpecMapping } from './experiment-spec.ts';
import { FETCH_DIRECTIVES } from './fetching.ts';
import { filterListMapping, ONE_OR_MORE_ARGS, parseFilterNames, parsePageSpeedLevel } from './filter-names.ts';
import { UNSUPPORTED_DIRECTIVES } from './unsupported.ts';

/**
 * Temporary keys for directives that affect other settings. They stay in a layer until the whole file has been read.
 */
export const STATE_KEY = 'switch';
export const RUN_EXPERIMENT_KEY = 'runExperiment';
export const FORBID_DISABLED_KEY = 'forbidAllDisabledFilters';
export const STATISTICS_KEY = 'statistics';

const MEGABYTE = 1024 * 1024;

function deferredFlag(name: string, becomes: string): SettingMapping {
  return { becomes, apply: ({ layer, position }, text) => layer.set(name, parseBooleanText(text), position) };
}

function kilobytes(text: string, { notice }: MappingTarget): number {
  const bytes = parseNumberText(text) * 1024;
  if (bytes < MEGABYTE) notice("Wax's minimum cache size is 1 MB, which is used instead.");
  return Math.max(bytes, MEGABYTE);
}

/** For directives in which -1 means no limit. */
const unlimitedAs = (maximum: number) => (text: string) =>
  parseNumberText(text) < 0 ? maximum : parseNumberText(text);

const capitalized = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

/** PageSpeed accepts any size, and users write a huge one to mean no limit, so sizes are clamped. */
function mapOption(name: OptionName): SettingMapping {
  const { unit, max } = OPTION_SPECS[name];
  return mapTo(name, (text, { notice }) => {
    if (unit !== 'bytes' || parseNumberText(text) <= max) return parseNumberText(text);
    notice(`Wax's maximum is ${max}, which is used instead.`);
    return max;
  });
}

function generalQuality(text: string): number {
  if (parseNumberText(text) < 0)
    throw new UnsupportedSettingError('Wax has no quality that means lossless. Disable recompress_jpeg for that');
  return parseNumberText(text);
}

const preserveUrls: SettingMapping = {
  becomes: '`preserve_urls` and `in_place_text` in `filters`',
  apply({ layer, position, notice }, text) {
    if (!parseBooleanText(text)) return;
    notice('Wax preserves the URLs of stylesheets, scripts and images together, not separately.');
    for (const name of ['preserve_urls', 'in_place_text']) layer.setFilter(name, true, position);
  },
};

const FILTER_DIRECTIVES: MappingTable = {
  RewriteLevel: mapTo('level', parsePageSpeedLevel),
  EnableFilters: filterListMapping(true),
  DisableFilters: filterListMapping(false),
  ForbidFilters: appendTo('forbidFilters', ONE_OR_MORE_ARGS, (...args) => parseFilterNames(args)),
  ForbidAllDisabledFilters: deferredFlag(FORBID_DISABLED_KEY, '`forbidFilters`'),
  Allow: appendTo('allowDisallow', [1, 1], (allow) => [{ allow }]),
  Disallow: appendTo('allowDisallow', [1, 1], (disallow) => [{ disallow }]),
  AddResourceHeader: appendTo('addResourceHeader', [2, 2], (name, value) => [{ name, value }]),
  UrlValuedAttribute: appendTo('urlValuedAttribute', [3, 3], (element, attribute = '', category = '') => {
    if (!equalsIgnoreCase(category, 'Image'))
      throw new UnsupportedSettingError('outside the standard attributes, Wax optimizes only images');
    return [{ element: element.toLowerCase(), attribute: attribute.toLowerCase() }];
  }),
  RetainComment: appendTo('retainComment', [1, 1], (wildcard) => [wildcard]),
  CssPreserveURLs: preserveUrls,
  JsPreserveURLs: preserveUrls,
  ImagePreserveURLs: preserveUrls,
  RewriteDeadlinePerFlushMs: mapTo('rewriteDeadlineMs', unlimitedAs(2 ** 31 - 1)),
  ...mapToSameName('InPlaceResourceOptimization', parseBooleanText),
  ...Object.fromEntries(OPTION_NAMES.map((name) => [capitalized(name), mapOption(name)])),
  ImageRecompressionQuality: mapTo('imageRecompressionQuality', generalQuality),
  ImgInlineMaxBytes: mapOption('imageInlineMaxBytes'),
  ImageWebpRecompressionQuality: mapTo('webpRecompressionQuality', parseNumberText),
  ImageWebpRecompressionQualityForSmallScreens: mapTo('webpRecompressionQualityForSmallScreens', parseNumberText),
  ResponsiveImageDensities: mapTo('responsiveImageDensities', (text) => parseListText(text).map(parseNumberText)),
  OutlineThreshold: {
    becomes: '`cssOutlineMinBytes` and `jsOutlineMinBytes`',
    apply({ layer, position }, text) {
      for (const name of ['cssOutlineMinBytes', 'jsOutlineMinBytes']) layer.set(name, parseNumberText(text), position);
    },
  },
};

const CACHE_DIRECTIVES: MappingTable = {
  FileCachePath: mapTo('cachePath', writableFolder),
  FileCacheSizeKb: mapTo('maxDiskCacheBytes', kilobytes),
  FileCacheCleanIntervalMs: mapTo('diskCacheCleanupInterval', (text) => Math.ceil(unlimitedAs(2e9)(text) / 1000) || 1),
  LRUCacheKbPerProcess: mapTo('maxMemoryCacheBytes', kilobytes),
  MaxCacheableContentLength: mapTo('maxCacheableContentLength', unlimitedAs(1024 * MEGABYTE)),
  IproMaxConcurrentRecordings: mapTo('maxConcurrentRecordings', (text) => parseNumberText(text) || 1_000_000),
  ForceCaching: mapTo('forceCachingTtlMs', (text) => (parseBooleanText(text) ? 300_000 : 0), ', five minutes'),
  ...mapToSameName('ImplicitCacheTtlMs', parseNumberText),
  ...mapToSameName('CacheFragment'),
  ...mapToSameName('EnableCachePurge ServeStaleIfFetchError', parseBooleanText),
  PurgeMethod: {
    becomes: 'Always `PURGE`',
    apply(_, method) {
      if (!equalsIgnoreCase(method, 'PURGE')) throw new UnsupportedSettingError('the method is always PURGE');
    },
  },
};

const REQUEST_DIRECTIVES: MappingTable = {
  ...mapToSameName('StickyQueryParameters RequestOptionOverride BlockingRewriteKey'),
  ...mapToSameName('OptionCookiesDurationMs', parseNumberText),
  ...mapToSameName('AllowOptionsToBeSetByCookies', parseBooleanText),
  RunExperiment: deferredFlag(RUN_EXPERIMENT_KEY, 'Whether `experiments` are imported'),
  ExperimentSpec: experimentSpecMapping(applyDirective),
  LogDir: mapTo('logPath', writableFolder),
  Statistics: deferredFlag(STATISTICS_KEY, 'Off empties `statisticsPaths`'),
  StatisticsPath: appendTo('statisticsPaths', [1, 1], (path) => [path]),
  GlobalStatisticsPath: appendTo('statisticsPaths', [1, 1], (path) => [path]),
  AdminPath: appendTo('statisticsPaths', [1, 1], (path) => [`${path.replace(/\/$/, '')}/statistics`]),
  GlobalAdminPath: appendTo('statisticsPaths', [1, 1], (path) => [`${path.replace(/\/$/, '')}/statistics`]),
};

const FIXED_DIRECTIVES: MappingTable = {
  HonorCsp: alwaysSet(true, "Wax respects a page's Content-Security-Policy"),
  RespectVary: alwaysSet(true, 'the cache follows Vary'),
  DisableRewriteOnNoTransform: alwaysSet(true, 'responses marked no-transform are never changed'),
  PreserveSubresourceHints: alwaysSet(true, "a page's preloads are kept"),
  InheritVHostConfig: alwaysSet(true, 'a virtual host inherits the general settings'),
  LowercaseHtmlNames: alwaysSet(false, 'markup that no filter changes stays as it is'),
  ProcessScriptVariables: { becomes: 'Always on: variables from `set` are expanded', apply() {} },
};

export const PAGESPEED_DIRECTIVES: MappingTable = {
  ...FILTER_DIRECTIVES,
  ...FETCH_DIRECTIVES,
  ...CACHE_DIRECTIVES,
  ...CLUSTER_DIRECTIVES,
  ...REQUEST_DIRECTIVES,
  ...FIXED_DIRECTIVES,
  ...UNSUPPORTED_DIRECTIVES,
};

/** `prefix` is what precedes each directive's name in the file. It is used in "Did you mean" hints. */
export function applyDirective(target: MappingTarget, name: string, args: readonly string[], prefix = ''): void {
  const mapping = lookUpIgnoreCase(PAGESPEED_DIRECTIVES, name);
  if (!mapping) {
    const known = Object.keys(PAGESPEED_DIRECTIVES);
    throw unknownNameError(name, known, 'a directive of PageSpeed', prefix);
  }
  const [minArgs, maxArgs] = mapping.arity ?? [1, 1];
  if (args.length < minArgs || args.length > maxArgs) {
    const count = maxArgs === minArgs || maxArgs > 9 ? minArgs : `${minArgs} or ${maxArgs}`;
    throw new InvalidSettingError(
      `takes ${count} ${maxArgs === 1 || maxArgs > 9 ? 'value' : 'values'}, and has ${args.length}.`,
    );
  }
  const [first = '', ...rest] = args;
  // An empty value leaves a setting unset.
  if (first !== '' || rest.length > 0 || mapping.reason) mapping.apply(target, first, ...rest);
}
