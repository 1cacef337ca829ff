import type { Filter } from '../../api/index.ts';
import { applied, skipped } from '../../api/index.ts';
import { candidatesFor } from './declared-size.ts';
import { onPlainImages } from './image-usage.ts';

export const resizeImages: Filter = {
  name: 'resize_images',
  summary: 'Scales an image down to what its `width` and `height` need on the densest of `responsiveImageDensities`.',
  risk: 'It has too few pixels if a script or its container enlarges it, or a script shows its URL elsewhere.',
  levels: ['testing'],
  exposes: ['imageUrl', 'imagePixels'],
  changesImages: true,
  example: { before: '<img src="a.jpg" width="100">', after: '<img src="a.jpg?wax-srv=HASH" width="100">' },

  ...onPlainImages(async (plainImage) => {
    if (plainImage.element.current('srcset')) return undefined;
    const densest = (await candidatesFor(plainImage)).at(-1);
    if (!densest) return undefined;
    const { cover, density } = densest;
    if (!cover) return skipped(`it needs its pixels on a screen of density ${density}`);
    plainImage.image.useVariant({ cover });
    return applied(`scaled to ${cover.width}x${cover.height}`);
  }),
};
