import type { Element, Filter, PageContext } from '../../api/index.ts';
import { applied, optsOut } from '../../api/index.ts';
import { LAZY_ATTRIBUTE } from './attributes.ts';
import { addImageScript } from './image-script.ts';
import { isLargestImage } from './prioritize-lcp-image.ts';

const LOADING_ATTRIBUTES = [
  'loading',
  'fetchpriority',
  'onload',
  'onerror',
  'data-pagespeed-no-defer',
  'pagespeed_no_defer',
];

function canLoadLazily(image: Element, page: PageContext): boolean {
  const measurements = page.layout.measurementsOf(image);
  const isFetched = !image.current('src')?.startsWith('data:');
  const isUnconstrained =
    !optsOut(image) && !LOADING_ATTRIBUTES.some((name) => image.has(name)) && !isLargestImage(image, page);
  return measurements.every((beacon) => beacon?.canWait) && isFetched && isUnconstrained;
}

export const lazyloadImages: Filter = {
  name: 'lazyload_images',
  summary:
    'Gives `loading="lazy"` to images that are hidden or below the first screen, and keeps their places meanwhile.',
  risk: 'A script that needs such an image at the load event, and that Wax cannot read, finds it missing. A hidden slide loads only when it is shown.',
  levels: ['max', 'testing'],
  exposes: ['markup', 'imageAttribute', 'imageTiming'],
  needsScript: true,
  spoilsPrint: true,
  loads: ['layout', 'style', 'script', 'image'],
  example: {
    before: '<img src="a.jpg">',
    after: '<script …>…</script><img loading="lazy" data-wax-waiting="640x480" src="a.jpg">',
  },

  finish(flushWindow, page) {
    const { beacons, isMeasuring } = page.layout;
    const mayApply = beacons.some(({ images }) => Object.values(images).some((image) => image.canWait));
    if (isMeasuring || !mayApply) return;

    const hasScript = addImageScript(page);
    const images = flushWindow
      .elements('img')
      .filter((image) => canLoadLazily(image, page) && (hasScript || (image.has('width') && image.has('height'))));
    for (const image of images) {
      const natural = page.layout.measurementsOf(image)[0]?.natural;
      image.set('loading', 'lazy');
      if (hasScript && natural) image.set(LAZY_ATTRIBUTE, `${natural.width}x${natural.height}`);
    }
    return images.length > 0 ? applied(`${images.length} of its images load when the visitor comes near`) : undefined;
  },
};
