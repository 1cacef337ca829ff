import { matchesMediaType, mediaTypeOf } from '../../../base/http/media-type.ts';
import type { Filter, FilterOutcome, Reference, ReferenceHost, ServableAsset } from '../../api/index.ts';
import { applied, explicitLifetimeOf, featuresOf, skipped } from '../../api/index.ts';

/** A site that sets this long a lifetime versions its URLs itself. */
const LONG_LIFETIME_MS = 180 * 24 * 60 * 60 * 1000;

export const CACHE_EXTENDED = 'browsers may keep it for long, under a URL that changes with it';

export function whyNotExtended(
  { source, filterConfig, body }: ServableAsset,
  needsVersion = false,
): string | undefined {
  const { cacheableMimeTypes = ['*/*'] } = featuresOf(filterConfig);
  if (!matchesMediaType(mediaTypeOf(source.headers).essence, cacheableMimeTypes))
    return 'cacheableMimeTypes lacks its type';
  const isLongLived = (explicitLifetimeOf(source.headers, Date.now()) ?? 0) >= LONG_LIFETIME_MS;
  return isLongLived && !needsVersion && body === source.body ? 'the origin already lets browsers keep it' : undefined;
}

function extend(reference: Reference, { resources }: ReferenceHost): FilterOutcome {
  const { asset, servedAs } = reference;
  const needsVersionedUrl = asset.kind === 'image' && !resources.settings.inPlaceResourceOptimization;
  const obstacle = whyNotExtended(asset, servedAs !== undefined || needsVersionedUrl);
  if (obstacle) return skipped(obstacle);
  reference.useVersionedUrl();
  return applied(CACHE_EXTENDED);
}

function describeFilter(files: string, tag: string): Omit<Filter, 'name' | 'exposes'> {
  return {
    summary: `Gives ${files} a URL that changes with their content, and a lifetime of a year.`,
    risk: 'A script or a selector that matches the exact URL no longer does.',
    levels: ['core'],
    reference: extend,
    example: { before: tag, after: tag.replace(/\.\w+/, '$&?wax-srv=HASH') },
  };
}

export const extendCacheCss: Filter = {
  name: 'extend_cache_css',
  ...describeFilter('stylesheets', '<link rel="stylesheet" href="app.css">'),
  exposes: ['styleUrl'],
  loads: ['style'],
};

export const extendCacheScripts: Filter = {
  name: 'extend_cache_scripts',
  ...describeFilter('scripts', '<script src="app.js"></script>'),
  exposes: ['scriptUrl'],
  loads: ['script'],
};

export const extendCacheImages: Filter = {
  name: 'extend_cache_images',
  ...describeFilter('images', '<img src="vase.jpg">'),
  exposes: ['imageUrl'],
  enables: 'imageVersions',
  loads: ['image'],
};
