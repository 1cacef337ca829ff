import type { Element, Filter, FilterOutcome, FlushWindow, PageContext } from '../../api/index.ts';
import { applied, optsOut, resolveReference, serializeTag, withoutVersion } from '../../api/index.ts';

/** The URLs in the page's styles, as the browser will get them. */
function urlsInStyles(flushWindow: FlushWindow, page: PageContext): URL[] {
  const urlsIn = (css: string, { scope }: Element): URL[] =>
    [...css.matchAll(/url\(\s*["']?([^"')]+)/gi)].flatMap(
      ([, written = '']) => resolveReference(written.trim(), scope.base) ?? [],
    );
  return flushWindow.allElements().flatMap((element) => {
    if (element.name === 'link' && element.isReplaced) return urlsIn(element.toString(), element);
    const parts = page.sheetOf(element)?.css.urls;
    if (parts) return parts.flatMap(({ written, base }) => resolveReference(written, base) ?? []);
    return urlsIn(element.name === 'style' ? element.text : (element.current('style') ?? ''), element);
  });
}

/** The image may have had another version, or none, in the view that was measured. */
function isSameImage(url: URL, reported: string | undefined): boolean {
  const other = URL.parse(reported ?? '');
  return other !== null && withoutVersion(other) === withoutVersion(url);
}

function preloadBackground(flushWindow: FlushWindow, page: PageContext): FilterOutcome {
  const [newest] = page.layout.beacons;
  if (!newest?.largest?.url) return undefined;
  // Any visitor can send any URL in a beacon, so only one of the page's own styles is preloaded.
  const url = urlsInStyles(flushWindow, page).find((one) => isSameImage(one, newest.largest?.url));
  const anchor = page.headAnchor();
  if (!url || !anchor?.scope.policy.allowsUrl('image', url)) return undefined;
  const isPreloaded = flushWindow
    .elements('link')
    .some((link) => resolveReference(link.attribute('href') ?? '', link.scope.base)?.href === url.href);
  if (isPreloaded || !page.once('largest background')) return undefined;

  // At another viewport width the styles may choose another image.
  const widths = page.layout.beacons
    .filter(({ largest }) => isSameImage(url, largest?.url))
    .map(({ window }) => window.width);
  const media = `(min-width:${Math.min(...widths)}px) and (max-width:${Math.max(...widths)}.99px)`;
  // Nothing is painted before the head's styles and scripts have loaded, so they are requested first.
  const headEnd = flushWindow.spans('end').find(({ name }) => name === 'head');
  (headEnd?.scope === anchor.scope ? headEnd : anchor).insertBefore(
    serializeTag('link', { rel: 'preload', as: 'image', href: url.href, fetchpriority: 'high', media }),
  );
  return applied(`preloads ${url.pathname}, the largest paint`);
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
  example: { before: '<img src="a.jpg" loading="lazy">', after: '<img fetchpriority="high" src="a.jpg">' },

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
