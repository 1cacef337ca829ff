// Maps each PageSpeed directive to Wax's settings. The names omit the `ModPagespeed` or `pagespeed` prefix.
import { OPTION_NAMES } from '../../../../shared/filters/options.ts';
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
import { appendAccepted, fitNumber, mapNumber, mapSameNumbers } from '../ranges.ts';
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

const GIGABYTE = 1024 ** 3;
const KILOBYTES = { scale: 1024 };
const NEGATIVE_IS_UNLIMITED = { isUnlimited: (value: number) => value < 0 };
const DENSITIES = { min: 1, max: 8, count: 8 };

function deferredFlag(name: string, becomes: string): SettingMapping {
  return { becomes, apply: ({ layer, position }, text) => layer.set(name, parseBooleanText(text), position) };
}

const capitalized = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

function densities(text: string, { notice }: MappingTarget): number[] {
  const { min, max, count } = DENSITIES;
  const written = parseListText(text).map(parseNumberText);
  const kept = written.filter((density) => density >= min && density <= max).slice(0, count);
  const limit = `Wax takes up to ${count} densities from ${min} to ${max}`;
  if (kept.length === 0) throw new UnsupportedSettingError(limit);
  if (kept.length < written.length) notice(`${limit}, and uses ${kept.join(', ')}.`);
  return kept;
}

/** PageSpeed takes a path with or without its first slash. */
const statisticsPath = (suffix = ''): SettingMapping =>
  appendAccepted('statisticsPaths', [1, 1], (path) => [path.replace(/^\/?/, '/').replace(/\/$/, '') + suffix]);

const preserveUrls = (filter: string): SettingMapping => ({
  becomes: `\`${filter}\` in \`filters\``,
  apply({ layer, position }, text) {
    const isOn = parseBooleanText(text);
    layer.setFilter(filter, isOn, position);
    if (isOn && filter !== 'preserve_image_urls') layer.setFilter('in_place_text', true, position);
  },
});

const FILTER_DIRECTIVES: MappingTable = {
  RewriteLevel: mapTo('level', parsePageSpeedLevel),
  EnableFilters: filterListMapping(true),
  DisableFilters: filterListMapping(false),
  ForbidFilters: appendTo('forbidFilters', ONE_OR_MORE_ARGS, (...args) => parseFilterNames(args)),
  ForbidAllDisabledFilters: deferredFlag(FORBID_DISABLED_KEY, '`forbidFilters`'),
  Allow: appendTo('allowDisallow', [1, 1], (allow) => [{ allow }]),
  Disallow: appendTo('allowDisallow', [1, 1], (disallow) => [{ disallow }]),
  AddResourceHeader: appendAccepted('addResourceHeader', [2, 2], (name, value) => [{ name, value }]),
  UrlValuedAttribute: appendAccepted('urlValuedAttribute', [3, 3], (element, attribute = '', category = '') => {
    if (!equalsIgnoreCase(category, 'Image'))
      throw new UnsupportedSettingError('outside the standard attributes, Wax optimizes only images');
    return [{ element: element.toLowerCase(), attribute: attribute.toLowerCase() }];
  }),
  RetainComment: appendTo('retainComment', [1, 1], (wildcard) => [wildcard]),
  CssPreserveURLs: preserveUrls('preserve_css_urls'),
  JsPreserveURLs: preserveUrls('preserve_script_urls'),
  ImagePreserveURLs: preserveUrls('preserve_image_urls'),
  RewriteDeadlinePerFlushMs: mapNumber('rewriteDeadlineMs', NEGATIVE_IS_UNLIMITED),
  ...mapToSameName('InPlaceResourceOptimization', parseBooleanText),
  ...Object.fromEntries(OPTION_NAMES.map((name) => [capitalized(name), mapNumber(name)])),
  ImageRecompressionQuality: mapNumber('imageRecompressionQuality', {
    whyNotNegative: 'Wax has no quality that means lossless. Disable recompress_jpeg for that',
  }),
  ImgInlineMaxBytes: mapNumber('imageInlineMaxBytes'),
  ImageWebpRecompressionQuality: mapNumber('webpRecompressionQuality'),
  ImageWebpRecompressionQualityForSmallScreens: mapNumber('webpRecompressionQualityForSmallScreens'),
  ResponsiveImageDensities: mapTo('responsiveImageDensities', densities),
  OutlineThreshold: {
    becomes: '`cssOutlineMinBytes` and `jsOutlineMinBytes`',
    apply(target, text) {
      for (const name of ['cssOutlineMinBytes', 'jsOutlineMinBytes'] as const) mapNumber(name).apply(target, text);
    },
  },
};

const CACHE_DIRECTIVES: MappingTable = {
  FileCachePath: mapTo('cachePath', writableFolder),
  FileCacheSizeKb: mapNumber('maxDiskCacheBytes', KILOBYTES),
  FileCacheCleanIntervalMs: mapNumber('diskCacheCleanupInterval', { scale: 1 / 1000, ...NEGATIVE_IS_UNLIMITED }),
  LRUCacheKbPerProcess: mapNumber('maxMemoryCacheBytes', KILOBYTES),
  MaxCacheableContentLength: mapTo('maxCacheableContentLength', (text, target) =>
    parseNumberText(text) < 0 ? GIGABYTE : fitNumber('maxCacheableContentLength', text, target),
  ),
  IproMaxConcurrentRecordings: mapNumber('maxConcurrentRecordings', { isUnlimited: (count) => count <= 0 }),
  ForceCaching: mapTo('forceCachingTtlMs', (text) => (parseBooleanText(text) ? 300_000 : 0), ', five minutes'),
  ...mapSameNumbers('ImplicitCacheTtlMs'),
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
  ...mapSameNumbers('OptionCookiesDurationMs'),
  ...mapToSameName('AllowOptionsToBeSetByCookies', parseBooleanText),
  RunExperiment: deferredFlag(RUN_EXPERIMENT_KEY, 'Whether `experiments` are imported'),
  ExperimentSpec: experimentSpecMapping(applyDirective),
  LogDir: mapTo('logPath', writableFolder),
  Statistics: deferredFlag(STATISTICS_KEY, 'Off empties `statisticsPaths`'),
  StatisticsPath: statisticsPath(),
  GlobalStatisticsPath: statisticsPath(),
  AdminPath: statisticsPath('/statistics'),
  GlobalAdminPath: statisticsPath('/statistics'),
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
