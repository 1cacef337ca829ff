import type { FilterFamily } from '../../api/index.ts';
import { blankFavicon } from './blank-favicon.ts';
import { compressText } from './compress-text.ts';
import { extendCacheCss, extendCacheImages, extendCacheScripts } from './extend-cache.ts';
import { extendCachePdfs } from './extend-cache-pdfs.ts';
import { inPlaceText } from './in-place-text.ts';
import { mapDomains, rewriteDomains } from './map-domains.ts';
import { preserveCssUrls, preserveImageUrls, preserveScriptUrls } from './preserve-urls.ts';
import { stripMissingResources } from './strip-missing-resources.ts';

/** These run before the hint filters, which must use the mapped URLs. */
export const DOMAINS: FilterFamily = { filters: [mapDomains, rewriteDomains] };

export const DELIVERY: FilterFamily = {
  filters: [
    extendCacheCss,
    extendCacheScripts,
    extendCacheImages,
    extendCachePdfs,
    stripMissingResources,
    blankFavicon,
    compressText,
    inPlaceText,
    preserveCssUrls,
    preserveScriptUrls,
    preserveImageUrls,
  ],
  compounds: {
    extend_cache: ['extend_cache_css', 'extend_cache_images', 'extend_cache_scripts'],
    preserve_urls: ['preserve_css_urls', 'preserve_image_urls', 'preserve_script_urls'],
  },
};
