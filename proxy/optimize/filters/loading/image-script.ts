// Injects the script that supports lazy-loaded and resized images in the page.
import type { PageContext } from '../../api/index.ts';
import { viewportQuery } from '../../api/index.ts';
import { inlineScriptTag } from '../inline-script.ts';

const pagesWithScript = new WeakSet<PageContext>();

/** Adds the script to the head, once. False if the page's policy forbids it, or the head has already been sent. */
export function addImageScript(page: PageContext): boolean {
  if (pagesWithScript.has(page)) return true;
  const anchor = page.headAnchor();
  if (!anchor) return false;

  const { beacons, remeasureUrl } = page.layout;
  const images = beacons.flatMap((beacon) => Object.values(beacon.images));
  const sizes = images
    .filter(({ canWait, canBePinned }) => canWait || canBePinned)
    .map(({ natural }) => `${natural.width}x${natural.height}`);
  const mayAsk = remeasureUrl && anchor.scope.policy.allowsUrl('connect', remeasureUrl);
  const script = inlineScriptTag(anchor, 'filters/loading/browser/watch-images', {
    'data-sizes': [...new Set(sizes)].join(' '),
    'data-known': beacons.map(viewportQuery).join(),
    'data-ask': mayAsk ? remeasureUrl.href : undefined,
  });
  if (!script) return false;
  anchor.insertBefore(script);
  pagesWithScript.add(page);
  return true;
}
