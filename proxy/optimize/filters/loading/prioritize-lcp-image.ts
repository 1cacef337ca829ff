import type { Element, Filter, FilterOutcome, FlushWindow, PageContext } from '../../api/index.ts';
import { applied, optsOut, resolveReference } from '../../api/index.ts';
import { linkTarget } from './render-blocking.ts';

/** Any visitor can send any URL in a beacon, so only a URL that appears in the page's own styles is preloaded. */
function isNamedByStyles(url: URL, flushWindow: FlushWindow, page: PageContext): boolean {
  const isSame = (written: string, base: URL): boolean => resolveReference(written, base)?.href === url.href;
  const namedIn = (css: string, { scope }: Element): boolean =>
    [...css.matchAll(/url\(\s*["']?([^"')]+)/gi)].some(([, written = '']) => isSame(written.trim(), scope.base));
  return flushWindow.allElements().some((element) => {
    const parts = page.sheetOf(element)?.css.urls ?? [];
    if (parts.some(({ written, base }) => isSame(written, base))) return true;
    if (element.name === 'link') return element.isReplaced && namedIn(element.toString(), element);
    return namedIn(element.name === 'style' ? element.text : (element.current('style') ?? ''), element);
  });
}

function preloadBackground(flushWindow: FlushWindow, page: PageContext): FilterOutcome {
  const [newest] = page.layout.beacons;
  const url = URL.parse(newest?.largest?.url ?? '');
  const policy = flushWindow.tokens.at(-1)?.scope.policy;
  if (!url || !policy?.allowsUrl('image', url) || !isNamedByStyles(url, flushWindow, page)) return undefined;
  const isPreloaded = flushWindow
    .elements('link')
    .some((link) => resolveReference(link.attribute('href') ?? '', link.scope.base)?.href === url.href);
  if (isPreloaded) return undefined;

  // At another viewport width the styles may choose another image.
  const widths = page.layout.beacons
    .filter(({ largest }) => largest?.url === url.href)
    .map(({ window }) => window.width);
  const media = `(min-width:${Math.min(...widths)}px) and (max-width:${Math.max(...widths)}.99px)`;
  const link = `${linkTarget(url, page)}; rel=preload; as=image; fetchpriority=high; media="${media}"`;
  return page.addLinkHeader(link) ? applied(`preloads ${url.pathname}, the largest paint`) : undefined;
}

/** A script may select the image by `loading` to set its source, and `sizes="auto"` only works on lazy images. */
function needsLoading(image: Element): boolean {
  return image.has('data-src') || image.has('data-srcset') || image.keyword('sizes') === 'auto';
}

export function isLargestImage(image: Element, { layout }: PageContext): boolean {
  const mark = layout.markOf(image);
  return mark !== undefined && layout.beacons.some(({ largest }) => largest?.mark === mark);
}

export const prioritizeLcpImage: Filter = {
  name: 'prioritize_lcp_image',
  summary: 'Has the image that makes the largest paint fetched first, and not lazily. A background is preloaded.',
  risk: 'Other files wait a little for it.',
  levels: ['max'],
  exposes: ['markup', 'imageAttribute'],
  needsScript: true,
  loads: ['layout', 'style', 'script', 'image'],
  example: { before: '<img src="hero.jpg" loading="lazy">', after: '<img fetchpriority="high" src="hero.jpg">' },

  finish(flushWindow, page) {
    const images = flushWindow.elements('img').filter((image) => isLargestImage(image, page) && !optsOut(image));
    for (const image of images) {
      if (image.has('loading') && !needsLoading(image)) image.set('loading', undefined);
      image.set('fetchpriority', 'high');
    }
    return (
      preloadBackground(flushWindow, page) ??
      (images.length > 0 ? applied('the largest image is fetched first') : undefined)
    );
  },
};
