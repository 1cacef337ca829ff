// How long browsers may cache what Wax serves.

import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import { hasCredentials } from '../../base/http/credentials.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import { kindOfType, matchesMediaType, mediaTypeOf } from '../../base/http/media-type.ts';
import { explicitLifetimeOf, hasDirective, whyUnshareable } from '../../cache/http/freshness.ts';
import type { ServableAsset } from '../../optimize/index.ts';
import { BUNDLE_FOLDER, featuresOf } from '../../optimize/index.ts';
import type { Plan } from '../../plan/plan.ts';
import { YEAR_SECONDS } from '../../settings/groups/delivery.ts';

export const SHORT_SECONDS = 300;
export const SHORT_AND_PRIVATE = `private, max-age=${SHORT_SECONDS}`;

/** The `Cache-Control` value for a resource under a versioned URL. */
export function versionedLifetime({ url, isPrivate, source }: ServableAsset, filterConfig: FilterConfig): string {
  const { cacheableMimeTypes = ['*/*'], proxyCacheable = true, ...durations } = featuresOf(filterConfig);
  const audience = proxyCacheable && !isPrivate ? 'public' : 'private';
  if (url.pathname.includes(BUNDLE_FOLDER)) {
    return `${audience}, max-age=${durations.resourceSetClientCacheDuration ?? YEAR_SECONDS}, immutable`;
  }
  if (!matchesMediaType(mediaTypeOf(source.headers).essence || '*/*', cacheableMimeTypes)) {
    return `${audience}, max-age=${Math.floor((explicitLifetimeOf(source.headers, Date.now()) ?? 0) / 1000)}`;
  }
  const { versionedClientCacheDuration = YEAR_SECONDS, resourceClientCacheDuration = 0 } = durations;
  return `${audience}, max-age=${Math.max(versionedClientCacheDuration, resourceClientCacheDuration)}, immutable`;
}

/**
 * Gives a resource under its original URL the lifetime that the settings ask for. Returns what it did, or why it could
 * not.
 */
export function setConfiguredLifetime(headers: HeaderList, essence: string, { rewriteOptions, request }: Plan) {
  const {
    resourceClientCacheDuration: seconds,
    cacheableMimeTypes,
    proxyCacheable,
  } = featuresOf(rewriteOptions.filterConfig);
  const isFile = !['page', 'other'].includes(kindOfType(essence));
  if (seconds === undefined || !(cacheableMimeTypes ? matchesMediaType(essence, cacheableMimeTypes) : isFile))
    return undefined;
  const obstacle = whyUnshareable(headers);
  if (obstacle) return { outcome: 'left', detail: obstacle } as const;

  const isShareable =
    !headers.has('set-cookie') && (!hasCredentials(request.headers) || hasDirective(headers, 'public'));
  const noTransform = hasDirective(headers, 'no-transform') ? ', no-transform' : '';
  headers.delete('expires', 'pragma', 'age');
  headers.set(
    'Cache-Control',
    `${proxyCacheable && isShareable ? 'public' : 'private'}, max-age=${seconds}${noTransform}`,
  );
  return { outcome: 'done', detail: `browsers may keep it for ${seconds} seconds` } as const;
}
