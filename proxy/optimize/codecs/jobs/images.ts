// Codec jobs for images: recompressing, measuring, and building previews.
import type { StoreEntry } from '../../../cache/stores/store.ts';
import type { ImageSize } from '../../resources/image-options.ts';
import type { RecompressOptions, RecompressResult } from '../images/options.ts';

export const IMAGE_JOBS = {
  async recompressImage(input: Buffer, options: RecompressOptions): Promise<StoreEntry<RecompressResult>> {
    const { recompressImage } = await import('../images/recompress.ts');
    return recompressImage(input, options);
  },

  /** Returns the image's natural size. Throws for an image that Wax would not re-encode. */
  async measureImage(input: Buffer, maxPixels: number): Promise<StoreEntry<ImageSize>> {
    const { openSourceImage } = await import('../images/source-image.ts');
    return { meta: (await openSourceImage(input, maxPixels)).size, body: Buffer.alloc(0) };
  },

  async previewImage(input: Buffer, maxPixels: number): Promise<StoreEntry<null>> {
    const { previewImage } = await import('../images/preview.ts');
    return { meta: null, body: await previewImage(input, maxPixels) };
  },
};
