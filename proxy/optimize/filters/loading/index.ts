import type { FilterFamily } from '../../api/index.ts';
import { addInstrumentation } from './add-instrumentation.ts';
import { insertDnsPrefetch, insertPreconnect } from './connection-hints.ts';
import { earlyHints } from './early-hints.ts';
import { hintPreloadSubresources } from './hint-preload-subresources.ts';
import { lazyloadImages } from './lazyload-images.ts';
import { preloadModules } from './preload-modules.ts';
import { prioritizeCriticalCss } from './prioritize-critical-css.ts';
import { prioritizeLcpImage } from './prioritize-lcp-image.ts';
import { resizeRenderedImages } from './resize-rendered-images.ts';

export const LOADING: FilterFamily = {
  filters: [addInstrumentation, prioritizeLcpImage, lazyloadImages, resizeRenderedImages],
};

/** These repeat the page's URLs, so they run after every filter that changes one. */
export const HINTS: FilterFamily = {
  filters: [
    insertPreconnect,
    insertDnsPrefetch,
    preloadModules,
    earlyHints,
    hintPreloadSubresources,
    prioritizeCriticalCss,
  ],
};
