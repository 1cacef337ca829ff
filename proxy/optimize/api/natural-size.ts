import { LRUCache } from 'lru-cache';
import type { Image } from '../resources/assets.ts';
import type { ImageSize } from '../resources/image-options.ts';
import { maxPixelsOf } from '../resources/image-quality.ts';
import type { ReferenceHost } from './page-context.ts';

const sizesByHash = new LRUCache<string, ImageSize>({ max: 10_000 });

/** Rejects for an image that Wax would not re-encode. */
export async function naturalSizeOf(image: Image, host: ReferenceHost): Promise<ImageSize> {
  const maxPixels = maxPixelsOf(image.filterConfig.options);
  const key = `${image.source.hash} ${maxPixels}`;
  const size =
    sizesByHash.get(key) ??
    (await host.wait(host.resources.codecsFor(image).run('measureImage', image.body, maxPixels))).meta;
  sizesByHash.set(key, size);
  return size;
}
